/* Vector and matrix-vector kernels. See table_body.h. */

static real dot(int n, const real *x, const real *y)
{
    vec even = vec_all(0), odd = vec_all(0);
    int j = 0;
    if (n > 16 * LANES) { /* a sum waits for the term before, so a long one has more parts */
        vec sum[4] = {vec_all(0), vec_all(0), vec_all(0), vec_all(0)};
        for (; j + 4 * LANES <= n; j += 4 * LANES) {
            UNROLLED
            for (size_t v = 0; v < 4; v++)
                sum[v] = vec_fma(vec_load(x + j + v * LANES), vec_load(y + j + v * LANES), sum[v]);
        }
        even = sum[0] + sum[2];
        odd = sum[1] + sum[3];
    }
    for (; j + 2 * LANES <= n; j += 2 * LANES) {
        even = vec_fma(vec_load(x + j), vec_load(y + j), even);
        odd = vec_fma(vec_load(x + j + LANES), vec_load(y + j + LANES), odd);
    }
    for (; j < n; j += LANES) {
        const lane_mask some = first_lanes(n - j);
        even = vec_fma(vec_load_some(x + j, some), vec_load_some(y + j, some), even);
    }
    return vec_sum(even + odd);
}

static void scale(int n, real alpha, const real *x, real *y)
{
    const vec a = vec_all(alpha);
    int j = 0;
    for (; j + LANES < n; j += LANES)
        vec_store(y + j, a * vec_load(x + j));
    const lane_mask some = first_lanes(n - j);
    vec_store_some(y + j, some, a * vec_load_some(x + j, some));
}

static void axpy(int n, real alpha, const real *x, real *y)
{
    const vec a = vec_all(alpha);
    int j = 0;
    for (; j + LANES < n; j += LANES)
        vec_store(y + j, vec_fma(a, vec_load(x + j), vec_load(y + j)));
    const lane_mask some = first_lanes(n - j);
    vec_store_some(y + j, some, vec_fma(a, vec_load_some(x + j, some), vec_load_some(y + j, some)));
}

static void inverse_roots(int n, real *x)
{
    const vec least = vec_all(REAL_MIN);
    for (int j = 0; j < n; j += LANES) {
        const lane_mask some = first_lanes(n - j);
        const vec root = vec_sqrt(vec_max(vec_load_some(x + j, some), least));
        vec_store_some(x + j, some, vec_max(vec_all(1) / root, least));
    }
}

static void rotate(int n, const real g[4], real *x, real *y)
{
    const vec g0 = vec_all(g[0]), g1 = vec_all(g[1]), g2 = vec_all(g[2]), g3 = vec_all(g[3]);
    int j = 0;
    for (; j + LANES < n; j += LANES) {
        const vec a = vec_load(x + j), b = vec_load(y + j);
        vec_store(x + j, vec_fma(g0, a, g1 * b));
        vec_store(y + j, vec_fma(g2, a, g3 * b));
    }
    const lane_mask some = first_lanes(n - j);
    const vec a = vec_load_some(x + j, some), b = vec_load_some(y + j, some);
    vec_store_some(x + j, some, vec_fma(g0, a, g1 * b));
    vec_store_some(y + j, some, vec_fma(g2, a, g3 * b));
}

typedef enum { ENTRIES, SQUARES, MAGNITUDES } entry_map;

SPECIALISED vec add_term(entry_map map, vec a, vec x, vec sum)
{
    if (map == MAGNITUDES)
        return vec_fma(vec_abs(a), vec_abs(x), sum);
    if (map == SQUARES)
        return vec_fma(a * a, x, sum);
    return vec_fma(a, x, sum);
}

/* Four dot products over columns first to last - 1, which share the loads of x. */
SPECIALISED void dot4(entry_map map, const real *const row[4], int first, int last, const real *x,
                      real *out)
{
    vec sum[4] = {vec_all(0), vec_all(0), vec_all(0), vec_all(0)};
    int j = first;
    for (; j + LANES < last; j += LANES) {
        const vec xj = vec_load(x + j);
        UNROLLED
        for (int r = 0; r < 4; r++)
            sum[r] = add_term(map, vec_load(row[r] + j), xj, sum[r]);
    }
    const lane_mask some = first_lanes(last - j);
    const vec xj = vec_load_some(x + j, some);
    UNROLLED
    for (int r = 0; r < 4; r++)
        sum[r] = add_term(map, vec_load_some(row[r] + j, some), xj, sum[r]);
    vec_sum4(sum, out);
}

SPECIALISED void multiply_mapped(entry_map map, const panel *a, const real *x, real *y)
{
    const int rows = a->rows, cols = a->cols, skip = a->upper ? ~(LANES - 1) : 0;
    const size_t ld = a->ld;
    const real *const values = a->values;
    assert(rows >= 0 && cols >= 0 && (x != y || rows == 0));
    if (rows >= 4) {
        for (int next = 0; next < rows; next += 4) {
            const int i = fewer(next, rows - 4); /* the last four overlap those before */
            const real *top = values + (size_t)i * ld;
            const real *const row[4] = {top, top + ld, top + 2 * ld, top + 3 * ld};
            dot4(map, row, i & skip, cols, x, y + i);
        }
    } else if (rows > 0) {
        const real *last = values + (size_t)(rows - 1) * ld;
        const real *const row[4] = {values, rows > 1 ? values + ld : last, last, last};
        real out[4];
        dot4(map, row, 0, cols, x, out);
        y[0] = out[0];
        y[rows / 2] = out[1];
        y[rows - 1] = out[2];
    }
}

static void multiply(const panel *a, const real *x, real *y)
{
    multiply_mapped(ENTRIES, a, x, y);
}

static void multiply_squares(const panel *a, const real *x, real *y)
{
    multiply_mapped(SQUARES, a, x, y);
}

enum { STRIP_VECTORS = LANES < 8 ? 3 : 2 };

SPECIALISED void combine_columns(entry_map map, bool whole, int rows, const real *a, size_t ld,
                                 int cols, real alpha, const real *x, real *y)
{
    lane_mask some[STRIP_VECTORS];
    vec sum[STRIP_VECTORS];
    UNROLLED
    for (int v = 0; v < STRIP_VECTORS; v++) {
        some[v] = first_lanes(cols - v * LANES);
        sum[v] = vec_all(0);
    }
    for (int i = 0; i < rows; i++, a += ld) {
        UNROLLED
        for (size_t v = 0; v < STRIP_VECTORS; v++)
            sum[v] = add_term(
                map, whole ? vec_load(a + v * LANES) : vec_load_some(a + v * LANES, some[v]),
                vec_all(x[i]), sum[v]);
    }
    UNROLLED
    for (size_t v = 0; v < STRIP_VECTORS; v++, y += LANES) {
        if (whole)
            vec_store(y, vec_fma(vec_all(alpha), sum[v], vec_load(y)));
        else
            vec_store_some(y, some[v], vec_fma(vec_all(alpha), sum[v], vec_load_some(y, some[v])));
    }
}

/* y += alpha A'x on columns first to last - 1, for few enough rows that all stream at once. */
SPECIALISED void combine_strip(entry_map map, int rows, const real *a, size_t ld, int first,
                               int last, real alpha, const real *x, real *y)
{
    int j = first;
    for (; j + STRIP_VECTORS * LANES <= last; j += STRIP_VECTORS * LANES)
        combine_columns(map, true, rows, a + j, ld, last - j, alpha, x, y + j);
    if (j < last)
        combine_columns(map, false, rows, a + j, ld, last - j, alpha, x, y + j);
}

static void combine(const panel *a, real alpha, const real *x, real *y)
{
    for (int i = 0; i < a->rows; i += SUMMED_ROWS)
        combine_strip(ENTRIES, fewer(SUMMED_ROWS, a->rows - i), a->values + (size_t)i * a->ld,
                      a->ld, a->upper ? i : 0, a->cols, alpha, x + i, y);
}

static void move_back(const panel *a, real *to)
{
    const panel p = *a;
    assert(to <= p.values && p.cols >= 0);
    const int whole = more(p.cols - 1, 0) / LANES * LANES;
    const lane_mask some = first_lanes(p.cols - whole);
    for (size_t at = 0; at < (size_t)p.rows * p.ld; at += p.ld) {
        for (int j = 0; j < whole; j += LANES)
            vec_store(to + at + j, vec_load(p.values + at + j));
        vec_store_some(to + at + whole, some, vec_load_some(p.values + at + whole, some));
    }
}

SPECIALISED vec score_lanes(const price_list *p, int i, lane_mask some)
{
    const vec value = vec_load_some(p->value + i, some);
    const vec violation =
        vec_max(value - vec_load_some(p->high + i, some), vec_load_some(p->low + i, some) - value);
    return (violation - vec_load_some(p->tolerance + i, some)) * vec_load_some(p->weight + i, some);
}

static int price(const price_list *list)
{
    const price_list p = *list;
    assert(p.count > 0);
    const int whole = (p.count - 1) / LANES * LANES;
    const lane_mask some = first_lanes(p.count - whole);
    const vec last = score_lanes(&p, whole, some);
    vec_store_some(p.score + whole, some, last);
    vec top = vec_max(last, vec_all(0)); /* in this order a NaN is passed over */
    for (int i = 0; i < whole; i += LANES) {
        const vec score = score_lanes(&p, i, first_lanes(LANES));
        vec_store(p.score + i, score);
        top = vec_max(score, top);
    }
    const real largest = vec_largest(top);
    if (!(largest > 0))
        return -1;
    /* Where the largest lies cannot be predicted, so the search has no early exit. */
    int found = whole + vec_find(last, largest);
    for (int i = whole - LANES; i >= 0; i -= LANES) {
        const int lane = vec_find(vec_load(p.score + i), largest);
        found += (lane >= 0) * (i + lane - found);
    }
    return found;
}
