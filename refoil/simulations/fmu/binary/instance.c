#include "instance.h"

enum { LOAD, UPDATE, INITIALIZE, STEP, SAVE, RESTORE };
enum { PATIENCE = 60, MOST_NOISE = 1 << 22 }; /* seconds, and bytes, before a worker's greeting */

static const char GREETING[] = "\x01refoil worker 1\n";

static Status report(Instance *instance, Status status, const char *message) {
    if (instance && instance->logger && message)
        instance->log(instance, status, status == WARNING ? "logStatusWarning" : "logStatusError", message);
    return status;
}

Status fail(Instance *instance, const char *message) { return report(instance, FAILED, message); }

static double *values_of(const Instance *instance) { return (double *)(void *)instance->values.data; }

double time_of(const Instance *instance) { return instance && instance->values.size ? values_of(instance)[0] : 0.0; }

/* Pass over whatever Python prints as it starts. */
static bool greets(Worker *worker) {
    size_t matched = 0;
    char byte;
    for (int k = 0; k < MOST_NOISE && GREETING[matched] && receive_from(worker, &byte, 1, PATIENCE); k++)
        matched = byte == GREETING[matched] ? matched + 1 : byte == GREETING[0];
    return !GREETING[matched];
}

static void try_python(Instance *instance, const char *origin, const char *python, Buffer *tried) {
    if (instance->worker) return;
    size_t size = tried->size;
    append_text(tried, "\n- ");
    append_text(tried, origin);
    append_text(tried, python);
    append_text(tried, ": ");
    Worker *worker = start_worker(python, tried);
    if (worker && greets(worker)) {
        instance->worker = worker;
        if (tried->data) tried->data[tried->size = size] = 0;
    } else if (worker) {
        stop_worker(worker, tried);
    }
}

static bool read_exporter(const char *folder, Buffer *python) {
    Buffer path = {0};
    append_text(&path, folder);
    append_text(&path, "/python.txt");
    bool found = !path.failed && read_file(path.data, python);
    discard(&path);
    while (python->size && (unsigned char)python->data[python->size - 1] <= ' ') python->data[--python->size] = 0;
    return found;
}

bool has_resources(const char *folder) {
    Buffer python = {0};
    bool found = read_exporter(folder, &python);
    discard(&python);
    return found;
}

static Status find_python(Instance *instance) {
    Buffer chosen = {0}, exporter = {0}, tried = {0};
    append_text(&tried, "This FMU needs Python 3.11 or later with refoil. Set REFOIL_PYTHON to it. These did not work:");
    if (read_environment("REFOIL_PYTHON", &chosen)) try_python(instance, "REFOIL_PYTHON, ", chosen.data, &tried);
    bool ignored = chosen.size && !instance->worker;
    if (read_exporter(instance->resources.data, &exporter) && exporter.size)
        try_python(instance, "the one that exported it, ", exporter.data, &tried);
    try_python(instance, "on the PATH, ", "python3", &tried);
    try_python(instance, "on the PATH, ", "python", &tried);
    if (instance->worker) append_text(&tried, "\nAnother one runs it instead.");
    if (ignored || !instance->worker) report(instance, instance->worker ? WARNING : FAILED, tried.data);
    discard(&chosen);
    discard(&exporter);
    discard(&tried);
    return instance->worker ? OK : FAILED;
}

static Status lose_worker(Instance *instance) {
    Buffer why = {0};
    append_text(&why, "The FMU's worker process is lost: ");
    stop_worker(instance->worker, &why);
    instance->worker = NULL;
    fail(instance, why.data);
    discard(&why);
    return FAILED;
}

static bool receive(Instance *instance, size_t size) {
    Buffer *message = &instance->message;
    for (size_t got; message->size < size; message->size += got) {
        if (!reserve(message, size)) return false;
        got = receive_from(instance->worker, message->data + message->size, message->room - message->size - 1, 0);
        if (!got) return false;
    }
    message->data[message->size] = 0;
    return true;
}

/* Send what the host may have set, and take all variables back. A refusal changes nothing. */
static Status exchange(Instance *instance, uint32_t code, const void *data, size_t size, Buffer *answer) {
    if (!instance) return FAILED;
    if (!instance->worker) return fail(instance, "The FMU's worker process is lost. Reset the FMU to start another.");
    Buffer *message = &instance->message;
    Header header = {.code = code, .values = code == LOAD ? 0 : instance->last.settable, .data = (uint32_t)size};
    message->size = message->failed = 0;
    append(message, &header, sizeof header);
    append(message, instance->values.data, header.values * sizeof(double));
    append(message, data, size);
    if (message->failed || header.data != size) return fail(instance, "The FMU is out of memory.");
    if (!send_to(instance->worker, message->data, message->size)) return lose_worker(instance);
    message->size = 0;
    if (!receive(instance, sizeof header)) return lose_worker(instance);
    __builtin_memcpy(&header, message->data, sizeof header);
    size_t numbers = header.values * sizeof(double), text = sizeof header + numbers + header.data;
    if (header.settable > header.values || !receive(instance, text + header.text)) return lose_worker(instance);
    if (header.text) report(instance, header.code == OK ? WARNING : FAILED, message->data + text);
    if (header.code != OK) return FAILED;
    if (!reserve(&instance->values, numbers)) return lose_worker(instance);
    instance->values.size = 0;
    append(&instance->values, message->data + sizeof header, numbers);
    instance->last = header;
    instance->is_stale = code == LOAD;
    if (answer) append(answer, message->data + sizeof header + numbers, header.data);
    return answer && answer->failed ? fail(instance, "The FMU is out of memory.") : OK;
}

Status reset(Instance *instance) {
    if (!instance || (!instance->worker && find_python(instance) != OK)) return FAILED;
    Buffer request = {0};
    append(&request, instance->token.data, instance->token.size + 1);
    append(&request, instance->resources.data, instance->resources.size);
    Status status = exchange(instance, LOAD, request.data, request.size, NULL);
    discard(&request);
    return status;
}

Instance *instantiate(Instance prototype, const char *name, const char *token, const char *resources) {
    Instance *instance = resize(NULL, sizeof *instance);
    if (!instance) return NULL;
    *instance = prototype;
    append_text(&instance->name, name);
    append_text(&instance->token, token);
    append_text(&instance->resources, resources);
    if (!instance->name.failed && !instance->token.failed && !instance->resources.failed && reset(instance) == OK)
        return instance;
    free_instance(instance);
    return NULL;
}

void free_instance(Instance *instance) {
    if (!instance) return;
    if (instance->worker) stop_worker(instance->worker, NULL);
    Buffer *held[] = {&instance->name, &instance->resources, &instance->token, &instance->values, &instance->message};
    for (size_t k = 0; k < sizeof held / sizeof *held; k++) discard(held[k]);
    resize(instance, 0);
}

Status set_start_time(Instance *instance, double time) {
    if (!instance || !instance->last.initializing) return fail(instance, "The FMU has started. Reset it first.");
    values_of(instance)[0] = time;
    return OK;
}

Status initialize(Instance *instance) { return exchange(instance, INITIALIZE, NULL, 0, NULL); }

Status step(Instance *instance, double time, double duration) {
    double span[] = {time, duration};
    return exchange(instance, STEP, span, sizeof span, NULL);
}

static Status refuse_reference(Instance *instance, uint32_t reference, const char *why) {
    Buffer message = {0};
    append_text(&message, "The value reference ");
    append_number(&message, reference);
    append_text(&message, reference < instance->last.values ? why : " is not one of this FMU's.");
    fail(instance, message.data);
    discard(&message);
    return FAILED;
}

Status get_values(Instance *instance, const uint32_t references[], size_t count, double values[]) {
    if (!instance) return FAILED;
    for (size_t k = 0; k < count; k++) {
        if (references[k] >= instance->last.values) return refuse_reference(instance, references[k], "");
        bool is_due = instance->is_stale && references[k] >= instance->last.settable;
        if (is_due && exchange(instance, UPDATE, NULL, 0, NULL) != OK) return FAILED;
        values[k] = values_of(instance)[references[k]];
    }
    return OK;
}

Status set_values(Instance *instance, const uint32_t references[], size_t count, const double values[]) {
    if (!instance) return FAILED;
    for (size_t k = 0; k < count; k++) {
        uint32_t reference = references[k];
        bool is_same = reference < instance->last.values && values_of(instance)[reference] == values[k];
        if (!is_same && (reference == 0 || reference >= instance->last.settable))
            return refuse_reference(instance, reference, " is not an input. Set parameters before initialization.");
    }
    for (size_t k = 0; k < count; k++) values_of(instance)[references[k]] = values[k];
    instance->is_stale = instance->last.initializing;
    return OK;
}

/* Hand a filled state to the host, in place of the one that it may have passed for reuse. */
static Status hand_over(Instance *instance, Buffer *filled, Buffer **state) {
    if (state && !*state && !filled->failed && (*state = resize(NULL, sizeof **state))) **state = (Buffer){0};
    if (!state || !*state || filled->failed) {
        discard(filled);
        return fail(instance, "There is no room for the FMU's state.");
    }
    discard(*state);
    **state = *filled;
    return OK;
}

Status get_state(Instance *instance, Buffer **state) {
    Buffer saved = {0};
    return exchange(instance, SAVE, NULL, 0, &saved) == OK ? hand_over(instance, &saved, state) : FAILED;
}

Status set_state(Instance *instance, const Buffer *state) {
    return state ? exchange(instance, RESTORE, state->data, state->size, NULL) : fail(instance, "The state is NULL.");
}

Status free_state(Buffer **state) {
    if (state && *state) {
        discard(*state);
        *state = resize(*state, 0);
    }
    return OK;
}

Status state_size(Instance *instance, const Buffer *state, size_t *size) {
    *size = state ? state->size : 0;
    return state ? OK : fail(instance, "The state is NULL.");
}

Status serialize(Instance *instance, const Buffer *state, void *bytes, size_t size) {
    if (!state || size < state->size) return fail(instance, "The state is NULL, or larger than the room for it.");
    for (size_t k = 0; k < size; k++) ((char *)bytes)[k] = k < state->size ? state->data[k] : ' ';
    return OK;
}

Status deserialize(Instance *instance, const void *bytes, size_t size, Buffer **state) {
    Buffer saved = {0};
    append(&saved, bytes, size);
    if (state) *state = NULL; /* here it is only an output */
    return hand_over(instance, &saved, state);
}
