/* Bytes that grow at the end. Start from {0}. When memory runs short `failed` is set and later
 * additions do nothing, so one test at the end is enough. */
#ifndef FORMATS_IO_BUFFER_H
#define FORMATS_IO_BUFFER_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char *data; /* NULL until something is added; then always followed by a zero byte */
    size_t length, capacity;
    bool failed;
} text_buffer;

void buffer_add(text_buffer *b, const char *string);
void buffer_add_bytes(text_buffer *b, const void *bytes, size_t count);
void buffer_add_char(text_buffer *b, char c);
__attribute__((format(printf, 2, 3))) void buffer_printf(text_buffer *b, const char *format, ...);

/* As number_print. */
void buffer_add_number(text_buffer *b, double value);

/* Room for `count` more bytes, or NULL. Write there, then call buffer_advance. */
char *buffer_reserve(text_buffer *b, size_t count);
void buffer_advance(text_buffer *b, size_t count);

/* Empty it and keep the memory. */
void buffer_clear(text_buffer *b);
void buffer_free(text_buffer *b);

#endif
