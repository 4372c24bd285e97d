/* The calls of FMI 2.0 for co-simulation. */
#include "instance.h"

typedef void Logger(void *environment, const char *name, Status status, const char *category, const char *format, ...);
typedef struct {
    Logger *logger;
    void *unused[3], *environment;
} Callbacks;

enum { CO_SIMULATION = 1, DISCARD = 2, LAST_SUCCESSFUL_TIME = 2, TERMINATED = 3 };

/* The message is a format, in which % and # stand for themselves only if doubled. */
static void log_message(Instance *instance, Status status, const char *category, const char *message) {
    Buffer format = {0};
    for (; *message; message++)
        for (int k = 0; k <= (*message == '%' || *message == '#'); k++) append(&format, message, 1);
    Logger *logger = (Logger *)instance->logger;
    if (format.data) logger(instance->environment, instance->name.data, status, category, format.data);
    discard(&format);
}

static const char *after(const char *text, const char *start) {
    for (; *start; text++, start++)
        if (*text != *start && !(*start >= 'a' && (*text | 0x20) == *start)) return NULL;
    return text;
}

static int hexadecimal(char digit) {
    if (digit >= '0' && digit <= '9') return digit - '0';
    return (digit | 0x20) >= 'a' && (digit | 0x20) <= 'f' ? (digit | 0x20) - 'a' + 10 : -1;
}

/* Return the path in a file URI, still encoded. That of another server keeps its two slashes. */
static const char *path_in(const char *uri) {
    const char *path = after(uri, "file:") ? after(uri, "file:") : uri;
    if (after(path, "//localhost/")) path = after(path, "//localhost");
    if (after(path, "///")) path += 2;
#ifdef _WIN32
    const char *drive = path;
    while (*drive == '/') drive++;
    if (*drive && (drive[1] == ':' || after(drive + 1, "%3a"))) return drive;
#endif
    return path;
}

static void decode(const char *text, Buffer *path) {
    for (append_text(path, ""); *text; text++) {
        char byte = *text;
        if (byte == '%' && hexadecimal(text[1]) >= 0 && hexadecimal(text[2]) >= 0) {
            byte = (char)(16 * hexadecimal(text[1]) + hexadecimal(text[2]));
            text += 2;
        }
        append(path, &byte, 1);
    }
}

EXPORT const char *fmi2GetTypesPlatform(void) { return "default"; }
EXPORT const char *fmi2GetVersion(void) { return "2.0"; }

EXPORT Instance *fmi2Instantiate(const char *name, int type, const char *guid, const char *uri, const Callbacks *host,
                                 int visible, int logging) {
    (void)visible, (void)logging;
    Instance prototype = {.log = log_message};
    if (host) prototype.logger = (void (*)(void))host->logger, prototype.environment = host->environment;
    if (type != CO_SIMULATION) {
        prototype.name.data = (char *)name;
        fail(&prototype, "This FMU is for co-simulation only.");
        return NULL;
    }
    const char *raw = path_in(uri ? uri : "");
    Buffer decoded = {0};
    decode(raw, &decoded);
    bool is_plain = !has_resources(decoded.data) && has_resources(raw); /* some hosts do not encode */
    Instance *instance = instantiate(prototype, name, guid, is_plain ? raw : decoded.data);
    discard(&decoded);
    return instance;
}

EXPORT Status fmi2SetupExperiment(Instance *instance, int has_tolerance, double tolerance, double start) {
    (void)has_tolerance, (void)tolerance;
    return set_start_time(instance, start);
}

EXPORT void fmi2FreeInstance(Instance *instance) { free_instance(instance); }
EXPORT Status fmi2SetDebugLogging(void) { return OK; }
EXPORT Status fmi2EnterInitializationMode(void) { return OK; }
EXPORT Status fmi2ExitInitializationMode(Instance *instance) { return initialize(instance); }
EXPORT Status fmi2Terminate(void) { return OK; }
EXPORT Status fmi2Reset(Instance *instance) { return reset(instance); }
EXPORT Status fmi2DoStep(Instance *instance, double time, double duration) { return step(instance, time, duration); }

EXPORT Status fmi2GetReal(Instance *instance, const uint32_t references[], size_t count, double values[]) {
    return get_values(instance, references, count, values);
}

EXPORT Status fmi2SetReal(Instance *instance, const uint32_t references[], size_t count, const double values[]) {
    return set_values(instance, references, count, values);
}

EXPORT int fmi2GetRealStatus(Instance *instance, int kind, double *value) {
    *value = time_of(instance);
    return kind == LAST_SUCCESSFUL_TIME ? OK : DISCARD;
}

EXPORT int fmi2GetBooleanStatus(Instance *instance, int kind, int *value) {
    (void)instance, *value = 0;
    return kind == TERMINATED ? OK : DISCARD;
}

#define NO_STATUS(name, Type, nothing) \
    EXPORT int name(Instance *instance, int kind, Type *value) { \
        (void)instance, (void)kind, *value = nothing; \
        return DISCARD; \
    }
NO_STATUS(fmi2GetStatus, int, OK)
NO_STATUS(fmi2GetIntegerStatus, int, 0)
NO_STATUS(fmi2GetStringStatus, const char *, "")

STATE_CALLS(fmi2, FMUstate, DeSerialize)

NO_SUCH_VARIABLES(fmi2GetInteger)
NO_SUCH_VARIABLES(fmi2GetBoolean)
NO_SUCH_VARIABLES(fmi2GetString)
NO_SUCH_VARIABLES(fmi2SetInteger)
NO_SUCH_VARIABLES(fmi2SetBoolean)
NO_SUCH_VARIABLES(fmi2SetString)
UNSUPPORTED(fmi2GetDirectionalDerivative)
UNSUPPORTED(fmi2SetRealInputDerivatives)
UNSUPPORTED(fmi2GetRealOutputDerivatives)
UNSUPPORTED(fmi2CancelStep)
