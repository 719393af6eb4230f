/* The matrix product and the transpose. See table_body.h. */

/* A tile of c stays in registers, a packed strip of b in the first cache, a block of a in the
 * second. Products too small to repay packing run on the operands where they lie. */
enum {
    TILE_VECTORS = 3,
    TILE_COLS = TILE_VECTORS * LANES,
    BLOCK_DEPTH = 128,
    BLOCK_ROWS = 192,
    PACK_FROM = 64
};

/* The product `t`, of at most TILE_ROWS rows, and of columns that fill `vectors` vectors. */
SPECIALISED void gemm_tile(int vectors, const product *t)
{
    const lane_mask tail = first_lanes(t->n - (vectors - 1) * LANES);
    const size_t a_col = t->a_col, ldb = t->ldb;
    size_t row[TILE_ROWS];
    vec sum[TILE_ROWS][TILE_VECTORS];
    UNROLLED
    for (int i = 0; i < TILE_ROWS; i++) {
        row[i] = (size_t)fewer(i, t->m - 1) * t->a_row; /* spare rows repeat the last */
        UNROLLED
        for (int v = 0; v < vectors; v++)
            sum[i][v] = vec_all(0);
    }
    const real *a = t->a, *b = t->b;
    for (int p = t->k; p > 0; p--, a += a_col, b += ldb) {
        vec strip[TILE_VECTORS];
        UNROLLED
        for (size_t v = 0; v < (size_t)vectors; v++)
            strip[v] = v + 1 < (size_t)vectors ? vec_load(b + v * LANES)
                                               : vec_load_some(b + v * LANES, tail);
        UNROLLED
        for (int i = 0; i < TILE_ROWS; i++)
            UNROLLED
        for (int v = 0; v < vectors; v++)
            sum[i][v] = vec_fma(vec_all(a[row[i]]), strip[v], sum[i][v]);
    }
    const vec alpha = vec_all(t->alpha);
    const int rows = t->m, kept = t->accumulate ? LANES : 0;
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
            const vec old = vec_load_some(out, some & first_lanes(kept));
            vec_store_some(out, some, vec_fma(alpha, sum[i][v], old));
        }
    }
}

__attribute__((noinline)) static void gemm_any_tile(const product *t)
{
    if (t->n > 2 * LANES)
        gemm_tile(3, t);
    else if (t->n > LANES)
        gemm_tile(2, t);
    else
        gemm_tile(1, t);
}

/* Rows of `width` entries, side by side in `out` at a distance of `vectors` vectors. */
SPECIALISED void pack(int vectors, int rows, int width, const real *from, size_t ld, real *out)
{
    for (int p = 0; p < rows; p++, from += ld)
        for (int j = 0; j < vectors * LANES; j += LANES, out += LANES)
            vec_store(out, vec_load_some(from + j, first_lanes(width - j)));
}

/* Rows top to bottom - 1 of c, by the terms first to last - 1. Tile i of a is at a + i a_tile. */
typedef struct {
    int top, bottom, first, last;
    const real *a;
    size_t a_tile, a_row, a_col;
} gemm_block;

static void gemm_strip(const product *p, const gemm_block *block, int left)
{
    _Alignas(64) real packed[BLOCK_DEPTH * TILE_COLS];
    const int width = fewer(TILE_COLS, p->n - left), reach = left + width - p->offset;
    const int first = more(block->first, p->shape == PRODUCT_B_LOWER ? left - p->offset : 0);
    const int last = fewer(block->last, p->shape == PRODUCT_B_UPPER ? reach : p->k);
    const int bottom = fewer(block->bottom, p->shape == PRODUCT_C_UPPER ? reach : p->m);
    product t = {.n = width,
                 .k = more(last - first, 0),
                 .alpha = p->alpha,
                 .a_row = block->a_row,
                 .a_col = block->a_col,
                 .b = p->b + (size_t)first * p->ldb + left,
                 .ldb = p->ldb,
                 .ldc = p->ldc,
                 .accumulate = p->accumulate || block->first > 0};
    if (t.k == 0 && t.accumulate)
        return;
    if (bottom - block->top >= PACK_FROM) {
        pack(TILE_VECTORS, t.k, width, t.b, t.ldb, packed);
        t.b = packed;
        t.ldb = TILE_COLS;
    }
    t.a = block->a + (size_t)(first - block->first) * block->a_col;
    for (int i = block->top; i < bottom; i += TILE_ROWS, t.a += block->a_tile) {
        t.m = fewer(TILE_ROWS, bottom - i);
        t.c = p->c + (size_t)i * p->ldc + left;
        gemm_any_tile(&t);
    }
}

static void gemm_strips(const product *p, const gemm_block *block)
{
    const int skipped = p->shape == PRODUCT_C_UPPER ? more(block->top + p->offset, 0) : 0;
    for (int left = skipped / TILE_COLS * TILE_COLS; left < p->n; left += TILE_COLS)
        gemm_strip(p, block, left);
}

/* A transposed a has the entries of one tile a whole row apart, so it is packed first. */
__attribute__((noinline)) static void gemm_strips_packed(const product *p, gemm_block block)
{
    _Alignas(64) real packed[BLOCK_ROWS * BLOCK_DEPTH];
    const int depth = block.last - block.first, rows = block.bottom - block.top;
    const size_t tile = (size_t)depth * TILE_ROWS;
    for (int q = 0; q < depth; q++)
        for (int i = 0; i < rows; i += TILE_ROWS)
            pack(TILE_ROWS / LANES, 1, rows - i, block.a + (size_t)q * block.a_col + i, 0,
                 packed + (size_t)(i / TILE_ROWS) * tile + (size_t)q * TILE_ROWS);
    block.a = packed;
    block.a_tile = tile;
    block.a_row = 1;
    block.a_col = TILE_ROWS;
    gemm_strips(p, &block);
}

static void gemm(const product *p)
{
    assert(p->m >= 0 && p->n >= 0 && p->k >= 0 && (p->m < 2 || p->ldc >= (size_t)p->n));
    for (int first = 0; first == 0 || first < p->k; first += BLOCK_DEPTH) {
        for (int top = 0; top < p->m; top += BLOCK_ROWS) {
            const gemm_block block = {top,
                                      fewer(top + BLOCK_ROWS, p->m),
                                      first,
                                      fewer(first + BLOCK_DEPTH, p->k),
                                      p->a + (size_t)top * p->a_row + (size_t)first * p->a_col,
                                      TILE_ROWS * p->a_row,
                                      p->a_row,
                                      p->a_col};
            if (p->a_row == 1 && p->n >= 2 * PACK_FROM)
                gemm_strips_packed(p, block);
            else
                gemm_strips(p, &block);
        }
    }
}

SPECIALISED void multiply_columns(entry_map map, const panel *a, const real *x, real *y)
{
    const panel p = *a;
    for (int j = 0; j < p.cols; j += 4 * LANES) {
        vec sum[4] = {vec_all(0), vec_all(0), vec_all(0), vec_all(0)};
        const real *row = p.values + j;
        for (int i = 0; i < p.rows; i++, row += p.ld) {
            UNROLLED
            for (size_t v = 0; v < 4; v++)
                sum[v] = add_term(map, vec_load(row + v * LANES), vec_all(x[i]), sum[v]);
        }
        UNROLLED
        for (int v = 0; v < 4; v++) {
            const int at = j + v * LANES;
            vec_store_some(y + at, first_lanes(p.cols - at), sum[v]);
        }
    }
}

static void multiply_transposed(const panel *a, bool squares, const real *x, real *y)
{
    assert(a->ld % PADDED_COLUMNS == 0 && a->ld >= (size_t)a->cols);
    if (squares)
        multiply_columns(SQUARES, a, x, y);
    else
        multiply_columns(ENTRIES, a, x, y);
}

static void transpose_square(const panel *a, int i, int j, real *out, size_t ld)
{
    const lane_mask rows = first_lanes(a->rows - i), cols = first_lanes(a->cols - j);
    vec square[LANES];
    UNROLLED
    for (int r = 0; r < LANES; r++)
        square[r] = vec_load_some(a->values + (size_t)fewer(i + r, a->rows - 1) * a->ld + j, cols);
    vec_transpose(square);
    UNROLLED
    for (int r = 0; r < LANES; r++)
        if (j + r < a->cols)
            vec_store_some(out + (size_t)(j + r) * ld + i, rows, square[r]);
}

/* In bands of rows, so that each line of the output is written whole while it is in the cache. */
static void transpose(const panel *from, real *out, size_t ld)
{
    enum { BAND = 32 };
    const panel a = *from;
    assert(a.cols < 2 || ld >= (size_t)a.rows);
    for (int top = 0; top < a.rows; top += BAND)
        for (int j = 0; j < a.cols; j += LANES)
            for (int i = top; i < fewer(top + BAND, a.rows); i += LANES)
                transpose_square(&a, i, j, out, ld);
}
