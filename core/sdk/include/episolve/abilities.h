/* Optional parts of the binary contract, asked for by id. The rules of abi.h hold here too. */
#ifndef EPISOLVE_ABILITIES_H
#define EPISOLVE_ABILITIES_H

#include "abi.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- The equations as a graph. Offered by a problem, unless its model is opaque. ---- */
#define EPISOLVE_GRAPH_ID "episolve.graph/1"

enum {
    EPISOLVE_OP_CONSTANT = 0,
    EPISOLVE_OP_TIME = 1,
    EPISOLVE_OP_STATE = 2,
    EPISOLVE_OP_PARAMETER = 3,
    EPISOLVE_OP_ADD = 4,
    EPISOLVE_OP_SUBTRACT = 5,
    EPISOLVE_OP_MULTIPLY = 6,
    EPISOLVE_OP_DIVIDE = 7,
    EPISOLVE_OP_NEGATE = 8,
    EPISOLVE_OP_POWER = 9, /* the exponent depends on neither t nor the states */
    EPISOLVE_OP_EXP = 10,
    EPISOLVE_OP_LOG = 11,
    EPISOLVE_OP_SQRT = 12,
    EPISOLVE_OP_SIN = 13,
    EPISOLVE_OP_COS = 14,
    EPISOLVE_OP_TAN = 15,
    EPISOLVE_OP_TANH = 16,
    EPISOLVE_OP_DOT = 17,    /* operands a0, b0, a1, b1, ...: the sum of the products a_j b_j */
    EPISOLVE_OP_SELECT = 18, /* operands c, a, b: a if c is not zero, else b; c is constant */
    EPISOLVE_OP_LESS = 19,   /* comparisons are 1 or 0, and their operands are constant */
    EPISOLVE_OP_LESS_EQUAL = 20,
    EPISOLVE_OP_EQUAL = 21
};

/* Fixed. Operands are indices of earlier nodes. */
typedef struct episolve_node {
    uint32_t op;
    uint32_t operand_count;
    const uint32_t* operands;
    uint32_t index;   /* of the state, for EPISOLVE_OP_STATE */
    uint32_t varies;  /* nonzero if it depends on t or a state */
    double value;     /* where it does not vary */
    const char* name; /* of a state or a parameter; otherwise null */
} episolve_node;

typedef struct episolve_graph {
    uint32_t size;
    uint32_t node_count;
    const episolve_node* nodes;
    const uint32_t* rates; /* the node of each state's derivative */
} episolve_graph;

/* ---- Taylor series on fast code. Offered by a problem, unless its model is opaque. ---- */
#define EPISOLVE_SERIES_ID "episolve.series/1"

/* A stepper has at most this many lanes, and `advance` reports doubts from this bit on. */
#define EPISOLVE_DOUBT_SHIFT 16

/* Takes Taylor steps on `lanes` problems at once. The arrays are the host's; each holds a value
 * a lane, and the lane runs fastest. The method fills the inputs and calls `advance`.
 *
 * A state's scale is |c_0| + |c_1| r + |c_2| r^2 + |c_3| r^3 + floor, where r is `reach`. The step
 * is the longest that keeps each state's last two terms within `tolerance` of its scale. */
typedef struct episolve_stepper {
    uint32_t size;
    uint32_t order;
    uint32_t lanes;
    void* host;
    double* time;               /* in and out */
    double* state;              /* in and out: [i * lanes + lane] */
    double* reach;              /* in and out: becomes an eighth of the step taken */
    double* end;                /* in: no step passes it */
    double* longest;            /* in: no step is longer */
    const double* from;         /* out: the time before the step */
    const double* coefficients; /* out: [(k * dimension + i) * lanes + lane], powers of t - from */
    /* Call before the first step. It holds for every lane. */
    void (*set_tolerance)(void* host, double tolerance, double floor);
    /* Bit `lane` of the result is set if that lane has reached its end, and bit
     * `EPISOLVE_DOUBT_SHIFT + lane` if its step is in doubt: it is shorter than `reach` was, or the
     * polynomial misses the equations at the step's end, or a value is not finite. */
    uint32_t (*advance)(void* host);
} episolve_stepper;

typedef struct episolve_series {
    uint32_t size;
    uint32_t depends_on_time;
    void* host;
    /* Writes the solution's Taylor coefficients through (t, y) to out[k * dimension + i], for k up
     * to `degree`. Returns nonzero if one is not finite. */
    int32_t (*coefficients)(void* host, double t, const double* y, uint32_t degree, double* out);
    /* A stepper of one lane, for an order of 4 or more. It replaces any earlier one. */
    const episolve_stepper* (*stepper)(void* host, uint32_t order);
} episolve_series;

/* ---- The Jacobian without its zeros. Offered by a problem, unless its model is opaque. ---- */
#define EPISOLVE_SPARSE_JACOBIAN_ID "episolve.sparse_jacobian/1"

/* Compressed rows: entries row_starts[i] up to row_starts[i + 1] are d f_i / d y_j for the rising
 * j in `columns`. All others are always zero. The pattern is the same throughout a run. */
typedef struct episolve_sparse_jacobian {
    uint32_t size;
    uint32_t entry_count;
    void* host;
    const uint32_t* row_starts; /* dimension + 1 of them */
    const uint32_t* columns;
    /* Writes every entry, and counts as one evaluation. Returns nonzero if one is not finite. */
    int32_t (*values)(void* host, double t, const double* y, double* entries);
} episolve_sparse_jacobian;

/* ---- The model as reactions. Offered by a problem whose model has no `equations`. ---- */
#define EPISOLVE_REACTIONS_ID "episolve.reactions/1"

/* Fixed. What one firing of a reaction adds to a state; never zero. */
typedef struct episolve_change {
    uint32_t state;
    double amount;
} episolve_change;

/* dy/dt is the sum over the reactions of their rates times their changes. Those of reaction r are
 * changes[change_starts[r]] up to changes[change_starts[r + 1]]. */
typedef struct episolve_reactions {
    uint32_t size;
    uint32_t count;
    void* host;
    const uint32_t* change_starts; /* count + 1 of them */
    const episolve_change* changes;
    uint32_t depends_on_time;
    /* Writes every rate, and counts as one evaluation. Returns nonzero if one is not finite. */
    int32_t (*rates)(void* host, double t, const double* y, double* rates);
} episolve_reactions;

/* ---- Fractional order. Offered by a problem whose model has an `order`. ---- */
#define EPISOLVE_FRACTIONAL_ID "episolve.fractional/1"

/* The rates are Caputo derivatives from `run_from`: y(t) is y(run_from), plus any jumps that events
 * have made, plus the fractional integral of the rates over the whole run. So a method must carry
 * its memory across restarts. `from` is then within the last piece emitted, or at one of its ends,
 * and where `initial` differs from that piece, an event has made a jump. */
typedef struct episolve_fractional {
    uint32_t size;
    void* host;
    const double* orders; /* of each state: above 0, and up to 1 */
    /* What the method last gave to `keep` in this run, or null. */
    void* (*kept)(void* host);
    /* The host calls `release(memory)` when the run is over, or when `keep` is called again. */
    void (*keep)(void* host, void* memory, void (*release)(void* memory));
    /* As the problem's `emit`, for a piece in EPISOLVE_POWERS of (t - from)^exponent. */
    int32_t (*emit_powers)(void* host, const episolve_piece* piece, double exponent);
} episolve_fractional;

/* ---- How exact the right-hand side can be. Offered by every problem. ---- */
#define EPISOLVE_ROUNDING_ID "episolve.rounding/1"

typedef struct episolve_rounding {
    uint32_t size;
    void* host;
    /* Writes about how much rounding, in y and in each operation, can change each of dy/dt; 0 where
     * that is not finite. It costs as much as some tens of evaluations, and counts as one. */
    void (*bounds)(void* host, double t, const double* y, double* bounds);
} episolve_rounding;

/* ---- Many members of a sweep at once. Offered by a method. ---- */
#define EPISOLVE_BATCH_ID "episolve.batch/1"

#define EPISOLVE_RATE_LANES 16

/* Lanes for a method that takes its own steps from the right-hand side. The arrays are the host's,
 * and are laid out as a stepper's, with EPISOLVE_RATE_LANES lanes. */
typedef struct episolve_rate_lanes {
    uint32_t size;
    void* host;
    /* The method writes each step here before it calls `review`, and leaves the time and state of a
     * lane without a good step as they were. */
    double* from;
    double* time;
    double* state;
    double* coefficients;
    const double* end;       /* no step passes it */
    const double* next_read; /* `coefficients` may be left out for a step that ends before it */
    /* No lane affects another. A rate that is not finite is the method's to notice. */
    void (*rates)(void* host, const double* t, const double* y, double* dydt);
} episolve_rate_lanes;

/* `review` reports restarts from this bit on. */
#define EPISOLVE_RESTART_SHIFT 16

/* Problems on one span, which differ in their parameters and initial values. They are smooth,
 * unless the method declares EPISOLVE_BATCH_REVIEWS. */
typedef struct episolve_members {
    uint32_t size;
    uint32_t dimension;
    uint32_t depends_on_time;
    void* host;
    double from;
    double to;
    /* The stepper whose lanes the members are loaded into. Call once, first. */
    const episolve_stepper* (*stepper)(void* host, uint32_t order);
    /* Puts new members' parameters and states in the lanes whose bits are set, and returns the
     * bits of those that were filled. The others are idle from then on. */
    uint32_t (*load)(void* host, uint32_t lanes);
    /* The stepper holds a good step for each of these lanes. Null if only final states matter. */
    void (*accept)(void* host, uint32_t lanes);
    /* These lanes have reached `to`, and the stepper holds their final states. */
    void (*finish)(void* host, uint32_t lanes);
    /* The method gives these lanes' members back, and the host solves each on its own. */
    void (*give_back)(void* host, uint32_t lanes);
    /* Release 1.0.0 ends here, so check `size` before using any of the rest. */

    /* In place of `accept` and `finish`, for members with events, switches and tables. `load` then
     * sets a lane's `time` and `end` too. Call after each round, with the lanes that took a good
     * step and those of them that reached their `end`; where `accept` is null, only if some did.
     * Bit `lane` of the result is set if that member is over, and `load` must follow; bit
     * `EPISOLVE_RESTART_SHIFT + lane` if it goes on from a new time, state, end or parameters. */
    uint32_t (*review)(void* host, uint32_t good, uint32_t ended);
    /* In place of `stepper`, for pieces of this degree. Null if the model has no such lanes. */
    const episolve_rate_lanes* (*rate_lanes)(void* host, uint32_t degree);
    /* Every member restarts at least this often. */
    uint32_t restarts;
} episolve_members;

enum {
    EPISOLVE_BATCH_REVIEWS = 1, /* calls `review` */
    EPISOLVE_BATCH_ON_RATES = 2 /* calls `rate_lanes`, and `review` */
};

typedef struct episolve_batch {
    uint32_t size;
    /* Returns when every lane is idle. A member's result must not depend on its neighbours. */
    void (*solve)(const episolve_members* members, const double* values);
    uint32_t flags;
} episolve_batch;

#ifdef __cplusplus
}
#endif

#endif
