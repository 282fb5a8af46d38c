/* The binary contract between episolve and its plugins. Plain C; the C++ SDK is built on it.
 *
 * Rules that hold throughout:
 *  - A struct that opens with `size` may gain fields at its end. Whoever fills it sets `size` to
 *    its own sizeof, and whoever reads it treats fields past that size as zero.
 *  - Neither an exception nor ownership of memory crosses. Text is UTF-8, and what is passed to a
 *    function need only live until it returns.
 *  - Optional abilities are asked for by name and revision; null means "not offered".
 */
#ifndef EPISOLVE_ABI_H
#define EPISOLVE_ABI_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define EPISOLVE_ABI_VERSION 1
#define EPISOLVE_EXPORT __attribute__((visibility("default")))

/* ---- Models ---- */

/* Writes dy/dt. Returns 0, or nonzero where it cannot be evaluated. Called from many threads.
 * States and parameters come in the order in which they were declared. */
typedef int32_t (*episolve_opaque_rhs)(void* data, double t, const double* y,
                                       const double* parameters, double* dydt);

enum {
    EPISOLVE_EVENT_NOT_AT_START = 1,   /* a condition that holds at the start does not trigger it */
    EPISOLVE_EVENT_NOT_PERSISTENT = 2, /* it is dropped if its condition ends before it fires */
    EPISOLVE_EVENT_RANDOM_TIES = 4     /* chance orders it among others of its priority */
};

typedef struct episolve_event {
    uint32_t size;
    uint32_t assignment_count;
    const char* name; /* may be null */
    const char* at;   /* exactly one of `at` and `when` is not null */
    const char* when;
    const char* const* targets; /* states or parameters */
    const char* const* values;
    int32_t once;
    int32_t stop;
    /* Each may be null. */
    const char* every;
    const char* until;
    const char* delay;
    const char* priority;
    uint32_t flags; /* EPISOLVE_EVENT_ */
} episolve_event;

typedef struct episolve_flow {
    uint32_t size;
    /* A state, a slice such as "S[dose=none]", or several as in "2 A + B". Null is the outside. */
    const char* from;
    const char* to;
    const char* rate;
    /* Each may be null. */
    const char* count;
    const char* stages;
    const char* noise;
} episolve_flow;

/* Receives a model's declarations. Every value, rate and condition is an expression as a model
 * file would spell it, with vectors and matrices as "[1, 2]" and "[[1, 2], [3, 4]]". */
typedef struct episolve_model_builder {
    uint32_t size;
    void* host;
    void (*state)(void* host, const char* name, const char* initial);
    void (*parameter)(void* host, const char* name, const char* value);
    /* `interpolate` is "step", "linear" or "spline". */
    void (*parameter_table)(void* host, const char* name, uint32_t count, const double* times,
                            const double* values, const char* interpolate);
    void (*let)(void* host, const char* name, const char* value);
    /* A null `from` or `to` is the outside. */
    void (*flow)(void* host, const char* from, const char* to, const char* rate);
    void (*equation)(void* host, const char* state, const char* rate);
    void (*output)(void* host, const char* name, const char* value);
    void (*infected)(void* host, const char* state);
    void (*group)(void* host, const char* label);
    void (*event)(void* host, const episolve_event* event);
    void (*span)(void* host, double from, double to);
    /* In place of flows and equations. `data` must outlive the process's use of the plugin. */
    void (*opaque)(void* host, episolve_opaque_rhs rhs, void* data);
    void (*fail)(void* host, const char* message);
    /* Release 1.0.0 ends here, so check `size` before calling any of the rest. */
    void (*dimension)(void* host, const char* name, uint32_t count, const char* const* labels);
    void (*shape)(void* host, const char* name, uint32_t count, const char* const* dimensions);
    void (*detailed_flow)(void* host, const episolve_flow* flow);
    void (*move)(void* host, uint32_t count, const char* const* states, const char* along,
                 const char* rate);
    /* A matrix by the labels of its entries. All others are 0. */
    void (*parameter_pairs)(void* host, const char* name, uint32_t count, const char* const* rows,
                            const char* const* columns, const double* values);
    /* As `parameter_table`, with expressions of parameters. */
    void (*parameter_written_table)(void* host, const char* name, uint32_t count,
                                    const char* const* times, const char* const* values,
                                    const char* interpolate);
    /* What `concentration(name)` divides by. */
    void (*volume)(void* host, const char* name, const char* volume);
    /* Makes the state's rate a Caputo derivative of this order. A null `state` means all. */
    void (*order)(void* host, const char* state, const char* order);
    /* What delays read of the state before the start: an expression of t. */
    void (*history)(void* host, const char* state, const char* value);
} episolve_model_builder;

typedef struct episolve_model {
    uint32_t size;
    void (*declare)(const episolve_model_builder* builder);
} episolve_model;

/* ---- Methods ---- */

enum {
    EPISOLVE_POWERS = 0,      /* powers of t - from */
    EPISOLVE_UNIT_POWERS = 1, /* powers of (t - from) / (to - from) */
    EPISOLVE_CHEBYSHEV = 2    /* T_k(x), where x runs from -1 at `from` to 1 at `to` */
};

/* The solution on [from, to]. Coefficient k of state i is coefficients[k * dimension + i]. */
typedef struct episolve_piece {
    uint32_t size;
    uint32_t basis;
    uint32_t degree;
    double from;
    double to;
    const double* coefficients;
} episolve_piece;

/* One cell of a row in a method's own table: `text`, or `number` where that is null. Fixed. */
typedef struct episolve_cell {
    const char* column;
    const char* text;
    double number;
} episolve_cell;

/* A smooth initial value problem on [from, to]. The host restarts the method with a new one at
 * every event, switch and knot, so `from` and `to` may lie inside [run_from, run_to]. */
typedef struct episolve_problem {
    uint32_t size;
    uint32_t dimension;
    void* host;
    double from;
    double to;
    double run_from;
    double run_to;
    const double* initial;
    const char* const* state_names;
    /* Both return nonzero if a value is not finite, where a shorter step may help. */
    int32_t (*rhs)(void* host, double t, const double* y, double* dydt);
    /* Row by row: d f_i / d y_j at [i * dimension + j]. By differences for an opaque model. */
    int32_t (*jacobian)(void* host, double t, const double* y, double* matrix);
    /* Pieces come in order, each beginning where the last ended. Nonzero means "return now". */
    int32_t (*emit)(void* host, const episolve_piece* piece);
    /* For long work between pieces. Nonzero means "return now". */
    int32_t (*stop_requested)(void* host);
    void (*warn)(void* host, const char* message);
    /* Marks the run as failed at time t. The method then returns. */
    void (*fail)(void* host, double t, const char* message);
    /* Adds a row to the table ID.<table>. Null when nobody will read tables, as in a sweep. */
    void (*add_row)(void* host, const char* table, uint32_t count, const episolve_cell* cells);
    /* See abilities.h. The result is valid until the method returns. */
    const void* (*ability)(void* host, const char* id);
} episolve_problem;

enum {
    EPISOLVE_OPTION_REAL = 0,
    EPISOLVE_OPTION_INTEGER = 1,
    EPISOLVE_OPTION_BOOLEAN = 2,
    EPISOLVE_OPTION_CHOICE = 3
};

/* An option's value is a double: 0 or 1 for a boolean, the index for a choice, NaN if unset. */
typedef struct episolve_option {
    uint32_t size;
    uint32_t type;
    const char* name;
    const char* help;
    double fallback; /* the default; NaN where the method decides */
    double minimum;  /* both bounds are inclusive */
    double maximum;
    const char* choices; /* separated by '|'; null unless a choice */
} episolve_option;

enum {
    EPISOLVE_NEEDS_GRAPH = 1,    /* cannot run an opaque model */
    EPISOLVE_STIFF = 2,          /* suits stiff problems */
    EPISOLVE_ADAPTIVE = 4,       /* holds its error near its option `rtol` */
    EPISOLVE_ONE_POLYNOMIAL = 8, /* gives a single piece unless an option asks for more */
    /* The kinds of problem that it solves. With none of these, it is EPISOLVE_ORDINARY. */
    EPISOLVE_FRACTIONAL = 16,      /* a model with `order` */
    EPISOLVE_STOCHASTIC = 32,      /* flows as random jumps of whole people; never also ordinary */
    EPISOLVE_NOISY = 64,           /* flows with `noise` */
    EPISOLVE_ORDINARY = 128,       /* differential equations, with or without delays */
    EPISOLVE_NEEDS_REACTIONS = 256 /* cannot run a model that has `equations`, or is opaque */
};

typedef struct episolve_method {
    uint32_t size;
    uint32_t flags;
    uint32_t order; /* of convergence in the option `step`; 0 if none is claimed */
    uint32_t option_count;
    const episolve_option* const* options;
    /* `values` follows the order of `options`. Called from many threads at once. */
    void (*solve)(const episolve_problem* problem, const double* values);
    /* May be null. Returns null, or static text on why these values do not go together. */
    const char* (*check_options)(const double* values);
    /* May be null. See abilities.h. */
    const void* (*ability)(const char* id);
} episolve_method;

/* ---- The entry point ---- */

typedef struct episolve_reader episolve_reader; /* see reading.h */

/* One library holds one plugin: exactly one of `model`, `method` and `reader` is not null. */
typedef struct episolve_plugin {
    uint32_t size;
    uint32_t abi_version;
    const char* name;
    const char* version;
    const char* summary;
    const char* licence;
    const char* citation;
    const episolve_model* model;
    const episolve_method* method;
    const episolve_reader* reader;
} episolve_plugin;

/* The one exported symbol. All that it points to lives as long as the library is loaded. */
EPISOLVE_EXPORT const episolve_plugin* episolve_plugin_entry(void);

#ifdef __cplusplus
}
#endif

#endif
