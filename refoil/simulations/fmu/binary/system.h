/* What differs between operating systems: memory, files and the worker process. Text is UTF-8. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

#define WORKER_MODULE "refoil.simulations.fmu.worker"

/* Bytes that grow, and always end in a zero that `size` does not count. */
typedef struct {
    char *data;
    size_t size, room;
    bool failed; /* memory ran out */
} Buffer;

bool reserve(Buffer *buffer, size_t size);
void append(Buffer *buffer, const void *bytes, size_t size);
void append_text(Buffer *buffer, const char *text);
void append_number(Buffer *buffer, unsigned long number);
void discard(Buffer *buffer);

/* Like realloc; a size of zero frees. */
void *resize(void *memory, size_t size);
bool read_file(const char *path, Buffer *content);
bool read_environment(const char *name, Buffer *value);

typedef struct Worker Worker;

/* Run the worker's module in this Python, or say in `why` why not. */
Worker *start_worker(const char *python, Buffer *why);
bool send_to(Worker *worker, const void *bytes, size_t size);
/* Wait for some bytes, at most `patience` seconds if that is not zero. None come once the worker has ended. */
size_t receive_from(Worker *worker, void *bytes, size_t room, int patience);
/* End the worker if it still runs, and free it. `why`, if given, gets how it ended and what it last printed. */
void stop_worker(Worker *worker, Buffer *why);

enum { LAST_WORDS = 1500 }; /* bytes of what it printed */
