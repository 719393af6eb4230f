/* The transpose and the matrix product. See table_body.h. */

/* The square of `a` at (i, j), transposed. Spare rows repeat the last, and spare columns are zero.
 */
SPECIALISED void load_transposed(const panel *a, int i, int j, vec square[LANES])
{
    const lane_mask cols = first_lanes(a->cols - j);
    const real *row = a->values + (size_t)i * a->ld + j;
    if (i + LANES <= a->rows) {
        UNROLLED
        for (size_t r = 0; r < LANES; r++)
            square[r] = vec_load_some(row + r * a->ld, cols);
    } else {
        UNROLLED
        for (int r = 0; r < LANES; r++)
            square[r] = vec_load_some(row + (size_t)fewer(r, a->rows - i - 1) * a->ld, cols);
    }
    vec_transpose(square);
}

SPECIALISED void transpose_square(const real *from, size_t from_ld, real *to, size_t to_ld)
{
    vec square[LANES];
    UNROLLED
    for (size_t r = 0; r < LANES; r++)
        square[r] = vec_load(from + r * from_ld);
    vec_transpose(square);
    UNROLLED
    for (size_t r = 0; r < LANES; r++)
        vec_store(to + r * to_ld, square[r]);
}

/* In bands of rows, so that each line of the output is written whole while it is in the cache. */
static void transpose(const panel *from, real *out, size_t ld)
{
    enum { BAND = 32 };
    const panel a = *from;
    assert(a.cols < 2 || ld >= (size_t)a.rows);
    for (int top = 0; top < a.rows; top += BAND) {
        for (int j = 0; j < a.cols; j += LANES) {
            const int bottom = fewer(top + BAND, a.rows), left = fewer(j, a.cols - LANES);
            int i = top;
            for (; left >= 0 && i + LANES <= bottom;
                 i += LANES) /* the last overlaps those before */
                transpose_square(a.values + (size_t)i * a.ld + left, a.ld,
                                 out + (size_t)left * ld + i, ld);
            for (; i < bottom; i += LANES) {
                vec square[LANES];
                load_transposed(&a, i, j, square);
                UNROLLED
                for (int r = 0; r < LANES; r++)
                    if (j + r < a.cols)
                        vec_store_some(out + (size_t)(j + r) * ld + i, first_lanes(a.rows - i),
                                       square[r]);
            }
        }
    }
}

/* A tile of c stays in registers, a strip of b in the first cache, a block of a in the second. Both
 * are packed in slivers one vector wide, whose spacing spreads them over the cache's sets. Products
 * too small to repay packing run on the operands where they lie. */
enum {
    TILE_VECTORS = 3,
    TILE_COLS = TILE_VECTORS * LANES,
    BLOCK_DEPTH = 128,
    BLOCK_ROWS = 192,
    SLIVER = (BLOCK_DEPTH + 1) * LANES,
    PACK_FROM = 24,
    LINE = 64 / sizeof(real)
};

SPECIALISED void store_tile(int vectors, const product *t, vec sum[TILE_ROWS][TILE_VECTORS])
{
    const lane_mask tail = first_lanes(t->n - (vectors - 1) * LANES);
    const vec alpha = vec_all(t->alpha);
    const int rows = t->m;
    const bool accumulate = t->accumulate;
    const size_t ldc = t->ldc;
    real *const c = t->c;
    UNROLLED
    for (int i = 0; i < TILE_ROWS; i++) {
        UNROLLED
        for (int v = 0; v < vectors; v++) {
            if (i >= rows)
                return;
            real *out = c + (size_t)i * ldc + (size_t)v * LANES;
            const lane_mask some = v + 1 < vectors ? first_lanes(LANES) : tail;
            const vec old = accumulate ? vec_load_some(out, some) : vec_all(0);
            vec_store_some(out, some, vec_fma(alpha, sum[i][v], old));
        }
    }
}

/* The product `t`, of at most TILE_ROWS rows, and of columns that fill `vectors` vectors. A packed
 * one meanwhile fetches what will be packed later: entries t->ldb apart, from `ahead` on. */
SPECIALISED void gemm_tile(bool packed, int vectors, const product *t, const real *ahead)
{
    const lane_mask tail = first_lanes(t->n - (vectors - 1) * LANES);
    const size_t a_step = packed ? LANES : t->a_col, ldb = t->ldb, b_step = packed ? LANES : ldb;
    size_t row[TILE_ROWS];
    vec sum[TILE_ROWS][TILE_VECTORS];
    UNROLLED
    for (int i = 0; i < TILE_ROWS; i++) {
        const size_t at = (size_t)fewer(i, t->m - 1); /* spare rows repeat the last */
        row[i] = packed ? (size_t)(i / LANES * SLIVER + i % LANES) : at * t->a_row;
        UNROLLED
        for (size_t v = 0; v < (size_t)vectors; v++) {
            sum[i][v] = vec_all(0);
            if (packed)
                __builtin_prefetch(t->c + at * t->ldc + v * LANES, 1);
        }
    }
    const real *a = t->a, *b = t->b;
    _Pragma("GCC unroll 2") for (int p = t->k; p > 0; p--, a += a_step, b += b_step)
    {
        vec strip[TILE_VECTORS];
        UNROLLED
        for (size_t v = 0; v < (size_t)vectors; v++)
            strip[v] = packed                    ? vec_load(b + v * SLIVER)
                       : v + 1 < (size_t)vectors ? vec_load(b + v * LANES)
                                                 : vec_load_some(b + v * LANES, tail);
        if (packed) {
            __builtin_prefetch(ahead, 0, 2);
            ahead += ldb;
        }
        UNROLLED
        for (int i = 0; i < TILE_ROWS; i++)
            UNROLLED
        for (int v = 0; v < vectors; v++)
            sum[i][v] = vec_fma(vec_all(a[row[i]]), strip[v], sum[i][v]);
    }
    store_tile(vectors, t, sum);
}

SPECIALISED void gemm_any_width(bool packed, const product *t, const real *ahead)
{
    if (t->n > 2 * LANES)
        gemm_tile(packed, 3, t, ahead);
    else if (t->n > LANES)
        gemm_tile(packed, 2, t, ahead);
    else
        gemm_tile(packed, 1, t, ahead);
}

__attribute__((noinline)) static void gemm_plain_tile(const product *t)
{
    gemm_any_width(false, t, NULL);
}

__attribute__((noinline)) static void gemm_packed_tile(const product *t, const real *ahead)
{
    gemm_any_width(true, t, ahead);
}

/* The columns of `from` into slivers, and zeros after them up to column `padded`. */
static void pack_columns(const panel *from, int padded, real *out)
{
    const panel a = *from;
    const real *row = a.values;
    for (int p = 0; p < a.rows; p++, row += a.ld, out += LANES) {
        real *to = out;
        int j = 0;
        for (; j + LANES <= a.cols; j += LANES, to += SLIVER)
            vec_store(to, vec_load(row + j));
        for (; j < padded; j += LANES, to += SLIVER)
            vec_store(to, vec_load_some(row + j, first_lanes(a.cols - j)));
    }
}

static void pack_rows(const panel *from, int padded, real *out)
{
    const panel a = *from;
    for (int i = 0; i < padded; i += LANES, out += SLIVER) {
        for (int p = 0; p < a.cols; p += LANES) {
            vec square[LANES];
            load_transposed(&a, fewer(i, a.rows - 1), p, square);
            UNROLLED
            for (int r = 0; r < LANES; r++)
                vec_store(out + (size_t)(p + r) * LANES, square[r]);
        }
    }
}

/* Rows top to bottom - 1 of c, columns left to right - 1, by the terms first to last - 1. */
typedef struct {
    int top, bottom, left, right, first, last;
} gemm_range;

/* The strips are cut from the right, so that the narrow one lies where a triangle is short. */
static int strip_end(const product *p, int left)
{
    const int vectors = (p->n - left - 1) / LANES % TILE_VECTORS + 1;
    return fewer(left + (p->shape == PRODUCT_B_LOWER ? TILE_VECTORS : vectors) * LANES, p->n);
}

/* What the shape leaves of the block in the strip that begins at `left`. */
static gemm_range strip_of(const product *p, gemm_range r, int left)
{
    r.left = left;
    r.right = strip_end(p, left);
    if (p->shape == PRODUCT_B_LOWER)
        r.first = more(r.first, fewer(left - p->offset, r.last));
    if (p->shape == PRODUCT_B_UPPER)
        r.last = fewer(r.last, more(r.right - p->offset, r.first));
    if (p->shape == PRODUCT_C_UPPER)
        r.bottom = fewer(r.bottom, r.right - p->offset);
    return r;
}

/* Point `t` at the tile of c in row i of the strip. Returns the columns skipped on its left. */
static inline int place_tile(const product *p, const gemm_range *r, int i, product *t)
{
    const int skipped =
        p->shape == PRODUCT_C_UPPER ? more(i + p->offset - r->left, 0) / LANES * LANES : 0;
    t->m = fewer(TILE_ROWS, r->bottom - i);
    t->n = r->right - r->left - skipped;
    t->k = r->last - r->first;
    t->c = p->c + (size_t)i * p->ldc + r->left + skipped;
    return skipped;
}

static void gemm_plain_block(const product *p, gemm_range block)
{
    product t = *p;
    t.accumulate = p->accumulate || block.first > 0;
    for (int left = 0; left < p->n; left = strip_end(p, left)) {
        const gemm_range r = strip_of(p, block, left);
        for (int i = r.top; i < r.bottom && (r.first < r.last || !t.accumulate); i += TILE_ROWS) {
            t.a = p->a + (size_t)i * p->a_row + (size_t)r.first * p->a_col;
            t.b = p->b + (size_t)r.first * p->ldb + left + place_tile(p, &r, i, &t);
            gemm_plain_tile(&t);
        }
    }
}

/* Whether b is a's transpose, and one block of a holds it all. */
static bool is_small_gram(const product *p)
{
    return p->a == p->b && p->a_row == 1 && p->a_col == p->ldb && p->n <= p->m &&
           p->m <= BLOCK_ROWS && p->shape == PRODUCT_C_UPPER;
}

/* Places in b. A tile fetches every `step`th entry from `at`, and the next begins `apart` later. */
typedef struct {
    size_t at, last, apart, step;
} prefetching;

/* A column of lines for each tile. */
static prefetching next_strip(const product *p, int first, int left)
{
    const size_t row = (size_t)first * p->ldb;
    return (prefetching){row + (size_t)left, row + (size_t)fewer(left + TILE_COLS, p->n) - 1, LINE,
                         p->ldb};
}

/* The rows of a Gram product's next block, evenly over its tiles: in a burst, most fetches would be
 * dropped. */
static prefetching next_rows(const product *p, const gemm_range *block)
{
    const int depth = block->last - block->first;
    const size_t tiles = (size_t)more(p->m / TILE_ROWS * (p->n / TILE_COLS + 1) / 2, 2);
    const size_t at = (size_t)fewer(block->last, p->k - depth) * p->ldb, step = p->ldb / tiles + 1;
    return (prefetching){at, at + (p->ldb - step) * (size_t)depth, step * (size_t)depth, step};
}

__attribute__((noinline)) static void gemm_packed_block(const product *p, gemm_range block)
{
    _Alignas(64) real a[BLOCK_ROWS / LANES * SLIVER], strip[TILE_VECTORS * SLIVER];
    const int depth = block.last - block.first, rows = block.bottom - block.top;
    const int padded = (rows + TILE_ROWS - 1) / TILE_ROWS * TILE_ROWS;
    const real *corner = p->a + (size_t)block.top * p->a_row + (size_t)block.first * p->a_col;
    if (p->a_row == 1)
        pack_columns(&(panel){depth, rows, corner, p->a_col, false}, padded, a);
    else
        pack_rows(&(panel){rows, depth, corner, p->a_row, false}, padded, a);
    const bool gram = is_small_gram(p), streamed = gram && p->ldb < 2 * (size_t)p->n;
    prefetching next = streamed ? next_rows(p, &block) : (prefetching){0};
    product t = *p;
    t.accumulate = p->accumulate || block.first > 0;
    for (int left = 0; left < p->n; left = strip_end(p, left)) {
        const gemm_range r = strip_of(p, block, left);
        if (r.top >= r.bottom || (r.first == r.last && t.accumulate))
            continue;
        const real *from = p->b + (size_t)r.first * p->ldb + left;
        const real *b = gram ? a + (size_t)(left / LANES) * SLIVER : strip;
        if (!gram)
            pack_columns(&(panel){r.last - r.first, r.right - left, from, p->ldb, false},
                         r.right - left, strip);
        if (!streamed)
            next = next_strip(p, block.first, r.right);
        t.ldb = next.step;
        for (int i = r.top; i < r.bottom; i += TILE_ROWS, next.at += next.apart) {
            t.a = a + (size_t)((i - r.top) / LANES * SLIVER + (r.first - block.first) * LANES);
            t.b = b + (size_t)(place_tile(p, &r, i, &t) / LANES) * SLIVER;
            gemm_packed_tile(&t, p->b + (next.at < next.last ? next.at : next.last));
        }
    }
}

/* A narrow B'B would waste most of a tile. Instead one vector of its columns, times the `count`
 * columns from there on, stays in registers. */
enum { NARROW_GRAM = 12 };

SPECIALISED void sum_narrow(int count, const real *row, size_t ld, int rows, size_t ahead,
                            real sums[][LANES])
{
    const lane_mask some = first_lanes(count);
    vec sum[NARROW_GRAM];
    UNROLLED
    for (int i = 0; i < count; i++)
        sum[i] = vec_load(sums[i]);
    for (; rows > 0; rows--, row += ld) {
        __builtin_prefetch(row + ahead, 0, 2);
        const vec entries = count < LANES ? vec_load_some(row, some) : vec_load(row);
        UNROLLED
        for (int i = 0; i < count; i++)
            sum[i] = vec_fma(vec_all(row[i]), entries, sum[i]);
    }
    UNROLLED
    for (int i = 0; i < count; i++)
        vec_store(sums[i], sum[i]);
}

static void gram_narrow(const product *p, int first, int last)
{
    const size_t ahead = (size_t)fewer(last - first, p->k - last) * p->ldb;
    for (int left = 0; left < p->n; left += LANES) {
        const int count = p->n - left;
        real sums[NARROW_GRAM][LANES];
        for (int i = 0; i < count; i++)
            vec_store(sums[i], vec_all(0));
        const real *row = p->b + (size_t)first * p->ldb + left;
        UNROLLED
        for (int known = 1; known <= NARROW_GRAM; known++)
            if (count == known)
                sum_narrow(known, row, p->ldb, last - first, ahead, sums);
        for (int r = 0; r < fewer(LANES, count); r++) {
            real *out = p->c + (size_t)(left + r) * p->ldc + left;
            for (int i = r; i < count; i++)
                out[i] = p->alpha * sums[i][r] + (p->accumulate || first > 0 ? out[i] : 0);
        }
    }
}

static void gemm(const product *p)
{
    assert(p->m >= 0 && p->n >= 0 && p->k >= 0 && (p->a_row == 1 || p->a_col == 1));
    if (is_small_gram(p) && p->m == p->n && p->n <= NARROW_GRAM && p->offset == 0 && p->k > 0) {
        for (int first = 0; first < p->k; first += 2 * BLOCK_DEPTH)
            gram_narrow(p, first, fewer(first + 2 * BLOCK_DEPTH, p->k));
        return;
    }
    const bool packed =
        p->k >= PACK_FROM && p->m >= PACK_FROM && (p->n >= 2 * PACK_FROM || is_small_gram(p));
    for (int first = 0; first == 0 || first < p->k; first += BLOCK_DEPTH) {
        for (int top = 0; top < p->m; top += BLOCK_ROWS) {
            const gemm_range block = {.top = top,
                                      .bottom = fewer(top + BLOCK_ROWS, p->m),
                                      .first = first,
                                      .last = fewer(first + BLOCK_DEPTH, p->k)};
            (packed ? gemm_packed_block : gemm_plain_block)(p, block);
        }
    }
}
