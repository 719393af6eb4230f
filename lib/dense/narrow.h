/* Short rows leave much of a vector idle, so many of them are better transposed, a band at a time.
 */
#ifndef LIB_DENSE_NARROW_H
#define LIB_DENSE_NARROW_H

#include "lib/matrix.h"

enum { NARROW_COLUMNS = 12, NARROW_BAND = 256 };

static inline bool is_narrow(const matrix *a)
{
    return !a->start && a->cols <= NARROW_COLUMNS && a->rows >= NARROW_BAND / 4;
}

#endif
