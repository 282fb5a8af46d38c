// Why a run cannot go on, in the model's own words. Nothing here needs to be fast.
#pragma once

#include "model/model.hpp"
#include "registry/method.hpp"

#include <optional>
#include <span>
#include <stdexcept>
#include <string>

namespace episolve {

class Registry;

/// Ends a run as failed. The message holds the time.
class RunFailure : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A plugin's text may be null, endless or not UTF-8.
std::string text_from_plugin(const char* text);
/// Unless it is empty or there already, or there are many.
void add_method_warning(std::vector<std::string>& warnings, const char* message);

/// "t = 78.11819".
std::string time_text(double t);

/// Where a model is evaluated.
struct ModelPoint {
    double t = 0;
    std::span<const double> y;
    std::span<const double> slots;
};

/// The innermost part of these expressions that is not finite, with its operands and the time:
/// "I2/N2 is not a number (0/0) at t = 0". Branches that are not taken are passed over.
std::optional<std::string> non_finite_part(const Model& model, std::span<const NodeId> roots,
                                           const ModelPoint& point);

/// A root, logarithm, fractional power or divisor in the rates that meets zero by `ahead`, as a
/// clause: "y reaches 0, the edge of the domain of sqrt(y)".
std::optional<std::string> domain_edge(const Model& model, const ModelPoint& here,
                                       const ModelPoint& ahead);

/// Whether a rate or an event's condition depends on this switch's side at present.
bool switch_matters(const Model& model, const Switch& which, const ModelPoint& point);

/// The installed methods for this kind of problem that have all the flags in `with` and none in
/// `without`: "a, b".
std::string installed_methods(const Registry* registry, unsigned with, unsigned without,
                              unsigned kind = EPISOLVE_ORDINARY);
/// What to do about a stiff problem, as a clause.
std::string stiffness_advice(const Registry* registry);

} // namespace episolve
