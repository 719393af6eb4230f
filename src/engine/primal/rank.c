#include "src/engine/primal/rank.h"

#include "lib/arrays.h"
#include "lib/dense/linalg.h"

#include <stdlib.h>

/* The first sample costs a few hundredths of C'C, and clears columns that are far from parallel. If
 * the second, larger one has so small an eigenvalue, C'C is too ill-conditioned to be used. */
enum {
    COLUMN_SHARE = 8,
    FEWEST_COLUMNS = 8,
    MOST_COLUMNS = 64,
    ENLARGEMENT = 4,
    ROWS_A_COLUMN = 4
};
#define SUSPECT_EIGENVALUE 1e-2
#define DEPENDENT_EIGENVALUE 1e-9

/* Destroys the block. */
static bool has_eigenvalue_below(double least, int order, double *block)
{
    for (size_t i = 0; i < (size_t)order; i++)
        block[i * ((size_t)order + 1)] *= 1 - least;
    const linalg la = {.k = kernels_for(order)};
    return linalg_cholesky(&la, order, order, block, (size_t)order) < order;
}

bool block_is_singular(const matrix *P, int order, double least)
{
    const size_t ld = (size_t)order;
    double *block = malloc(ld * ld * sizeof *block);
    for (int i = 0; block && i < order; i++)
        copy_values(block + (size_t)i * ld, matrix_get_row(P, i).values, order);
    const bool singular = block && has_eigenvalue_below(least, order, block);
    free(block);
    return singular;
}

/* Neighbouring columns, since a kernel's are the most alike; from the end of each half of C, since
 * a split into x+ and x- repeats them there. */
static bool sample_has_eigenvalue_below(double least, const matrix *C, int wanted)
{
    const int half = fewer(wanted, C->cols) / 2, order = 2 * half;
    const int rows = fewer(ROWS_A_COLUMN * order, C->rows);
    const size_t ld = (size_t)order;
    double *gram = malloc((ld + (size_t)rows) * ld * sizeof *gram);
    if (!gram)
        return false;
    double *sample = gram + ld * ld;
    for (int r = 0; r < rows; r++) {
        const double *row = matrix_get_row(C, (int)((long)r * C->rows / rows)).values;
        copy_values(sample + (size_t)r * ld, row + C->cols / 2 - half, half);
        copy_values(sample + (size_t)r * ld + half, row + C->cols - half, half);
    }
    kernels_for(order)->gemm(&(product){.m = order,
                                        .n = order,
                                        .k = rows,
                                        .alpha = 1,
                                        .a = sample,
                                        .a_row = 1,
                                        .a_col = ld,
                                        .b = sample,
                                        .ldb = ld,
                                        .c = gram,
                                        .ldc = ld});
    for (size_t i = 0; i < ld; i++)
        gram[i * (ld + 1)] += gram[i * (ld + 1)] == 0; /* the sample missed this column */
    const bool dependent = has_eigenvalue_below(least, order, gram);
    free(gram);
    return dependent;
}

bool sample_is_dependent(const matrix *C)
{
    const int columns = more(FEWEST_COLUMNS, fewer(C->cols / COLUMN_SHARE, MOST_COLUMNS));
    return sample_has_eigenvalue_below(SUSPECT_EIGENVALUE, C, columns) &&
           sample_has_eigenvalue_below(DEPENDENT_EIGENVALUE, C, ENLARGEMENT * columns);
}
