/* Triangular solves and the Cholesky step. See table_body.h. In the solves, U has ones on its
 * diagonal, and only what lies above the diagonal is read. */

/* Four unknowns at a time: one pass over those already found, then a small triangle. */
static void solve_upper(int n, const real *u, size_t ld, real *x)
{
    for (int i = n - 1; i >= (n & ~3); i--)
        for (int j = n - 1; j > i; j--)
            x[i] -= u[(size_t)i * ld + (size_t)j] * x[j];
    for (int i = (n & ~3) - 4; i >= 0; i -= 4) {
        const real *top = u + (size_t)i * ld;
        const real *const row[4] = {top, top + ld, top + 2 * ld, top + 3 * ld};
        real known[4];
        dot4(ENTRIES, row, i + 4, n, x, known);
        const real x3 = x[i + 3] - known[3];
        const real x2 = x[i + 2] - known[2] - row[2][i + 3] * x3;
        const real x1 = x[i + 1] - known[1] - row[1][i + 3] * x3 - row[1][i + 2] * x2;
        x[i] = x[i] - known[0] - row[0][i + 3] * x3 - row[0][i + 2] * x2 - row[0][i + 1] * x1;
        x[i + 1] = x1;
        x[i + 2] = x2;
        x[i + 3] = x3;
    }
}

static void solve_upper_transposed(int n, const real *u, size_t ld, real *x)
{
    int i = 0;
    for (; i + 4 <= n; i += 4) {
        const real *a = u + (size_t)i * ld, *b = a + ld, *c = b + ld;
        real found[4] = {x[i]};
        x[i + 1] = found[1] = x[i + 1] - a[i + 1] * found[0];
        x[i + 2] = found[2] = x[i + 2] - a[i + 2] * found[0] - b[i + 2] * found[1];
        x[i + 3] = found[3] =
            x[i + 3] - a[i + 3] * found[0] - b[i + 3] * found[1] - c[i + 3] * found[2];
        combine_strip(ENTRIES, 4, a, ld, i + 4, n, -1, found, x);
    }
    for (; i < n; i++)
        for (int j = i + 1; j < n; j++)
            x[j] -= u[(size_t)i * ld + (size_t)j] * x[i];
}

#ifndef NNQP_EMBEDDED
/* A triangle of LEAF_ROWS rows, with the reciprocals of its diagonal. Spare rows are the
 * identity's, so that the loops over it have one length and unroll into straight code. */
typedef struct {
    real upper[LEAF_ROWS][LEAF_ROWS], inverse[LEAF_ROWS];
} leaf;

static void load_leaf(int rows, const real *from, size_t ld, leaf *t)
{
    assert(rows > 0 && rows <= LEAF_ROWS);
    UNROLLED
    for (int i = 0; i < LEAF_ROWS; i++) {
        const real *row = from + (size_t)fewer(i, rows - 1) * ld;
        UNROLLED
        for (int j = 0; j < LEAF_ROWS; j += LANES)
            vec_store(&t->upper[i][j],
                      vec_load_some(row + j, first_lanes(i < rows ? rows - j : 0)));
        t->inverse[i] = 1;
    }
}

/* X = U^-T X on columns first to last - 1. */
static void solve_leaf(const leaf *t, int rows, int first, int last, real *x, size_t ld)
{
    for (int j = first; j < last; j += LANES) {
        const lane_mask some = first_lanes(last - j);
        vec found[LEAF_ROWS];
        real *at = x + j;
        UNROLLED
        for (int i = 0; i < LEAF_ROWS; i++, at += ld) {
            if (i >= rows)
                break;
            vec sum = -vec_load_some(at, some);
            UNROLLED
            for (int k = 0; k < i; k++)
                sum = vec_fma(vec_all(t->upper[k][i]), found[k], sum);
            found[i] = sum * vec_all(-t->inverse[i]);
            vec_store_some(at, some, found[i]);
        }
    }
}

static void substitute(int n, const real *u, int cols, real *x, size_t ld)
{
    leaf t;
    load_leaf(n, u, ld, &t);
    solve_leaf(&t, n, 0, cols, x, ld);
}

/* Returns the first row whose pivot is not positive, or `rows`. The square roots stay off the
 * chain from one pivot to the next. */
static int factor_leaf(leaf *t, int rows)
{
    UNROLLED
    for (int i = 0; i < LEAF_ROWS; i++) {
        const real pivot = t->upper[i][i], reciprocal = 1 / pivot;
        if (i >= rows || !(pivot > 0))
            return i;
        t->inverse[i] = real_sqrt(pivot) * reciprocal;
        UNROLLED
        for (int j = 0; j < LEAF_ROWS; j += LANES) {
            const vec row = vec_load(&t->upper[i][j]);
            UNROLLED
            for (int k = i + 1; k < LEAF_ROWS; k++)
                vec_store(&t->upper[k][j], vec_fma(vec_all(t->upper[i][k] * -reciprocal), row,
                                                   vec_load(&t->upper[k][j])));
        }
        UNROLLED
        for (int j = 0; j < LEAF_ROWS; j += LANES)
            vec_store(&t->upper[i][j], vec_load(&t->upper[i][j]) * vec_all(t->inverse[i]));
    }
    return LEAF_ROWS;
}

static int cholesky_rows(int rows, int cols, real *r, size_t ld)
{
    leaf t;
    load_leaf(rows, r, ld, &t);
    const int done = factor_leaf(&t, rows);
    for (int i = 0; i < done; i++)
        for (int j = 0; j < rows; j += LANES)
            vec_store_some(r + (size_t)i * ld + j, first_lanes(rows - j), vec_load(&t.upper[i][j]));
    solve_leaf(&t, done, rows, cols, r, ld);
    return done;
}

static int eliminate(int n, int first, real *r, real *s, size_t ld, bool factored)
{
    const int rows = fewer(LEAF_ROWS, n - first);
    const size_t top = (size_t)first * ld;
    leaf t;
    load_leaf(rows, r + top + first, ld, &t);
    int done = factored ? 0 : factor_leaf(&t, rows);
    for (; factored && done < rows && t.upper[done][done] != 0; done++)
        t.inverse[done] = 1 / t.upper[done][done];
    if (!factored)
        solve_leaf(&t, done, first + rows, n, r + top, ld);
    solve_leaf(&t, fewer(done + 1, rows), 0, first + rows, s + top, ld);
    return first + done;
}
#endif
