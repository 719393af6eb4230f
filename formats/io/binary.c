#include "formats/io/binary.h"

#include "lib/arrays.h"
#include "lib/kernels/kernels.h"

#include <math.h>
#include <string.h>

uint64_t binary_unsigned(const void *bytes, size_t width, bool big_endian)
{
    uint64_t value = 0;
    if (width == sizeof value && big_endian == HOST_IS_BIG_ENDIAN) {
        memcpy(&value, bytes, sizeof value);
        return value;
    }
    for (size_t k = 0; k < width; k++)
        value = value << 8 | ((const unsigned char *)bytes)[big_endian ? k : width - 1 - k];
    return value;
}

/* IEEE binary16: a sign, 5 bits of exponent and 10 of fraction. */
static double from_half(unsigned bits)
{
    const int exponent = (int)(bits >> 10 & 31), fraction = (int)(bits & 1023);
    const double size = exponent == 31  ? (fraction ? NAN : INFINITY)
                        : exponent == 0 ? ldexp(fraction, -24)
                                        : ldexp(fraction + 1024, exponent - 25);
    return bits >> 15 ? -size : size;
}

double binary_element(const void *elements, size_t i, element_type type)
{
    const uint64_t bits =
        binary_unsigned((const char *)elements + i * type.width, type.width, type.big_endian);
    if (type.kind == 'u')
        return (double)bits;
    if (type.kind == 'i') {
        const uint64_t sign = (uint64_t)1 << (8 * type.width - 1) % 64;
        return (double)(int64_t)((bits ^ sign) - sign);
    }
    const union {
        uint64_t bits;
        double value;
    } wide = {bits};
    const union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)bits};
    return type.width == 8 ? wide.value : type.width == 4 ? narrow.value : from_half(narrow.bits);
}

/* The elements need not be aligned, so a transposition takes them through a small buffer. */
static void copy_native(matrix *out, const char *elements, bool by_columns)
{
    enum { SIDE = 64 };
    const size_t m = (size_t)out->rows, n = (size_t)out->cols;
    if (!by_columns) {
        memcpy(out->values, elements, m * n * sizeof(double));
        return;
    }
    double square[SIDE][SIDE];
    for (int j = 0; j < out->cols; j += SIDE) {
        for (int i = 0; i < out->rows; i += SIDE) {
            const panel columns = {fewer(SIDE, out->cols - j), fewer(SIDE, out->rows - i), *square,
                                   SIDE, false};
            for (int k = 0; k < columns.rows; k++)
                memcpy(square[k], elements + ((size_t)(j + k) * m + (size_t)i) * sizeof(double),
                       (size_t)columns.cols * sizeof(double));
            kernels_best()->transpose(&columns, out->values + (size_t)i * n + j, n);
        }
    }
}

bool binary_to_matrix(matrix *out, int rows, int cols, const void *elements, element_type type,
                      bool by_columns)
{
    enum { TILE = 16 }; /* rows at a time, so that a transposition stays in the cache */
    if (!matrix_create_dense(out, rows, cols))
        return false;
    const size_t m = (size_t)rows, n = (size_t)cols, tile = by_columns ? TILE : 1;
    if (binary_is_native(type)) {
        copy_native(out, elements, by_columns);
        return true;
    }
    for (size_t first = 0; n > 0 && first < m; first += tile)
        for (size_t j = 0; j < n; j++)
            for (size_t i = first; i < first + tile && i < m; i++)
                out->values[i * n + j] =
                    binary_element(elements, by_columns ? j * m + i : i * n + j, type);
    return true;
}

void binary_add(text_buffer *out, uint64_t value, size_t width)
{
    unsigned char bytes[sizeof value];
    for (size_t k = 0; k < sizeof value; k++)
        bytes[k] = (unsigned char)(value >> 8 * k);
    buffer_add_bytes(out, bytes, width);
}
