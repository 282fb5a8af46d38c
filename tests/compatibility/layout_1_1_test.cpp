// What release 1.1 added to ABI 1, pinned.
#include <episolve/paths.h>
#include <episolve/reading.h>

#include <cstddef>
#include <string_view>

#define ADDED(type, field, offset, bytes)                                                          \
    static_assert(offsetof(episolve_##type, field) == (offset) &&                                  \
                  sizeof(episolve_##type::field) == (bytes))

// NOLINTBEGIN(bugprone-sizeof-expression): the sizes of pointers are meant.
ADDED(event, every, 56, 8);
ADDED(event, until, 64, 8);
ADDED(event, delay, 72, 8);
ADDED(event, priority, 80, 8);
ADDED(event, flags, 88, 4);

ADDED(flow, size, 0, 4);
ADDED(flow, from, 8, 8);
ADDED(flow, to, 16, 8);
ADDED(flow, rate, 24, 8);
ADDED(flow, count, 32, 8);
ADDED(flow, stages, 40, 8);
ADDED(flow, noise, 48, 8);

ADDED(model_builder, dimension, 120, 8);
ADDED(model_builder, shape, 128, 8);
ADDED(model_builder, detailed_flow, 136, 8);
ADDED(model_builder, move, 144, 8);
ADDED(model_builder, parameter_pairs, 152, 8);
ADDED(model_builder, parameter_written_table, 160, 8);
ADDED(model_builder, volume, 168, 8);
ADDED(model_builder, order, 176, 8);
ADDED(model_builder, history, 184, 8);

ADDED(sparse_jacobian, size, 0, 4);
ADDED(sparse_jacobian, entry_count, 4, 4);
ADDED(sparse_jacobian, host, 8, 8);
ADDED(sparse_jacobian, row_starts, 16, 8);
ADDED(sparse_jacobian, columns, 24, 8);
ADDED(sparse_jacobian, values, 32, 8);

ADDED(change, state, 0, 4);
ADDED(change, amount, 8, 8);

ADDED(reactions, size, 0, 4);
ADDED(reactions, count, 4, 4);
ADDED(reactions, host, 8, 8);
ADDED(reactions, change_starts, 16, 8);
ADDED(reactions, changes, 24, 8);
ADDED(reactions, depends_on_time, 32, 4);
ADDED(reactions, rates, 40, 8);

ADDED(fractional, size, 0, 4);
ADDED(fractional, host, 8, 8);
ADDED(fractional, orders, 16, 8);
ADDED(fractional, kept, 24, 8);
ADDED(fractional, keep, 32, 8);
ADDED(fractional, emit_powers, 40, 8);

ADDED(rounding, size, 0, 4);
ADDED(rounding, host, 8, 8);
ADDED(rounding, bounds, 16, 8);

ADDED(rate_lanes, size, 0, 4);
ADDED(rate_lanes, host, 8, 8);
ADDED(rate_lanes, from, 16, 8);
ADDED(rate_lanes, time, 24, 8);
ADDED(rate_lanes, state, 32, 8);
ADDED(rate_lanes, coefficients, 40, 8);
ADDED(rate_lanes, end, 48, 8);
ADDED(rate_lanes, next_read, 56, 8);
ADDED(rate_lanes, rates, 64, 8);

ADDED(members, review, 80, 8);
ADDED(members, rate_lanes, 88, 8);
ADDED(members, restarts, 96, 4);

ADDED(batch, flags, 16, 4);

ADDED(path, size, 0, 4);
ADDED(path, host, 8, 8);
ADDED(path, generator, 16, 8);
ADDED(path, state, 24, 8);
ADDED(path, noises, 32, 8);
ADDED(path, jump, 40, 8);
ADDED(path, step, 48, 8);
ADDED(path, next_reading, 56, 8);
ADDED(path, rate_graph, 64, 8);
ADDED(path, reject_rate, 72, 8);
ADDED(path, kept, 80, 8);
ADDED(path, keep, 88, 8);

ADDED(paths, size, 0, 4);
ADDED(paths, dimension, 4, 4);
ADDED(paths, host, 8, 8);
ADDED(paths, reactions, 16, 8);
ADDED(paths, rate_graph, 24, 8);
ADDED(paths, time, 32, 8);
ADDED(paths, state, 40, 8);
ADDED(paths, generator, 48, 8);
ADDED(paths, jumps, 56, 8);
ADDED(paths, end, 64, 8);
ADDED(paths, due, 72, 8);
ADDED(paths, load, 80, 8);
ADDED(paths, resume, 88, 8);
ADDED(paths, hold, 96, 8);
ADDED(paths, review, 104, 8);
ADDED(paths, watches_jumps, 112, 4);

ADDED(path_batch, size, 0, 4);
ADDED(path_batch, solve, 8, 8);

ADDED(plugin, reader, 64, 8);
ADDED(reader, size, 0, 4);
ADDED(reader, endings, 8, 8);
ADDED(reader, sample, 16, 8);
ADDED(reader, read, 24, 8);
ADDED(reader, write, 32, 8);
ADDED(source, size, 0, 4);
ADDED(source, host, 8, 8);
ADDED(source, text, 16, 8);
ADDED(source, at_line, 24, 8);
ADDED(source, about, 32, 8);
ADDED(source, warn, 40, 8);
ADDED(source, include, 48, 8);
ADDED(sink, size, 0, 4);
ADDED(sink, host, 8, 8);
ADDED(sink, text, 16, 8);
ADDED(sink, fail, 24, 8);
ADDED(flat_model, size, 0, 4);
ADDED(flat_model, node_count, 4, 4);
ADDED(flat_model, quantity_count, 8, 4);
ADDED(flat_model, reaction_count, 12, 4);
ADDED(flat_model, event_count, 16, 4);
ADDED(flat_model, nodes, 24, 8);
ADDED(flat_model, quantities, 32, 8);
ADDED(flat_model, reactions, 40, 8);
ADDED(flat_model, events, 48, 8);
ADDED(flat_model, name, 56, 8);
ADDED(flat_model, summary, 64, 8);
ADDED(flat_model, licence, 72, 8);
ADDED(flat_model, citation, 80, 8);
ADDED(flat_model, from, 88, 8);
ADDED(flat_model, to, 96, 8);
ADDED(quantity, name, 0, 8);
ADDED(quantity, kind, 8, 4);
ADDED(quantity, value, 12, 4);
ADDED(quantity, equation, 16, 4);
ADDED(quantity, is_infected, 20, 4);
ADDED(quantity, is_output, 24, 4);
ADDED(flat_reaction, rate, 0, 4);
ADDED(flat_reaction, change_count, 4, 4);
ADDED(flat_reaction, changes, 8, 8);
ADDED(flat_assignment, quantity, 0, 4);
ADDED(flat_assignment, value, 4, 4);
ADDED(flat_event, name, 0, 8);
ADDED(flat_event, condition, 8, 4);
ADDED(flat_event, delay, 12, 4);
ADDED(flat_event, priority, 16, 4);
ADDED(flat_event, flags, 20, 4);
ADDED(flat_event, values_at_trigger, 24, 4);
ADDED(flat_event, assignment_count, 28, 4);
ADDED(flat_event, assignments, 32, 8);
// NOLINTEND(bugprone-sizeof-expression)

static_assert(sizeof(episolve_change) == 16);
static_assert(EPISOLVE_EVENT_NOT_AT_START == 1);
static_assert(EPISOLVE_EVENT_NOT_PERSISTENT == 2);
static_assert(EPISOLVE_EVENT_RANDOM_TIES == 4);
static_assert(EPISOLVE_FRACTIONAL == 16);
static_assert(EPISOLVE_STOCHASTIC == 32);
static_assert(EPISOLVE_NOISY == 64);
static_assert(EPISOLVE_ORDINARY == 128);
static_assert(EPISOLVE_NEEDS_REACTIONS == 256);
static_assert(EPISOLVE_RATE_LANES == 16);
static_assert(EPISOLVE_RESTART_SHIFT == 16);
static_assert(EPISOLVE_BATCH_REVIEWS == 1);
static_assert(EPISOLVE_BATCH_ON_RATES == 2);
static_assert(EPISOLVE_PATH_LANES == 16);
static_assert(EPISOLVE_OP_FLOOR == 22);
static_assert(EPISOLVE_QUANTITY_STATE == 0);
static_assert(EPISOLVE_QUANTITY_PARAMETER == 1);
static_assert(EPISOLVE_QUANTITY_DERIVED == 2);
static_assert(EPISOLVE_QUANTITY_DEFINED == 3);
static_assert(std::string_view(EPISOLVE_SPARSE_JACOBIAN_ID) == "episolve.sparse_jacobian/1");
static_assert(std::string_view(EPISOLVE_REACTIONS_ID) == "episolve.reactions/1");
static_assert(std::string_view(EPISOLVE_FRACTIONAL_ID) == "episolve.fractional/1");
static_assert(std::string_view(EPISOLVE_ROUNDING_ID) == "episolve.rounding/1");
static_assert(std::string_view(EPISOLVE_PATH_ID) == "episolve.path/1");
static_assert(std::string_view(EPISOLVE_PATH_BATCH_ID) == "episolve.path_batch/1");
static_assert(sizeof(episolve_quantity) == 32);
static_assert(sizeof(episolve_flat_reaction) == 16);
static_assert(sizeof(episolve_flat_assignment) == 8);
static_assert(sizeof(episolve_flat_event) == 40);
