/* One instance of the FMU, whichever version of FMI calls it. It keeps the variables; its worker does the rest. */
#pragma once

#include <stdint.h>

#include "system.h"

typedef enum { OK = 0, WARNING = 1, FAILED = 3 } Status; /* as both versions number them */

/* It heads each message either way. That many doubles follow, then bytes of data, then text. See worker.py. */
typedef struct {
    uint32_t code, values, settable, initializing, data, text;
} Header;

typedef struct Instance Instance;
struct Instance {
    void (*log)(Instance *, Status, const char *category, const char *message);
    void (*logger)(void), *environment; /* the host's */
    Buffer name, resources, token, values, message;
    Worker *worker;
    Header last;
    bool is_stale; /* whether the outputs await what was set since */
};

/* `prototype` gives the first three fields. Returns NULL, after logging why, if no worker starts. */
Instance *instantiate(Instance prototype, const char *name, const char *token, const char *resources);
void free_instance(Instance *instance);
bool has_resources(const char *folder);
Status fail(Instance *instance, const char *message);
Status reset(Instance *instance);
Status set_start_time(Instance *instance, double time);
Status initialize(Instance *instance);
Status get_values(Instance *instance, const uint32_t references[], size_t count, double values[]);
Status set_values(Instance *instance, const uint32_t references[], size_t count, const double values[]);
Status step(Instance *instance, double time, double duration);
double time_of(const Instance *instance);

Status get_state(Instance *instance, Buffer **state);
Status set_state(Instance *instance, const Buffer *state);
Status free_state(Buffer **state);
Status state_size(Instance *instance, const Buffer *state, size_t *size);
Status serialize(Instance *instance, const Buffer *state, void *bytes, size_t size);
Status deserialize(Instance *instance, const void *bytes, size_t size, Buffer **state);

/* For the calls that have no use here. The caller clears its own arguments, so those not named do no harm. */
#define UNSUPPORTED(name) \
    EXPORT Status name(Instance *instance) { return fail(instance, "This FMU does not support " #name "."); }
#define NO_SUCH_VARIABLES(name) \
    EXPORT Status name(Instance *instance, const uint32_t *references, size_t count) { \
        (void)references; \
        return count ? fail(instance, #name ": this FMU has only 64-bit real variables.") : OK; \
    }

/* The two versions differ only in how they spell these. */
#define STATE_CALLS(fmi, State, Deserialize) \
    EXPORT Status fmi##Get##State(Instance *instance, Buffer **state) { return get_state(instance, state); } \
    EXPORT Status fmi##Set##State(Instance *instance, Buffer *state) { return set_state(instance, state); } \
    EXPORT Status fmi##Free##State(Instance *instance, Buffer **state) { return (void)instance, free_state(state); } \
    EXPORT Status fmi##Serialized##State##Size(Instance *instance, Buffer *state, size_t *size) { \
        return state_size(instance, state, size); \
    } \
    EXPORT Status fmi##Serialize##State(Instance *instance, Buffer *state, void *bytes, size_t size) { \
        return serialize(instance, state, bytes, size); \
    } \
    EXPORT Status fmi##Deserialize##State(Instance *instance, const void *bytes, size_t size, Buffer **state) { \
        return deserialize(instance, bytes, size, state); \
    }
