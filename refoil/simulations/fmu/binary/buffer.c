#include "system.h"

bool reserve(Buffer *buffer, size_t size) {
    if (size >= buffer->room) {
        char *data = size < (size_t)-1 / 4 ? resize(buffer->data, 2 * size + 64) : NULL;
        if (!data) {
            buffer->failed = true;
            return false;
        }
        buffer->data = data;
        buffer->room = 2 * size + 64;
    }
    return true;
}

void append(Buffer *buffer, const void *bytes, size_t size) {
    if (reserve(buffer, buffer->size + size)) {
        if (size) __builtin_memcpy(buffer->data + buffer->size, bytes, size);
        buffer->data[buffer->size += size] = 0;
    }
}

void append_text(Buffer *buffer, const char *text) {
    for (append(buffer, "", 0); text && *text; text++) append(buffer, text, 1);
}

void append_number(Buffer *buffer, unsigned long number) {
    if (number >= 10) append_number(buffer, number / 10);
    append(buffer, &"0123456789"[number % 10], 1);
}

void discard(Buffer *buffer) {
    resize(buffer->data, 0);
    *buffer = (Buffer){0};
}
