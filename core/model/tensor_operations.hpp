// The language's operators on whole tensors: broadcasting, matrix products and sums.
#pragma once

#include "model/draft.hpp"

#include <functional>
#include <span>
#include <string>

namespace episolve {

/// Each takes the part of the written text that asks for it, and throws InputError there.
class TensorOperations {
public:
    using MakeElement = std::function<NodeId(std::span<const NodeId> operands)>;

    TensorOperations(Draft& draft, const Written& written) : draft_(draft), written_(written) {}

    /// Whether a constant that is not finite is a fault. It is none in a branch of an `if`.
    bool checks_numbers = true;

    /// Broadcasts the operands. A sparse one leaves the result sparse if `make` keeps its zeros.
    Tensor by_element(const Syntax& part, std::span<const Tensor> operands,
                      const MakeElement& make);
    Tensor binary(const Syntax& part, Operator op, Tensor a, Tensor b);
    Tensor sum(const Syntax& part, Tensor x, const Shape& over);

    [[noreturn]] void fail(const Syntax& part, const std::string& message) const;
    [[nodiscard]] std::string text_of(const Syntax& part) const;

private:
    [[nodiscard]] Shape common_shape(const Syntax& part, std::span<const Tensor> operands) const;
    /// Makes the entries of `result`, which has its shape and, if it is sparse, its positions.
    Tensor filled(const Syntax& part, Tensor result, std::span<const Tensor> operands,
                  const MakeElement& make);
    Tensor matrix_product(const Syntax& part, Tensor a, const Tensor& b);
    Tensor contracted(const Syntax& part, const Tensor& a, const Tensor& b, DimensionId along);

    Draft& draft_;
    const Written& written_;
};

} // namespace episolve
