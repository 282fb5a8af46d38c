/* The part of the binary contract for readers of model files. The rules of abi.h hold here too. */
#ifndef EPISOLVE_READING_H
#define EPISOLVE_READING_H

#include "abilities.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Reading ---- */

/* A model's file. The host has read it, within its limits, and decoded it. */
typedef struct episolve_source {
    uint32_t size;
    void* host;
    const char* text;
    /* What the builder is given from now on, a failure too, comes from this line. 0 is none. */
    void (*at_line)(void* host, uint32_t line);
    /* Any of them may be null. The model's name is the file's. */
    void (*about)(void* host, const char* summary, const char* licence, const char* citation);
    void (*warn)(void* host, const char* message);
    /* The text of another file, in this one's folder or below it, valid until `read` returns. Null
     * if there is none, and then the host has failed the reading with the cause. */
    const char* (*include)(void* host, const char* relative_path);
} episolve_source;

/* ---- Writing ---- */

/* Only a flat model holds this operation. */
enum { EPISOLVE_OP_FLOOR = 22 };
#define EPISOLVE_NO_NODE UINT32_MAX

enum {
    /* `value` is the initial one, in which a state means its own initial value. */
    EPISOLVE_QUANTITY_STATE = 0,
    /* `value` is a constant. Events may set this kind and the next. */
    EPISOLVE_QUANTITY_PARAMETER = 1,
    /* `value` is its value at the start, from parameters. */
    EPISOLVE_QUANTITY_DERIVED = 2,
    /* `value` holds at all times. */
    EPISOLVE_QUANTITY_DEFINED = 3
};

/* Fixed, as are the next three. Names are distinct, and may hold labels: "I[child,stage 2]". */
typedef struct episolve_quantity {
    const char* name;
    uint32_t kind;
    uint32_t value;
    /* What a state's derivative has beside its reactions, or EPISOLVE_NO_NODE. */
    uint32_t equation;
    uint32_t is_infected;
    uint32_t is_output;
} episolve_quantity;

typedef struct episolve_flat_reaction {
    uint32_t rate;
    uint32_t change_count;
    /* Net. Each `state` is the index of a quantity. */
    const episolve_change* changes;
} episolve_flat_reaction;

typedef struct episolve_flat_assignment {
    uint32_t quantity;
    uint32_t value;
} episolve_flat_assignment;

/* It is triggered as its condition turns true. `delay` and `priority` may be EPISOLVE_NO_NODE. */
typedef struct episolve_flat_event {
    const char* name;
    uint32_t condition;
    uint32_t delay;
    uint32_t priority;
    uint32_t flags; /* EPISOLVE_EVENT_ */
    /* Nonzero if the values are computed at the trigger, and not at the firing. */
    uint32_t values_at_trigger;
    uint32_t assignment_count;
    const episolve_flat_assignment* assignments;
} episolve_flat_event;

/* An ordinary model with its dimensions, stages, tables and repeats written out. In its nodes,
 * `index` is that of a quantity, `varies` is not set, and only a constant has a `value`.
 * Comparisons, selections and exponents may vary. No formula is deep, or repeats a large part. */
typedef struct episolve_flat_model {
    uint32_t size;
    uint32_t node_count;
    uint32_t quantity_count;
    uint32_t reaction_count;
    uint32_t event_count;
    const episolve_node* nodes;
    const episolve_quantity* quantities;
    const episolve_flat_reaction* reactions;
    const episolve_flat_event* events;
    const char* name;
    const char* summary;
    const char* licence;
    const char* citation;
    double from;
    double to; /* NaN if the model gives no span */
} episolve_flat_model;

/* Call one of the two, once. */
typedef struct episolve_sink {
    uint32_t size;
    void* host;
    void (*text)(void* host, const char* text);
    void (*fail)(void* host, const char* message);
} episolve_sink;

/* Its functions may be called from many threads at once. */
struct episolve_reader {
    uint32_t size;
    /* Lower case, with their dots, and separated by '|': ".xml|.sbml". */
    const char* endings;
    /* A small file of the format, for the conformance checks. */
    const char* sample;
    void (*read)(const episolve_source* source, const episolve_model_builder* builder);
    /* May be null. */
    void (*write)(const episolve_flat_model* model, const episolve_sink* sink);
};

#ifdef __cplusplus
}
#endif

#endif
