#include "formats/io/buffer.h"

#include "formats/io/number.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 256 };

char *buffer_reserve(text_buffer *b, size_t count)
{
    if (b->failed)
        return NULL;
    if (count < b->capacity - b->length)
        return b->data + b->length;
    b->failed = count > SIZE_MAX / 4 - b->length;
    if (b->failed)
        return NULL;
    size_t capacity = b->capacity ? 2 * b->capacity : FIRST_CAPACITY;
    if (capacity <= b->length + count)
        capacity = b->length + count + 1;
    char *grown = realloc(b->data, capacity);
    b->failed = !grown;
    if (!grown)
        return NULL;
    b->data = grown;
    b->capacity = capacity;
    grown[b->length] = '\0';
    return grown + b->length;
}

void buffer_advance(text_buffer *b, size_t count)
{
    b->length += count;
    b->data[b->length] = '\0';
}

void buffer_add_bytes(text_buffer *b, const void *bytes, size_t count)
{
    char *room = buffer_reserve(b, count);
    if (room && count > 0) {
        memcpy(room, bytes, count);
        buffer_advance(b, count);
    }
}

void buffer_add(text_buffer *b, const char *string)
{
    buffer_add_bytes(b, string, strlen(string));
}

void buffer_add_char(text_buffer *b, char c)
{
    buffer_add_bytes(b, &c, 1);
}

void buffer_printf(text_buffer *b, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    b->failed = b->failed || length < 0;
    char *room = buffer_reserve(b, (size_t)length);
    if (!room)
        return;
    va_start(arguments, format);
    vsnprintf(room, (size_t)length + 1, format, arguments);
    va_end(arguments);
    buffer_advance(b, (size_t)length);
}

void buffer_add_number(text_buffer *b, double value)
{
    char *room = buffer_reserve(b, NUMBER_LENGTH);
    if (room)
        buffer_advance(b, number_print(value, room));
}

void buffer_clear(text_buffer *b)
{
    b->length = 0;
    b->failed = false;
    if (b->data)
        b->data[0] = '\0';
}

void buffer_free(text_buffer *b)
{
    free(b->data);
    *b = (text_buffer){0};
}
