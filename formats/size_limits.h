/* What a file may ask of a reader. Each limit is tested before the memory is taken, and
 * docs/formats.md states them all. */
#ifndef FORMATS_SIZE_LIMITS_H
#define FORMATS_SIZE_LIMITS_H

#include <stddef.h>

/* One text file, JSON line or array, after decompression: 2 GiB, less one so that counts fit int.
 */
#define MAX_BYTES ((size_t)0x7FFFFFFF)
#define MAX_DENSE_ENTRIES (MAX_BYTES / sizeof(double))
#define BEYOND_LIMITS "is larger than the limits of 20 million rows or columns and 2 GiB"

enum {
    MAX_DIMENSION = 20000000, /* rows or columns; the largest public QP has 300,000 */
    MAX_NESTING = 32,         /* lists, objects and structs; a problem needs 4 */
    MAX_KEYS = 10000,         /* variables in a MAT or NPZ file */

    /* Model files shrink 5 to 30 times. Past the allowance, far more than that is a bomb. */
    GZIP_ALLOWANCE = 256 << 20,
    MAX_GZIP_RATIO = 100,
    DEFLATE_RATIO = 1032, /* the most that deflate can reach: a larger stated size is false */

    /* Of the problem files that we write. One with lasso or smooth states the newest, so that a
     * reader of format 1 refuses it and does not drop the term. */
    FORMAT_VERSION = 1,
    NEWEST_FORMAT = 2
};

#endif
