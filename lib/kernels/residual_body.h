/* Products for residuals: with the sizes of their terms, or with their rounding errors.
 * See table_body.h. */

static void multiply_sized(const matrix *a, int first, int last, const real *x, real *y, real *size)
{
    if (!a->start) {
        enum { CACHED_ENTRIES = 4096 }; /* the second pass finds the rows in the first cache */
        const int step = more(4, CACHED_ENTRIES / a->cols & ~3);
        for (int i = first; i < last; i += step) {
            const panel rows = {fewer(step, last - i), a->cols, matrix_get_row(a, i).values,
                                (size_t)a->cols, false};
            multiply(&rows, x, y + i);
            multiply_mapped(MAGNITUDES, &rows, x, size + i);
        }
        return;
    }
    for (int i = first; i < last; i++) {
        real sum = 0, magnitude = 0;
        for (int k = a->start[i]; k < a->start[i + 1]; k++) {
            const real term = a->values[k] * x[a->index[k]];
            sum += term;
            magnitude += real_abs(term);
        }
        y[i] = sum;
        size[i] = magnitude;
    }
}

static void combine_sized(const matrix *a, int first, int last, const real *x, const real *x_size,
                          real *y, real *size)
{
    for (int i = first; i < last; i++) {
        if (x_size[i] == 0)
            continue;
        const matrix_row row = matrix_get_row(a, i);
        if (row.index) {
            for (int k = 0; k < row.count; k++) {
                y[row.index[k]] += row.values[k] * x[i];
                size[row.index[k]] += real_abs(row.values[k] * x_size[i]);
            }
            continue;
        }
        int run = 1;
        while (run < STRIP_ROWS && i + run < last && x_size[i + run] != 0)
            run++;
        const size_t ld = (size_t)a->cols;
        combine_strip(ENTRIES, run, row.values, ld, 0, a->cols, 1, x + i, y);
        combine_strip(MAGNITUDES, run, row.values, ld, 0, a->cols, 1, x_size + i, size);
        i += run - 1;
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
    *high = *low = vec_all(0);
    for (int j = 0; j < n; j += LANES) {
        const lane_mask some = first_lanes(n - j);
        add_product_lanes(vec_load_some(row + j, some), vec_load_some(x + j, some),
                          x_low ? vec_load_some(x_low + j, some) : vec_all(0), high, low);
    }
}

/* LANES rows at a time, so that a transpose turns the sums across lanes into sums of vectors. */
static void multiply_wide_dense(const matrix *a, int first, int last, const real *x,
                                const real *x_low, wide_vector y)
{
    for (int i = first; i < last; i += LANES) {
        vec high[LANES], low[LANES], sum = vec_all(0), error = vec_all(0);
        UNROLLED
        for (int r = 0; r < LANES; r++)
            dot_lanes(matrix_get_row(a, fewer(i + r, last - 1)).values, a->cols, x, x_low, &high[r],
                      &low[r]);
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

static void combine_wide_dense(const matrix *a, int first, int last, const real *x,
                               const real *x_low, wide_vector y)
{
    for (int j = 0; j < a->cols; j += LANES) {
        const lane_mask some = first_lanes(a->cols - j);
        vec high = vec_load_some(y.high + j, some), low = vec_load_some(y.low + j, some);
        const real *entries = matrix_get_row(a, first).values + j;
        for (int i = first; i < last; i++, entries += a->cols)
            add_product_lanes(vec_load_some(entries, some), vec_all(x[i]),
                              vec_all(x_low ? x_low[i] : 0), &high, &low);
        vec_store_some(y.high + j, some, high);
        vec_store_some(y.low + j, some, low);
    }
}

static void combine_wide(const matrix *a, int first, int last, const real *x, const real *x_low,
                         wide_vector y)
{
    for (int i = first; i < last; i++) {
        const real low = x_low ? x_low[i] : 0;
        if (x[i] == 0 && low == 0)
            continue;
        if (a->start) {
            for (int k = a->start[i]; k < a->start[i + 1]; k++)
                wide_add_product(a->values[k], x[i], low, y.high + a->index[k],
                                 y.low + a->index[k]);
            continue;
        }
        int run = 1;
        while (run < STRIP_ROWS && i + run < last && x[i + run] != 0)
            run++;
        combine_wide_dense(a, i, i + run, x, x_low, y);
        i += run - 1;
    }
}
