/* A host for FMI 2 or, with -DFMI3, FMI 3, declared by the standard's own headers. Usage: host LIBRARY TOKEN RESOURCES

Each line of its input is "command instance a b c", and is answered by "= status value". Log messages start with "log". */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef _WIN32
#include <windows.h>
#define dlopen(path, mode) LoadLibraryA(path)
#define dlsym(library, name) (void (*)(void)) GetProcAddress(library, name)
#else
#include <dlfcn.h>
#include <pthread.h>
#endif

static void *library, *instances[8], *state;
static double a, b, c;

#ifdef FMI3
#include "fmi3FunctionTypes.h"
#define CALL(two, three) ((fmi3##three##TYPE *)dlsym(library, "fmi3" #three))
#define BOTH(name) CALL(name, name)
#define AND(...) , __VA_ARGS__
static void say(void *host, fmi3Status status, const char *category, const char *message) {
    printf("log %d %s %s\n", status + (host != NULL), category, message);
}
#else
#include "fmi2FunctionTypes.h"
#define CALL(two, three) ((fmi2##two##TYPE *)dlsym(library, "fmi2" #two))
#define BOTH(name) CALL(name, name)
#define AND(...)
static void say(void *host, const char *name, fmi2Status status, const char *category, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    printf("log %d %s %s ", status + (host != NULL), category, name);
    vprintf(format, arguments);
    puts("");
    va_end(arguments);
}
#endif

static int step(void *fmu, double time, double duration) {
#ifdef FMI3
    bool event = true, ends = true, early = true;
    double reached = -1.0;
    int status = BOTH(DoStep)(fmu, time, duration, false, &event, &ends, &early, &reached);
    return event || ends || early || (!status && reached != time + duration) ? 99 : status;
#else
    return BOTH(DoStep)(fmu, time, duration, 0);
#endif
}

/* Take c steps of b from the time a. */
static void *steps(void *fmu) {
    int status = 0;
    for (int k = 0; k < c && !status; k++) status = step(fmu, a + k * b, b);
    return (void *)(size_t)status;
}

static int start(void *fmu, double time) {
#ifdef FMI3
    int status = BOTH(EnterInitializationMode)(fmu, false, 0.0, time, false, 0.0);
#else
    int status = BOTH(SetupExperiment)(fmu, 0, 0.0, time, 0, 0.0) | BOTH(EnterInitializationMode)(fmu);
#endif
    return status | BOTH(ExitInitializationMode)(fmu);
}

/* Through bytes, of which the share `kept` arrives. */
static int restore(void *fmu, double kept) {
    size_t size = 0;
    void *copy = NULL;
    int status = CALL(SerializedFMUstateSize, SerializedFMUStateSize)(fmu, state, &size);
    void *bytes = malloc(size);
    status |= CALL(SerializeFMUstate, SerializeFMUState)(fmu, state, bytes, size);
    status |= CALL(DeSerializeFMUstate, DeserializeFMUState)(fmu, bytes, (size_t)(kept * (double)size), &copy);
    status |= CALL(SetFMUstate, SetFMUState)(fmu, copy);
    free(bytes);
    return status | CALL(FreeFMUstate, FreeFMUState)(fmu, &copy);
}

int main(int count, char **arguments) {
    char command[16];
    if (count != 4 || !(library = dlopen(arguments[1], RTLD_NOW))) return 2;
    for (int k, status; scanf("%15s %d %lf %lf %lf", command, &k, &a, &b, &c) == 5; fflush(stdout)) {
        void *fmu = instances[k];
        unsigned reference = (unsigned)a;
        status = 0;
        if (!strcmp(command, "new")) {
#ifdef FMI3
            fmu = BOTH(InstantiateCoSimulation)("shell", arguments[2], arguments[3], 0, 0, 0, 0, NULL, 0, NULL, say, NULL);
#else
            static const fmi2CallbackFunctions callbacks = {say, calloc, free, NULL, NULL};
            fmu = BOTH(Instantiate)("shell", fmi2CoSimulation, arguments[2], arguments[3], &callbacks, 0, 0);
#endif
            status = (instances[k] = fmu) ? 0 : 3;
        }
        if (!strcmp(command, "start")) status = start(fmu, a);
        if (!strcmp(command, "set")) status = CALL(SetReal, SetFloat64)(fmu, &reference, 1, &b AND(1));
        if (!strcmp(command, "get")) status = CALL(GetReal, GetFloat64)(fmu, &reference, 1, &b AND(1));
        if (!strcmp(command, "step")) status = (int)(size_t)steps(fmu);
        if (!strcmp(command, "save")) status = CALL(GetFMUstate, GetFMUState)(fmu, &state);
        if (!strcmp(command, "restore")) status = restore(fmu, a);
        if (!strcmp(command, "reset")) status = BOTH(Reset)(fmu);
        if (!strcmp(command, "free")) BOTH(FreeInstance)(fmu);
#ifndef _WIN32
        if (!strcmp(command, "together")) {
            pthread_t threads[8];
            void *result;
            for (int j = 0; j < 8; j++) pthread_create(&threads[j], NULL, steps, instances[j]);
            for (int j = 0; j < 8; j++) pthread_join(threads[j], &result), status |= (int)(size_t)result;
        }
#endif
        printf("= %d %.17g\n", status, b);
    }
    return 0;
}
