/* A matrix in single precision, for estimates at twice the speed. See table_body.h. */

static void to_single(const panel *from, const real *x, real *y, float *out)
{
    const panel a = *from;
    const int padded = (a.rows + SINGLE_BAND - 1) / SINGLE_BAND * SINGLE_BAND;
    for (int i = 0; i < padded; i += LANES) {
        float *to = out + (size_t)(i - i % SINGLE_BAND) * (size_t)a.cols + i % SINGLE_BAND;
        if (i >= a.rows) {
            for (int j = 0; j < a.cols; j++, to += SINGLE_BAND)
                vec_store_singles(to, vec_all(0));
            continue;
        }
        vec sum[2] = {vec_all(0), vec_all(0)};
        for (int j = 0; j < a.cols; j += LANES) {
            vec square[LANES];
            load_transposed(&a, i, j, square);
            UNROLLED
            for (int c = 0; c < LANES; c++, to += SINGLE_BAND) {
                if (j + c >= a.cols)
                    break;
                vec_store_singles(to, square[c]);
                sum[c % 2] = add_term(SQUARES, square[c], vec_all(x[j + c]), sum[c % 2]);
            }
        }
        vec_store_some(y + i, first_lanes(a.rows - i), sum[0] + sum[1]);
    }
}

static void multiply_single(int rows, int cols, const float *a, const float *x, real *y)
{
    enum { BYTES = sizeof(singles), WIDTH = BYTES / sizeof(float), VECTORS = SINGLE_BAND / WIDTH };
    for (int top = 0; top < rows; top += SINGLE_BAND) {
        singles sum[VECTORS];
        UNROLLED
        for (int v = 0; v < VECTORS; v++)
            sum[v] = singles_all(0);
        for (int j = 0; j < cols; j++, a += SINGLE_BAND) {
            UNROLLED
            for (size_t v = 0; v < VECTORS; v++)
                sum[v] = singles_fma(singles_load(a + v * WIDTH), singles_all(x[j]), sum[v]);
        }
        float band[SINGLE_BAND];
        UNROLLED
        for (size_t v = 0; v < VECTORS; v++)
            singles_store(band + v * WIDTH, sum[v]);
        const int count = fewer(SINGLE_BAND, rows - top);
        int i = 0;
        for (; i + LANES < count; i += LANES)
            vec_store(y + top + i, vec_load_singles(band + i));
        vec_store_some(y + top + i, first_lanes(count - i), vec_load_singles(band + i));
    }
}
