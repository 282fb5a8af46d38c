// ABI 1, pinned. The structs that open with a size may grow, so only their offsets are fixed.
#include <episolve/abilities.h>

#include <cstddef>
#include <string_view>

// The size too, so that a field cannot narrow into the padding after it.
#define PIN(type, field, offset, bytes)                                                            \
    static_assert(offsetof(episolve_##type, field) == (offset) &&                                  \
                  sizeof(episolve_##type::field) == (bytes))

// NOLINTBEGIN(bugprone-sizeof-expression): the sizes of pointers are meant.
PIN(event, size, 0, 4);
PIN(event, assignment_count, 4, 4);
PIN(event, name, 8, 8);
PIN(event, at, 16, 8);
PIN(event, when, 24, 8);
PIN(event, targets, 32, 8);
PIN(event, values, 40, 8);
PIN(event, once, 48, 4);
PIN(event, stop, 52, 4);

PIN(model_builder, size, 0, 4);
PIN(model_builder, host, 8, 8);
PIN(model_builder, state, 16, 8);
PIN(model_builder, parameter, 24, 8);
PIN(model_builder, parameter_table, 32, 8);
PIN(model_builder, let, 40, 8);
PIN(model_builder, flow, 48, 8);
PIN(model_builder, equation, 56, 8);
PIN(model_builder, output, 64, 8);
PIN(model_builder, infected, 72, 8);
PIN(model_builder, group, 80, 8);
PIN(model_builder, event, 88, 8);
PIN(model_builder, span, 96, 8);
PIN(model_builder, opaque, 104, 8);
PIN(model_builder, fail, 112, 8);

PIN(model, size, 0, 4);
PIN(model, declare, 8, 8);

PIN(piece, size, 0, 4);
PIN(piece, basis, 4, 4);
PIN(piece, degree, 8, 4);
PIN(piece, from, 16, 8);
PIN(piece, to, 24, 8);
PIN(piece, coefficients, 32, 8);

PIN(cell, column, 0, 8);
PIN(cell, text, 8, 8);
PIN(cell, number, 16, 8);
static_assert(sizeof(episolve_cell) == 24);

PIN(problem, size, 0, 4);
PIN(problem, dimension, 4, 4);
PIN(problem, host, 8, 8);
PIN(problem, from, 16, 8);
PIN(problem, to, 24, 8);
PIN(problem, run_from, 32, 8);
PIN(problem, run_to, 40, 8);
PIN(problem, initial, 48, 8);
PIN(problem, state_names, 56, 8);
PIN(problem, rhs, 64, 8);
PIN(problem, jacobian, 72, 8);
PIN(problem, emit, 80, 8);
PIN(problem, stop_requested, 88, 8);
PIN(problem, warn, 96, 8);
PIN(problem, fail, 104, 8);
PIN(problem, add_row, 112, 8);
PIN(problem, ability, 120, 8);

PIN(option, size, 0, 4);
PIN(option, type, 4, 4);
PIN(option, name, 8, 8);
PIN(option, help, 16, 8);
PIN(option, fallback, 24, 8);
PIN(option, minimum, 32, 8);
PIN(option, maximum, 40, 8);
PIN(option, choices, 48, 8);

PIN(method, size, 0, 4);
PIN(method, flags, 4, 4);
PIN(method, order, 8, 4);
PIN(method, option_count, 12, 4);
PIN(method, options, 16, 8);
PIN(method, solve, 24, 8);
PIN(method, check_options, 32, 8);
PIN(method, ability, 40, 8);

PIN(plugin, size, 0, 4);
PIN(plugin, abi_version, 4, 4);
PIN(plugin, name, 8, 8);
PIN(plugin, version, 16, 8);
PIN(plugin, summary, 24, 8);
PIN(plugin, licence, 32, 8);
PIN(plugin, citation, 40, 8);
PIN(plugin, model, 48, 8);
PIN(plugin, method, 56, 8);

PIN(node, op, 0, 4);
PIN(node, operand_count, 4, 4);
PIN(node, operands, 8, 8);
PIN(node, index, 16, 4);
PIN(node, varies, 20, 4);
PIN(node, value, 24, 8);
PIN(node, name, 32, 8);
static_assert(sizeof(episolve_node) == 40);

PIN(graph, size, 0, 4);
PIN(graph, node_count, 4, 4);
PIN(graph, nodes, 8, 8);
PIN(graph, rates, 16, 8);

PIN(stepper, size, 0, 4);
PIN(stepper, order, 4, 4);
PIN(stepper, lanes, 8, 4);
PIN(stepper, host, 16, 8);
PIN(stepper, time, 24, 8);
PIN(stepper, state, 32, 8);
PIN(stepper, reach, 40, 8);
PIN(stepper, end, 48, 8);
PIN(stepper, longest, 56, 8);
PIN(stepper, from, 64, 8);
PIN(stepper, coefficients, 72, 8);
PIN(stepper, set_tolerance, 80, 8);
PIN(stepper, advance, 88, 8);

PIN(series, size, 0, 4);
PIN(series, depends_on_time, 4, 4);
PIN(series, host, 8, 8);
PIN(series, coefficients, 16, 8);
PIN(series, stepper, 24, 8);

PIN(members, size, 0, 4);
PIN(members, dimension, 4, 4);
PIN(members, depends_on_time, 8, 4);
PIN(members, host, 16, 8);
PIN(members, from, 24, 8);
PIN(members, to, 32, 8);
PIN(members, stepper, 40, 8);
PIN(members, load, 48, 8);
PIN(members, accept, 56, 8);
PIN(members, finish, 64, 8);
PIN(members, give_back, 72, 8);

PIN(batch, size, 0, 4);
PIN(batch, solve, 8, 8);
// NOLINTEND(bugprone-sizeof-expression)

static_assert(EPISOLVE_POWERS == 0 && EPISOLVE_UNIT_POWERS == 1 && EPISOLVE_CHEBYSHEV == 2);
static_assert(EPISOLVE_OPTION_REAL == 0 && EPISOLVE_OPTION_INTEGER == 1 &&
              EPISOLVE_OPTION_BOOLEAN == 2 && EPISOLVE_OPTION_CHOICE == 3);
static_assert(EPISOLVE_NEEDS_GRAPH == 1 && EPISOLVE_STIFF == 2 && EPISOLVE_ADAPTIVE == 4 &&
              EPISOLVE_ONE_POLYNOMIAL == 8);
static_assert(EPISOLVE_OP_CONSTANT == 0 && EPISOLVE_OP_TIME == 1 && EPISOLVE_OP_STATE == 2 &&
              EPISOLVE_OP_PARAMETER == 3 && EPISOLVE_OP_ADD == 4 && EPISOLVE_OP_SUBTRACT == 5 &&
              EPISOLVE_OP_MULTIPLY == 6 && EPISOLVE_OP_DIVIDE == 7 && EPISOLVE_OP_NEGATE == 8 &&
              EPISOLVE_OP_POWER == 9 && EPISOLVE_OP_EXP == 10 && EPISOLVE_OP_LOG == 11 &&
              EPISOLVE_OP_SQRT == 12 && EPISOLVE_OP_SIN == 13 && EPISOLVE_OP_COS == 14 &&
              EPISOLVE_OP_TAN == 15 && EPISOLVE_OP_TANH == 16 && EPISOLVE_OP_DOT == 17 &&
              EPISOLVE_OP_SELECT == 18 && EPISOLVE_OP_LESS == 19 && EPISOLVE_OP_LESS_EQUAL == 20 &&
              EPISOLVE_OP_EQUAL == 21);

static_assert(EPISOLVE_ABI_VERSION == 1);
static_assert(EPISOLVE_DOUBT_SHIFT == 16);
static_assert(std::string_view(EPISOLVE_GRAPH_ID) == "episolve.graph/1");
static_assert(std::string_view(EPISOLVE_SERIES_ID) == "episolve.series/1");
static_assert(std::string_view(EPISOLVE_BATCH_ID) == "episolve.batch/1");
