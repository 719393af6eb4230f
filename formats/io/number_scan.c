#include "formats/io/number.h"

#include "formats/io/binary.h"
#include "formats/io/span.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    EXACT_DIGITS = 19,     /* fit in 64 bits */
    DECIDING_DIGITS = 770, /* of later ones it only matters whether any is not zero */
    EXACT_DOUBLE_POWER = 22,
    EXACT_LONG_POWER = 27,
    EXPONENT_CAP = 100000000 /* far beyond any double, and far from overflow */
};

static const long double powers_of_ten[EXACT_LONG_POWER + 1] = {
    1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,
    1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L,
    1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};

/* One operation on exact operands rounds correctly. In long double a second rounding follows,
 * which is harmless unless the first lands halfway between two doubles. */
static bool convert_quickly(uint64_t digits, long exponent, double *value)
{
    const long size = labs(exponent);
    if (FLT_EVAL_METHOD == 0 && digits >> DBL_MANT_DIG == 0 && size <= EXACT_DOUBLE_POWER) {
        const double power = (double)powers_of_ten[size];
        *value = exponent < 0 ? (double)digits / power : (double)digits * power;
        return true;
    }
    if (LDBL_MANT_DIG != 64 || size > EXACT_LONG_POWER)
        return false;
    const long double near = exponent < 0 ? (long double)digits / powers_of_ten[size]
                                          : (long double)digits * powers_of_ten[size];
    *value = (double)near;
    const long double mirrored = near + (near - *value);
    return near == *value || mirrored != (double)mirrored;
}

/* The digits of [at, end), its point skipped, times 10^exponent. No locale can misread this. */
static double convert_slowly(const char *at, const char *end, long exponent)
{
    char plain[DECIDING_DIGITS + NUMBER_LENGTH] = "0";
    size_t count = 1;
    for (; at < end; at++) {
        if (*at == '.' || (*at == '0' && count == 1))
            continue;
        if (count <= DECIDING_DIGITS) {
            plain[count++] = *at;
            continue;
        }
        exponent++;
        if (*at != '0')
            plain[count - 1] = '1';
    }
    snprintf(plain + count, sizeof plain - count, "e%ld", exponent);
    return strtod(plain, NULL);
}

/* Eight digits at once, in the bytes of one word: pairs, then fours, then the whole. */
static bool scan_eight(const char *at, uint64_t *sum)
{
    const uint64_t ones = 0x0101010101010101U;
    uint64_t word;
    memcpy(&word, at, sizeof word);
    word ^= '0' * ones;
    if (HOST_IS_BIG_ENDIAN || ((word | (word + 6 * ones)) & 0xF0 * ones) != 0)
        return false;
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FFU;
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFFU;
    *sum = *sum * 100000000 + (uint32_t)(word * 10000 + (word >> 32));
    return true;
}

static inline const char *scan_digits(const char *at, const char *end, uint64_t *digits)
{
    uint64_t sum = *digits;
    while (end - at >= 8 && scan_eight(at, &sum))
        at += 8;
    for (; at < end && is_digit(*at); at++)
        sum = 10 * sum + (uint64_t)(*at - '0');
    *digits = sum;
    return at;
}

/* `at` is on the letter. Without digits after it there is no exponent. */
static const char *scan_exponent(const char *at, const char *end, long *exponent)
{
    const char *c = at + 1;
    const bool negative = c < end && *c == '-';
    c += c < end && (*c == '-' || *c == '+');
    if (c == end || !is_digit(*c))
        return at;
    long size = 0;
    for (; c < end && is_digit(*c); c++)
        size = size < EXPONENT_CAP ? 10 * size + (*c - '0') : size;
    *exponent += negative ? -size : size;
    return c;
}

static const char *scan_unsigned(const char *at, const char *end, bool fortran, double *value)
{
    const char *const first = at;
    uint64_t digits = 0;
    long exponent = 0;
    at = scan_digits(at, end, &digits);
    long count = at - first;
    if (at < end && *at == '.') {
        const char *const fraction = at + 1;
        at = scan_digits(fraction, end, &digits);
        exponent = fraction - at;
        count -= exponent;
    }
    if (count == 0)
        return NULL;
    const char *const last = at;
    if (at < end && (*at == 'e' || *at == 'E' || (fortran && (*at == 'd' || *at == 'D'))))
        at = scan_exponent(at, end, &exponent);
    for (const char *c = first; count > EXACT_DIGITS && (*c == '0' || *c == '.'); c++)
        count -= *c == '0';
    if (count > EXACT_DIGITS || !convert_quickly(digits, exponent, value))
        *value = convert_slowly(first, last, exponent);
    return at;
}

const char *number_scan(const char *at, const char *end, double *value)
{
    const bool negative = at < end && *at == '-';
    at = scan_unsigned(at + (negative || (at < end && *at == '+')), end, false, value);
    if (at && negative)
        *value = -*value;
    return at;
}

bool number_parse(const char *at, const char *end, double *value)
{
    if (at == end)
        return false;
    static const char minus[] = "\u2212";
    const bool typographic = end - at > 3 && memcmp(at, minus, 3) == 0;
    const bool negative = typographic || *at == '-';
    at += typographic ? 3 : negative || *at == '+';
    if (scan_unsigned(at, end, true, value) != end) {
        if (span_is_any((span){at, end}, "inf|infinity|\u221e"))
            *value = INFINITY;
        else if (span_is((span){at, end}, "nan"))
            *value = NAN;
        else
            return false;
    }
    if (negative)
        *value = -*value;
    return true;
}
