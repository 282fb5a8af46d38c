/* The part of the binary contract for methods that declare EPISOLVE_STOCHASTIC or EPISOLVE_NOISY.
 * The rules of abi.h hold here too. */
#ifndef EPISOLVE_PATHS_H
#define EPISOLVE_PATHS_H

#include "abilities.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- One random path. Offered by the problem of a stochastic or a noisy run. ---- */
#define EPISOLVE_PATH_ID "episolve.path/1"

/* The method moves the path with `jump` and `step`, in place of the problem's `emit`, and its last
 * move ends at the problem's `to`. The state stays as it is between moves. Both return nonzero for
 * "return now", as when a move has turned a condition; the host then starts the method again. */
typedef struct episolve_path {
    uint32_t size;
    void* host;
    /* The four words of a xoshiro256+ generator, which the host seeds for each path and keeps
     * across restarts. A path must depend on no other source of chance. */
    uint64_t* generator;
    /* The state after the last move. */
    const double* state;
    /* One for each Wiener process W, which adds its rate times dW times its changes. */
    const episolve_reactions* noises;
    /* The reaction fires at t. */
    int32_t (*jump)(void* host, double t, uint32_t reaction);
    /* The state has become y by t. In a stochastic run, counts are whole and not negative. If y is
     * `state` itself, nothing has happened up to t. */
    int32_t (*step)(void* host, double t, const double* y);
    /* The first time after t at which the path is read, or infinity. */
    double (*next_reading)(void* host, double t);
    /* A graph whose `rates` are those of the reactions. Its comparisons may vary. */
    const episolve_graph* (*rate_graph)(void* host);
    /* Fails the run, in the model's own words, for a rate that is negative or not finite at t. */
    void (*reject_rate)(void* host, double t, uint32_t reaction);
    /* What the method last gave to `keep` on this thread for this model, or null. It lasts from one
     * path to the next, so no result may depend on it. */
    void* (*kept)(void* host);
    /* The host calls `release(memory)` when it has done, or when `keep` is called again. */
    void (*keep)(void* host, void* memory, void (*release)(void* memory));
} episolve_path;

/* ---- Many stochastic paths at once. Offered by a method. ---- */
#define EPISOLVE_PATH_BATCH_ID "episolve.path_batch/1"

#define EPISOLVE_PATH_LANES 16

/* Paths of one model, whose rates do not read the time. The arrays are the host's, are aligned to
 * 64 bytes, and hold a value a lane, with the lane running fastest. */
typedef struct episolve_paths {
    uint32_t size;
    uint32_t dimension;
    void* host;
    const episolve_reactions* reactions; /* for their changes alone */
    const episolve_graph* rate_graph;    /* for its structure alone */
    /* The method moves these four on. */
    double* time;
    double* state;
    uint64_t* generator;
    double* jumps;
    const double* end; /* no jump comes at or after it */
    const double* due; /* call `hold` before a jump at or after it */
    /* Puts the next path in the lane, and returns the rate graph with that path's constants, or
     * null if the lane is idle from now on. The host solves on its own a path that this replaces.
     */
    const episolve_graph* (*load)(void* host, uint32_t lane);
    /* The lane's time has reached its end, or `review` has named it. The host does what is due, and
     * returns as `load` does; the lane may then hold another path. */
    const episolve_graph* (*resume)(void* host, uint32_t lane);
    /* The lane's state stays as it is up to t. */
    void (*hold)(void* host, uint32_t lane, double t);
    /* Call after each round of at most one jump a lane if `watches_jumps`, and otherwise every
     * thousand rounds or so. Returns the bits of the lanes to resume, unless they are idle. */
    uint32_t (*review)(void* host);
    uint32_t watches_jumps;
} episolve_paths;

typedef struct episolve_path_batch {
    uint32_t size;
    /* May return at once, and leave every path to the method's `solve`. Each path must be the one
     * that `solve` gives, to the bit. */
    void (*solve)(const episolve_paths* paths, const double* values);
} episolve_path_batch;

#ifdef __cplusplus
}
#endif

#endif
