/* Numbers as binary files store them: any width, either byte order, not aligned. */
#ifndef FORMATS_IO_BINARY_H
#define FORMATS_IO_BINARY_H

#include "formats/io/buffer.h"
#include "lib/matrix.h"

#include <stdint.h>

#define HOST_IS_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

typedef struct {
    char kind; /* 'f', 'i' or 'u', as in NumPy */
    bool big_endian;
    unsigned width; /* 1, 2, 4 or 8; a float has at least 2 */
} element_type;

/* Whether the elements are this machine's doubles. */
static inline bool binary_is_native(element_type type)
{
    return type.kind == 'f' && type.width == sizeof(double) &&
           type.big_endian == HOST_IS_BIG_ENDIAN;
}

uint64_t binary_unsigned(const void *bytes, size_t width, bool big_endian);
double binary_element(const void *elements, size_t i, element_type type);

/* A dense matrix from elements stored row after row, or column after column. */
bool binary_to_matrix(matrix *out, int rows, int cols, const void *elements, element_type type,
                      bool by_columns);

/* Append the low `width` bytes, least significant first. */
void binary_add(text_buffer *out, uint64_t value, size_t width);

#endif
