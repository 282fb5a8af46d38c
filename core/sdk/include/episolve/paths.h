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

#ifdef __cplusplus
}
#endif

#endif
