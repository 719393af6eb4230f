#include "lib/dense/lapack.h"

#include "lib/loader.h"

bool lapack_load(lapack *out)
{
    const loader_symbol symbols[] = {{"dgemm_", &out->dgemm},
                                     {"dtplqt_", &out->dtplqt},
                                     {"dgeqp3_", &out->dgeqp3},
                                     {"dorgqr_", &out->dorgqr}};
    const size_t count = sizeof symbols / sizeof *symbols;
    out->tuned = loader_bind((const char *const[]){"libopenblas.so.0", NULL}, symbols, count);
    return out->tuned || loader_bind((const char *const[]){"liblapack.so.3", NULL}, symbols, count);
}
