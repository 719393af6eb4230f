#include "formats/io/number.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Whole numbers below this fit an int, and are their own shortest digits. */
#define SMALL_WHOLE 1e9

/* digits * 10^exponent */
typedef struct {
    uint64_t digits;
    int exponent;
} decimal;

/* Any magnitude, slowly: the first precision that reads back. For a few powers of two, that is one
 * digit more than need be. */
static decimal shortest_by_trial(double value)
{
    char printed[NUMBER_LENGTH];
    int precision = value < DBL_MIN ? 0 : DBL_DIG - 1;
    do
        snprintf(printed, sizeof printed, "%.*e", precision++, value);
    while (strtod(printed, NULL) != value && precision < DBL_DECIMAL_DIG);
    decimal d = {0, 0};
    const char *c = printed;
    for (; *c != 'e'; c++)
        if (*c >= '0' && *c <= '9')
            d.digits = 10 * d.digits + (uint64_t)(*c - '0');
    d.exponent = (int)strtol(c + 1, NULL, 10) - (precision - 1);
    return d;
}

#ifdef __SIZEOF_INT128__
typedef unsigned __int128 wide;

enum { FRACTION_BITS = 52, EXPONENT_BIAS = 1075, LARGEST_WIDE_POWER_OF_FIVE = 55 };

static wide power_of_five(int exponent)
{
    static const uint64_t low[8] = {1, 5, 25, 125, 625, 3125, 15625, 78125};
    const wide eighth = 390625, sixteenth = eighth * eighth, thirty_second = sixteenth * sixteenth;
    return (exponent & 32 ? thirty_second : 1) * (exponent & 16 ? sixteenth : 1) *
           (exponent & 8 ? eighth : 1) * low[exponent % 8];
}

/* a b / 2^shift, made odd when inexact, so that it compares with even numbers as the true value. */
static uint64_t scale_to_odd(uint64_t a, wide b, int shift)
{
    if (shift < 64) { /* the quotient fits 64 bits, so the product fits 128 */
        const bool lost = (a * b & (((wide)1 << shift) - 1)) != 0;
        return (uint64_t)(a * b >> shift) | lost;
    }
    const wide low = (wide)a * (uint64_t)b;
    const wide high = (wide)a * (uint64_t)(b >> 64) + (low >> 64);
    const bool lost = (uint64_t)low != 0 || (high & (((wide)1 << (shift - 64)) - 1)) != 0;
    return (uint64_t)(high >> (shift - 64)) | lost;
}

/* Giulietti's Schubfach, in exact integers. With 10^k just under the spacing of doubles, the
 * reals that round to c 2^q include at least one multiple of 10^k and at most one of 10^(k+1). */
static decimal shortest(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const uint64_t one = (uint64_t)1 << FRACTION_BITS, c = (bits & (one - 1)) | one;
    const int q = (int)(bits >> FRACTION_BITS) - EXPONENT_BIAS;
    const bool lopsided = c == one; /* the double below a power of two is half as far away */
    /* floor(log10 of the spacing), with log10 2 and log10 4/3 in units of 2^-20. */
    const int k = (q * 315653 - (lopsided ? 131008 : 0)) >> 20;
    if (q >= 0 || -k > LARGEST_WIDE_POWER_OF_FIVE)
        return shortest_by_trial(value);

    /* In quarters of 10^k. The ends of the interval round to c only when c is even. */
    const wide five = power_of_five(-k);
    const uint64_t middle = scale_to_odd(4 * c, five, k - q);
    const uint64_t low = scale_to_odd(4 * c - (lopsided ? 1 : 2), five, k - q) + c % 2;
    const uint64_t high = scale_to_odd(4 * c + 2, five, k - q) - c % 2;
    const uint64_t below = middle / 4, tens = below / 10;
    if (low <= 40 * tens)
        return (decimal){tens, k + 1};
    if (40 * (tens + 1) <= high)
        return (decimal){tens + 1, k + 1};
    const bool nearer_above = middle % 4 == 3 || (middle % 4 == 2 && below % 2 == 1);
    const bool above = low > 4 * below || (nearer_above && 4 * (below + 1) <= high);
    return (decimal){below + above, k};
}
#else
#define shortest shortest_by_trial
#endif

/* Write the digits so that they stop just before `end`; return where they start. */
static char *digits_before(char *end, uint64_t number, int least)
{
    const char *const padded = end - least;
    for (; number >= 1000; number /= 10000) { /* four digits from one long division */
        const unsigned four = (unsigned)(number % 10000), high = four / 100, low = four % 100;
        end -= 4;
        end[0] = (char)('0' + high / 10);
        end[1] = (char)('0' + high % 10);
        end[2] = (char)('0' + low / 10);
        end[3] = (char)('0' + low % 10);
    }
    for (; number || end > padded; number /= 10)
        *--end = (char)('0' + number % 10);
    return end;
}

static char *put(char *out, const char *from, int count)
{
    memcpy(out, from, (size_t)count);
    return out + count;
}

/* Plain from 0.0001 up to 1e16, as Python prints. */
static char *lay_out(char *out, decimal d)
{
    static const char zeros[] = "0000000000000000";
    for (; d.digits % 10 == 0; d.digits /= 10)
        d.exponent++;
    char scratch[NUMBER_LENGTH];
    char *const end = scratch + sizeof scratch;
    const char *digits = digits_before(end, d.digits, 1);
    const int count = (int)(end - digits), point = count + d.exponent;
    if (point < -3 || point > (int)sizeof zeros - 1) {
        *out++ = digits[0];
        if (count > 1)
            out = put(put(out, ".", 1), digits + 1, count - 1);
        out = put(out, point > 0 ? "e+" : "e-", 2);
        digits = digits_before(end, (uint64_t)abs(point - 1), 2);
        return put(out, digits, (int)(end - digits));
    }
    if (point <= 0)
        return put(put(put(out, "0.", 2), zeros, -point), digits, count);
    if (point >= count)
        return put(put(out, digits, count), zeros, point - count);
    return put(put(put(out, digits, point), ".", 1), digits + point, count - point);
}

size_t number_print(double value, char out[NUMBER_LENGTH])
{
    char *end = out;
    if (signbit(value) && !isnan(value))
        *end++ = '-';
    if (!isfinite(value))
        end = put(end, isnan(value) ? "nan" : "inf", 3);
    else if (value == 0)
        *end++ = '0';
    else if (fabs(value) < SMALL_WHOLE && value == (int)value)
        end = lay_out(end, (decimal){(uint64_t)abs((int)value), 0});
    else
        end = lay_out(end, shortest(fabs(value)));
    *end = '\0';
    return (size_t)(end - out);
}
