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
        combine_strip(ENTRIES, 4, a, ld, i + 4, n, -1, found, 1, x);
    }
    for (; i < n; i++)
        for (int j = i + 1; j < n; j++)
            x[j] -= u[(size_t)i * ld + (size_t)j] * x[i];
}

/* y = factor (y - A'x) on columns first to last - 1, where x is a column of a matrix like A. */
SPECIALISED void reduce_row(int rows, const real *a, size_t ld, int first, int last, const real *x,
                            real factor, real *y)
{
    for (int j = first; j < last; j += 2 * LANES) {
        const lane_mask left = first_lanes(last - j), right = first_lanes(last - j - LANES);
        vec sum[2] = {-vec_load_some(y + j, left), -vec_load_some(y + j + LANES, right)};
        for (size_t at = 0; at < (size_t)rows * ld; at += ld) {
            sum[0] = vec_fma(vec_all(x[at]), vec_load_some(a + at + j, left), sum[0]);
            sum[1] = vec_fma(vec_all(x[at]), vec_load_some(a + at + j + LANES, right), sum[1]);
        }
        vec_store_some(y + j, left, vec_all(-factor) * sum[0]);
        vec_store_some(y + j + LANES, right, vec_all(-factor) * sum[1]);
    }
}

static int eliminate(int n, int first, int last, real *r, real *s, size_t ld, bool factored)
{
    const size_t top = (size_t)first * ld;
    for (int i = first; i < last; i++) {
        const size_t here = (size_t)i * ld;
        const real *column = r + top + i;
        real pivot = r[here + (size_t)i];
        if (!factored) {
            for (size_t at = 0; at < here - top; at += ld)
                pivot -= column[at] * column[at];
            pivot = pivot > 0 ? real_sqrt(pivot) : 0;
        }
        if (!(real_abs(pivot) > 0))
            return i;
        /* Whole vectors reach left of the diagonal, where R is never read. */
        if (!factored)
            reduce_row(i - first, r + top, ld, i & ~(LANES - 1), n, column, 1 / pivot, r + here);
        reduce_row(i - first, s + top, ld, 0, i + 1, column, 1 / pivot, s + here);
    }
    return last;
}
