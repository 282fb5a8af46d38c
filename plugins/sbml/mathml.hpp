// libSBML's formulas as expressions, with each function written out where it is called.
#pragma once

#include "document.hpp"
#include "expression.hpp"

#include <map>
#include <string>
#include <unordered_map>

namespace episolve::sbml {

/// What each id means in a formula.
using Meanings = std::unordered_map<std::string, Expression>;

/// The results may hold "rateOf", which the model language lacks, and numbers that are not finite.
class MathReader {
public:
    /// Both must outlive it.
    MathReader(const ::Model& model, const Meanings& globals);

    /// `locals` hide the model's ids. Throws Refusal, without a line.
    Expression read(const ASTNode& math, const Meanings& locals = {});

private:
    using Operands = std::vector<Expression>;

    Expression part(const ASTNode& node, const Meanings& locals);
    Expression operation(const ASTNode& node, const Meanings& locals);
    [[nodiscard]] Expression meaning(const std::string& id, const Meanings& locals) const;
    Expression call(const std::string& id, Operands arguments);

    const Meanings& globals_;
    std::map<std::string, const FunctionDefinition*> functions_;
    Expression pi_;
    std::size_t depth_ = 0, operations_ = 0;
};

} // namespace episolve::sbml
