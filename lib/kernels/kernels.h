/* The inner loops, written once (the *_body.h files) and compiled for each instruction set.
 * Dense matrices are stored by rows, `ld` entries apart. Nothing needs alignment. */
#ifndef LIB_KERNELS_KERNELS_H
#define LIB_KERNELS_KERNELS_H

#include "lib/matrix.h"

/* A dense matrix. With `upper`, what is stored below the diagonal is zero, and may be skipped. */
typedef struct {
    int rows, cols;
    const real *values;
    size_t ld;
    bool upper;
} panel;

/* Constraints low <= value <= high, each excused up to its tolerance. */
typedef struct {
    int count;
    real *value, *low, *high, *tolerance, *weight;
    real *score; /* weight times the violation beyond the tolerance */
} price_list;

/* Entries of c below the diagonal are not wanted and may be overwritten; or b is zero below, or
 * above, its diagonal. */
typedef enum { PRODUCT_FULL, PRODUCT_C_UPPER, PRODUCT_B_UPPER, PRODUCT_B_LOWER } product_shape;

/* c (m by n) = alpha a b, plus c if `accumulate`. Entry (i, p) of a is a[i a_row + p a_col].
 * The diagonal that `shape` speaks of is column = row + offset. */
typedef struct {
    int m, n, k;
    real alpha;
    const real *a;
    size_t a_row, a_col;
    const real *b;
    size_t ldb;
    real *c;
    size_t ldc;
    bool accumulate;
    product_shape shape;
    int offset;
} product;

/* An unevaluated sum of two vectors, for about twice the precision. */
typedef struct {
    real *high, *low;
} wide_vector;

/* A'x is summed SUMMED_ROWS rows at a time. A matrix in single precision is stored in bands of
 * SINGLE_BAND rows, each column after column, so that its product needs no sums across a vector. No
 * kernel reaches further than PADDED_COLUMNS into the side of a triangle that it does not need. */
enum { LEAF_ROWS = 8, SUMMED_ROWS = 16, SINGLE_BAND = 64, PADDED_COLUMNS = 32 };

typedef struct {
    const char *name;

    real (*dot)(int n, const real *x, const real *y);
    void (*scale)(int n, real alpha, const real *x, real *y); /* y = alpha x */
    void (*axpy)(int n, real alpha, const real *x, real *y);  /* y += alpha x */
    void (*inverse_roots)(int n, real *x); /* x = 1/sqrt(x), kept finite and positive */
    /* (x, y) = (g0 x + g1 y, g2 x + g3 y) */
    void (*rotate)(int n, const real g[4], real *x, real *y);

    void (*multiply)(const panel *a, const real *x, real *y);                 /* y = A x */
    void (*combine)(const panel *a, real alpha, const real *x, real *y);      /* y += alpha A'x */
    void (*multiply_squares)(const panel *a, const real *x, real *y);         /* y = (A.^2) x */
    void (*solve_upper)(int n, const real *u, size_t ld, real *x);            /* x = U^-1 x */
    void (*solve_upper_transposed)(int n, const real *u, size_t ld, real *x); /* x = U^-T x */

    /* Fill the scores; return where the largest is, or -1 if none is positive. */
    int (*price)(const price_list *list);

    /* Copy a panel to an address before it, which it may overlap. */
    void (*move_back)(const panel *a, real *to);

#ifndef NNQP_EMBEDDED
    /* LEAF_ROWS rows of R'R = H and of S = R^-T, from row `first`, once the rows before have been
     * eliminated. `r` holds the upper triangle of H and gets R right of those rows' own triangle
     * (or, if `factored`, holds R already); `s` starts as the identity. Returns the row after them,
     * or else the first whose pivot is not positive: its row of S is then a v with v'Hv <= 0. */
    int (*eliminate)(int n, int first, real *r, real *s, size_t ld, bool factored);

    /* The same for R alone, on at most LEAF_ROWS rows whose corner is at `r`, of `cols` columns.
     * R is stored whole. Returns how many rows had a positive pivot. */
    int (*cholesky_rows)(int rows, int cols, real *r, size_t ld);

    real (*largest_product)(int n, const real *x, const real *y); /* of the |x_j y_j| */

    void (*combine_squares)(const panel *a, const real *x, real *y); /* y += (A.^2)'x */

    /* For each i of the a->rows in `listed`: y += x_i (row i), and y_i = (row i) x. */
    void (*combine_listed)(const panel *a, const int *listed, const real *x, real *y);
    void (*multiply_listed)(const panel *a, const int *listed, const real *x, real *y);

    /* Round A to single precision, and meanwhile find y = (A.^2) x. Then y = A x from that copy. */
    void (*to_single)(const panel *a, const real *x, real *y, float *out);
    void (*multiply_single)(int rows, int cols, const float *a, const float *x, real *y);

    void (*gemm)(const product *p);
    /* X = U^-T X, for at most LEAF_ROWS rows */
    void (*substitute)(int n, const real *u, int cols, real *x, size_t ld);
    void (*transpose)(const panel *a, real *out, size_t ld);

    /* For rows first to last - 1: y = A x and size = |A||x|. */
    void (*multiply_sized)(const matrix *a, int first, int last, const real *x, real *y,
                           real *size);
    /* For those rows: y += A'x and size += |A|' x_size. */
    void (*combine_sized)(const matrix *a, int first, int last, const real *x, const real *x_size,
                          real *y, real *size);
    /* The same products with every rounding error kept. x_low may be NULL, and is zero where x is.
     */
    void (*multiply_wide)(const matrix *a, int first, int last, const real *x, const real *x_low,
                          wide_vector y);
    void (*combine_wide)(const matrix *a, int first, int last, const real *x, const real *x_low,
                         wide_vector y);
#endif
} kernels;

extern const kernels kernels_portable;

/* The sets that this processor runs, from the portable one (level 0) up; then NULL. */
const kernels *kernels_at(int level);
const kernels *kernels_best(void);

/* The best for a whole solve whose rows are this long. */
const kernels *kernels_for(int length);

#endif
