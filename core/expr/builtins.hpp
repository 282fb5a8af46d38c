// What the language's operators and functions mean for single numbers, as graph nodes.
#pragma once

#include "expr/graph.hpp"
#include "expr/syntax.hpp"

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace episolve {

std::optional<double> builtin_constant(std::string_view name);

/// `is_declared` says that the name is also one of the user's own.
bool calls_builtin(std::string_view name, bool is_declared);

/// Throws InputError unless `call` names a built-in function and gives it the right number of
/// arguments.
void check_call(const Written& written, const Syntax& call, bool is_declared);

/// Whether it is written like X(t - tau), whatever X may be.
bool is_shifted_time(const Syntax& call);

/// The message for a name that has no meaning.
std::string undefined_name(std::string_view name, std::span<const std::string> known);

/// Throws InputError at `part` if the node has folded to a constant that is not finite.
void check_finite(const Graph& graph, NodeId node, const Written& written, const Syntax& part);

/// The call has passed `check_call`, and is not of `sum`, `transpose`, `increase` or `delay`.
NodeId make_call(Graph& graph, std::string_view name, std::span<const NodeId> arguments);
/// Here `@` is the plain product.
NodeId make_binary(Graph& graph, Operator op, NodeId a, NodeId b);
NodeId make_not(Graph& graph, NodeId condition);

/// Whether operand `position` is read only where a condition says so. It may then have no value.
bool is_branch(const Syntax& syntax, std::size_t position);

bool is_comparison(Op op);

} // namespace episolve
