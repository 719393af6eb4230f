/* Products for residuals: on chosen rows, with the sizes of their terms, or with their rounding
 * errors. See table_body.h. */

static real largest_product(int n, const real *x, const real *y)
{
    vec top = vec_all(0);
    for (int j = 0; j < n; j += LANES) {
        const lane_mask some = first_lanes(n - j);
        top = vec_max(top, vec_abs(vec_load_some(x + j, some) * vec_load_some(y + j, some)));
    }
    return vec_largest(top);
}

static void combine_squares(const panel *a, const real *x, real *y)
{
    for (int i = 0; i < a->rows; i += SUMMED_ROWS)
        combine_strip(SQUARES, fewer(SUMMED_ROWS, a->rows - i), a->values + (size_t)i * a->ld,
                      a->ld, 0, a->cols, 1, x + i, y);
}

static void multiply_listed(const panel *a, const int *listed, const real *x, real *y)
{
    for (int k = 0; k < a->rows; k += 4) {
        const real *row[4];
        real out[4];
        for (int r = 0; r < 4; r++)
            row[r] = a->values + (size_t)listed[fewer(k + r, a->rows - 1)] * a->ld;
        dot4(ENTRIES, row, 0, a->cols, x, out);
        for (int r = 0; r < fewer(4, a->rows - k); r++)
            y[listed[k + r]] = out[r];
    }
}

/* Four rows times x, and their sizes, on the lanes `some` at column j, or on all if `whole`. */
SPECIALISED void add_sized(bool whole, lane_mask some, const real *const row[4], int j,
                           const real *x, vec sum[4], vec size[4])
{
    const vec xj = whole ? vec_load(x + j) : vec_load_some(x + j, some);
    UNROLLED
    for (int r = 0; r < 4; r++) {
        const vec entry = whole ? vec_load(row[r] + j) : vec_load_some(row[r] + j, some);
        sum[r] = vec_fma(entry, xj, sum[r]);
        size[r] = vec_fma(vec_abs(entry), vec_abs(xj), size[r]);
    }
}

/* The processor does not foresee four short rows that share a page, so those of a matrix too large
 * for the cache are fetched ahead. */
enum { PAGE = 4096 / sizeof(real), CACHED = (1 << 20) / sizeof(real) };

/* For at least four rows. */
static void multiply_sized_dense(const matrix *a, int first, int last, const real *x, real *y,
                                 real *size)
{
    const size_t n = (size_t)a->cols;
    const int whole = (a->cols - 1) / LANES * LANES;
    const lane_mask tail = first_lanes(a->cols - whole);
    const int ahead = PAGE / a->cols + 4;
    const int fetched = a->cols < PAGE && matrix_stored(a) > CACHED ? a->rows : 0;
    for (int next = first; next < last; next += 4) {
        const int i = fewer(next, last - 4); /* the last four overlap those before */
        const real *top = a->values + (size_t)i * n;
        const real *const row[4] = {top, top + n, top + 2 * n, top + 3 * n};
        vec sum[4] = {vec_all(0), vec_all(0), vec_all(0), vec_all(0)};
        vec sizes[4] = {vec_all(0), vec_all(0), vec_all(0), vec_all(0)};
        for (size_t at = 0; i + ahead + 4 <= fetched && at < 4 * n; at += LINE)
            __builtin_prefetch(top + (size_t)ahead * n + at, 0, 2);
        for (int j = 0; j < whole; j += LANES)
            add_sized(true, tail, row, j, x, sum, sizes);
        add_sized(false, tail, row, whole, x, sum, sizes);
        vec_sum4(sum, y + i);
        vec_sum4(sizes, size + i);
    }
}

static void multiply_sized(const matrix *a, int first, int last, const real *x, real *y, real *size)
{
    if (!a->start && last - first >= 4) {
        multiply_sized_dense(a, first, last, x, y, size);
        return;
    }
    for (int i = first; i < last; i++) {
        const matrix_row row = matrix_get_row(a, i);
        if (!row.index) {
            real sums[4];
            dot4(MAGNITUDES, (const real *[]){row.values, row.values, row.values, row.values}, 0,
                 row.count, x, sums);
            y[i] = dot(row.count, row.values, x);
            size[i] = sums[0];
            continue;
        }
        real sum = 0, magnitude = 0;
        for (int k = 0; k < row.count; k++) {
            const real term = row.values[k] * x[row.index[k]];
            sum += term;
            magnitude += real_abs(term);
        }
        y[i] = sum;
        size[i] = magnitude;
    }
}

enum { WIDEST_SWEEP = 4 };

/* y += A'x, and size += |A|'|x_size| if `sized`, on the listed rows and `vectors` vectors of
 * columns from j on. The widest sweep has whole vectors only. */
SPECIALISED void sweep_listed(bool sized, int vectors, const panel *a, const int *listed, int j,
                              const real *x, const real *x_size, real *y, real *size)
{
    const lane_mask tail =
        first_lanes(vectors == WIDEST_SWEEP ? LANES : a->cols - j - (vectors - 1) * LANES);
    vec sum[WIDEST_SWEEP], sizes[WIDEST_SWEEP];
    UNROLLED
    for (int v = 0; v < vectors; v++)
        sum[v] = sizes[v] = vec_all(0);
    for (int k = 0; k < a->rows; k++) {
        const int i = listed[k];
        const real *row = a->values + (size_t)i * a->ld + j;
        UNROLLED
        for (int v = 0; v < vectors; v++, row += LANES) {
            const vec entry = v + 1 < vectors ? vec_load(row) : vec_load_some(row, tail);
            sum[v] = vec_fma(entry, vec_all(x[i]), sum[v]);
            if (sized)
                sizes[v] = add_term(MAGNITUDES, entry, vec_all(x_size[i]), sizes[v]);
        }
    }
    UNROLLED
    for (int v = 0; v < vectors; v++, j += LANES) {
        const lane_mask some = v + 1 < vectors ? first_lanes(LANES) : tail;
        vec_store_some(y + j, some, vec_load_some(y + j, some) + sum[v]);
        if (sized)
            vec_store_some(size + j, some, vec_load_some(size + j, some) + sizes[v]);
    }
}

SPECIALISED void sweep_columns(bool sized, panel a, const int *listed, const real *x,
                               const real *x_size, real *y, real *size)
{
    int j = 0;
    for (; j + WIDEST_SWEEP * LANES <= a.cols; j += WIDEST_SWEEP * LANES)
        sweep_listed(sized, WIDEST_SWEEP, &a, listed, j, x, x_size, y, size);
    for (; j + LANES < a.cols; j += 2 * LANES)
        sweep_listed(sized, 2, &a, listed, j, x, x_size, y, size);
    if (j < a.cols)
        sweep_listed(sized, 1, &a, listed, j, x, x_size, y, size);
}

static void combine_listed(const panel *a, const int *listed, const real *x, real *y)
{
    for (int k = 0; k < a->rows; k += SUMMED_ROWS)
        sweep_columns(false,
                      (panel){fewer(SUMMED_ROWS, a->rows - k), a->cols, a->values, a->ld, false},
                      listed + k, x, NULL, y, NULL);
}

/* The next SUMMED_ROWS rows from `*next` on whose x is not zero, or as many as come before `last`.
 */
static inline panel list_nonzero(const matrix *a, int *next, int last, const real *x, int *listed)
{
    int count = 0, i = *next;
    for (; i < last && count < SUMMED_ROWS; i++) {
        listed[count] = i;
        count += x[i] != 0;
    }
    *next = i;
    return (panel){count, count > 0 ? a->cols : 0, a->values, (size_t)a->cols, false};
}

static void combine_sized(const matrix *a, int first, int last, const real *x, const real *x_size,
                          real *y, real *size)
{
    int listed[SUMMED_ROWS];
    while (!a->start && first < last)
        sweep_columns(true, list_nonzero(a, &first, last, x_size, listed), listed, x, x_size, y,
                      size);
    for (int i = first; i < last; i++) {
        const real factor = x[i], factor_size = x_size[i];
        for (int k = a->start[i]; factor_size != 0 && k < a->start[i + 1]; k++) {
            y[a->index[k]] += a->values[k] * factor;
            size[a->index[k]] += real_abs(a->values[k] * factor_size);
        }
    }
}

/* (high, low) += a (x + x_low), lane by lane. */
SPECIALISED void add_product_lanes(vec a, vec x, vec x_low, vec *high, vec *low)
{
    const vec term = a * x, sum = *high + term, taken = sum - *high;
    const vec sum_error = (*high - (sum - taken)) + (term - taken);
    *low += vec_fma(a, x_low, vec_product_error(a, x, term) + sum_error);
    *high = sum;
}

/* A row times x, not yet summed across the lanes. */
SPECIALISED void dot_lanes(const real *row, int n, const real *x, const real *x_low, vec *high,
                           vec *low)
{
    vec sum = vec_all(0), error = vec_all(0);
    int j = 0;
    for (; j + LANES <= n; j += LANES)
        add_product_lanes(vec_load(row + j), vec_load(x + j),
                          x_low ? vec_load(x_low + j) : vec_all(0), &sum, &error);
    const lane_mask some = first_lanes(n - j);
    if (j < n)
        add_product_lanes(vec_load_some(row + j, some), vec_load_some(x + j, some),
                          x_low ? vec_load_some(x_low + j, some) : vec_all(0), &sum, &error);
    *high = sum;
    *low = error;
}

/* LANES rows at a time, so that a transpose turns the sums across lanes into sums of vectors. */
static void multiply_wide_dense(const matrix *a, int first, int last, const real *x,
                                const real *x_low, wide_vector y)
{
    for (int i = first; i < last; i += LANES) {
        vec high[LANES], low[LANES], sum = vec_all(0), error = vec_all(0);
        for (int r = 0; r < LANES; r++)
            dot_lanes(matrix_get_row(a, fewer(i + r, last - 1)).values, i + r < last ? a->cols : 0,
                      x, x_low, &high[r], &low[r]);
        vec_transpose(high);
        vec_transpose(low);
        for (int r = 0; r < fewer(LANES, a->cols); r++)
            add_product_lanes(vec_all(1), high[r], low[r], &sum, &error);
        vec_store_some(y.high + i, first_lanes(last - i), sum);
        vec_store_some(y.low + i, first_lanes(last - i), error);
    }
}

static void multiply_wide(const matrix *a, int first, int last, const real *x, const real *x_low,
                          wide_vector y)
{
    if (!a->start) {
        multiply_wide_dense(a, first, last, x, x_low, y);
        return;
    }
    for (int i = first; i < last; i++) {
        real high = 0, low = 0;
        for (int k = a->start[i]; k < a->start[i + 1]; k++) {
            const int j = a->index[k];
            wide_add_product(a->values[k], x[j], x_low ? x_low[j] : 0, &high, &low);
        }
        y.high[i] = high;
        y.low[i] = low;
    }
}

static void combine_wide_listed(panel a, const int *listed, const real *x, const real *x_low,
                                wide_vector y)
{
    for (int j = 0; j < a.cols; j += LANES) {
        const lane_mask some = first_lanes(a.cols - j);
        vec high = vec_load_some(y.high + j, some), low = vec_load_some(y.low + j, some);
        for (int k = 0; k < a.rows; k++) {
            const int i = listed[k];
            add_product_lanes(vec_load_some(a.values + (size_t)i * a.ld + j, some), vec_all(x[i]),
                              vec_all(x_low ? x_low[i] : 0), &high, &low);
        }
        vec_store_some(y.high + j, some, high);
        vec_store_some(y.low + j, some, low);
    }
}

static void combine_wide(const matrix *a, int first, int last, const real *x, const real *x_low,
                         wide_vector y)
{
    int listed[SUMMED_ROWS];
    while (!a->start && first < last)
        combine_wide_listed(list_nonzero(a, &first, last, x, listed), listed, x, x_low, y);
    for (int i = first; i < last; i++)
        for (int k = a->start[i]; x[i] != 0 && k < a->start[i + 1]; k++)
            wide_add_product(a->values[k], x[i], x_low ? x_low[i] : 0, y.high + a->index[k],
                             y.low + a->index[k]);
}
