// The stated limits on what a user may ask for. docs/limits.md lists them.
#pragma once

#include "base/error.hpp"

#include <cstddef>
#include <string_view>

namespace episolve::limits {

/// A pipeline or a model file.
inline constexpr std::size_t yaml_file_bytes = std::size_t{4} << 20U;
/// A model's file that a reader takes, with all that it includes.
inline constexpr std::size_t foreign_file_bytes = std::size_t{32} << 20U;
inline constexpr std::size_t included_files = 100;
inline constexpr std::size_t data_file_bytes = std::size_t{256} << 20U;
inline constexpr std::size_t data_cells = 20'000'000;
inline constexpr std::size_t yaml_nesting = 64;
/// With every alias written out.
inline constexpr std::size_t yaml_values = 500'000;
inline constexpr std::size_t yaml_text_bytes = std::size_t{32} << 20U;
inline constexpr std::size_t expression_nesting = 200;
/// With each group and each stage counted.
inline constexpr std::size_t states = 1'000'000;
inline constexpr std::size_t dimensions = 16;
/// Along one dimension.
inline constexpr std::size_t groups = 1'000'000;
/// Of one state.
inline constexpr std::size_t stages = 1'000;
/// The rows of a table whose times or values use parameters.
inline constexpr std::size_t rows_with_parameters = 1'000;
/// Of one event with `every`, in one run.
inline constexpr std::size_t event_repeats = 100'000'000;
/// Of different lengths, in one model.
inline constexpr std::size_t delays = 1'000;
/// The coefficients that one run keeps of its past, over the longest delay.
inline constexpr std::size_t past_values = 100'000'000;
/// Models that extend each other.
inline constexpr std::size_t extended_models = 32;
inline constexpr std::size_t graph_nodes = 25'000'000;
/// A plan keeps the model of each step that changes it.
inline constexpr std::size_t graph_nodes_of_plan = 50'000'000;
/// Of any polynomial.
inline constexpr std::size_t degree = 1'000;
/// Of one run.
inline constexpr std::size_t output_rows = 5'000'000;
/// Rows times columns, over all of a pipeline's runs.
inline constexpr std::size_t output_values = 50'000'000;
inline constexpr std::size_t runs = 10'000;
/// In one step's `vary`.
inline constexpr std::size_t varied_names = 32;
inline constexpr std::size_t pipeline_steps = 1'000;
/// Of one run.
inline constexpr std::size_t solver_steps = 1'000'000'000;
inline constexpr std::size_t sweep_members = 1'000'000'000;
/// Rows times columns of a sweep's table of members.
inline constexpr std::size_t sweep_table_values = 200'000'000;
/// Output times times banded columns.
inline constexpr std::size_t sweep_band_points = 20'000;
/// The names that one sweep varies.
inline constexpr std::size_t sweep_factors = 1'000;
/// Its matrices are sparse, so the time of `analyze` follows the couplings.
inline constexpr std::size_t analysed_states = 100'000;
inline constexpr std::size_t fit_estimates = 500;
inline constexpr std::size_t fit_starts = 10'000;
/// Observations times estimates.
inline constexpr std::size_t fit_slopes = 10'000'000;
inline constexpr std::size_t id_bytes = 100;
inline constexpr std::size_t threads = 1'024;

/// Throws InputError, naming the limit, if `count` is past it. `what` is a plural: "output rows".
/// The count is a double so that a product of sizes cannot overflow.
void check(double count, std::size_t limit, std::string_view what, const Place& place);

} // namespace episolve::limits
