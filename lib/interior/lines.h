/* The lines of a model's dense block, their products, and the sums of their outer products.
 * A *thin* line has so few nonzeros, as a limit on one position has, that it is cheaper to visit
 * those than to stream it through a kernel. */
#ifndef LIB_INTERIOR_LINES_H
#define LIB_INTERIOR_LINES_H

#include "lib/arena.h"
#include "lib/dense/linalg.h"

enum { GRAM_LINES = 128 };

typedef struct {
    linalg la;
    int count, order;
    size_t ld;
    double *values; /* line after line, thin ones too */
    bool *thin;
    int *start, *index; /* the nonzeros of the thin lines */
    int *full, full_count;
    double *chunk; /* room for GRAM_LINES lines */
    int *pattern;  /* and for the nonzeros of two thin ones */
} line_block;

/* With `la`, `count`, `order` and `ld` set. Then fill the values, and call lines_find_thin. */
void lines_lay_out(line_block *b, arena *memory);
void lines_find_thin(line_block *b);

/* An entry for each line, y = B x; or a sum of the lines, y = B'x. */
void lines_multiply(const line_block *b, const double *x, double *y);
void lines_combine(const line_block *b, const double *x, double *y);

/* A sum of outer products, in the upper triangle of `sum`. It is complete after a flush. */
typedef struct {
    const line_block *block;
    double *sum;
    int queued;
} gram_sum;

/* Add weight v v', where v is `line` less `ratio` times `other`. */
void gram_sum_add(gram_sum *g, double weight, int line, double ratio, int other);

/* Add v v', where v is what the caller then writes to the place that this returns. */
double *gram_sum_next(gram_sum *g);
void gram_sum_flush(gram_sum *g);

#endif
