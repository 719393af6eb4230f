#include "src/engine/sparse/presolve.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

/* Rows are multiples of each other if their entries agree to the rounding of such a product. */
#define PARALLEL (2 * DBL_EPSILON)

/* The search for an earlier multiple gives up after this many unlike rows with a like hash. */
enum { MOST_PROBES = 16 };

/* Beyond this many entries of a row, the hash takes ever fewer. */
enum { HASHED_IN_FULL = 32 };

/* Equal for multiples of one row, unless a ratio of entries rounds differently as a float. */
static uint64_t shape_hash(matrix_row row)
{
    const uint64_t mixer = 0x9E3779B97F4A7C15U;
    const double inverse = 1 / row.values[0];
    uint64_t hash = 0;
    for (int e = 0; e < row.count; e += 1 + e / HASHED_IN_FULL) {
        const double ratio = row.values[e] * inverse;
        uint64_t bits;
        memcpy(&bits, &ratio, sizeof bits);
        bits = (bits + (1U << 28)) >> 29;
        hash = (hash ^ (hash >> 32) ^ bits ^ ((uint64_t)row.index[e] << 36)) * mixer;
    }
    return hash >> 32;
}

static bool is_multiple(matrix_row row, matrix_row of)
{
    if (row.count != of.count)
        return false;
    const double factor = row.values[0] / of.values[0];
    for (int e = 0; e < row.count; e++)
        if (row.index[e] != of.index[e] ||
            !(fabs(row.values[e] - factor * of.values[e]) <= PARALLEL * fabs(row.values[e])))
            return false;
    return true;
}

/* The row stands in `a` just after those that are kept so far. */
static void place_row(presolve *p, int i, matrix_row row, matrix *a, int *table, size_t mask)
{
    size_t slot = shape_hash(row) & mask;
    for (int probe = 0; table[slot] && probe < MOST_PROBES; probe++, slot = (slot + 1) & mask) {
        const matrix_row earlier = matrix_get_row(a, table[slot] - 1);
        if (is_multiple(row, earlier)) {
            p->node[i] = p->n + table[slot] - 1;
            p->factor[i] = row.values[0] / earlier.values[0];
            return;
        }
    }
    const int kept = p->nodes - p->n;
    a->start[kept + 1] = a->start[kept] + row.count;
    table[slot] = kept + 1;
    p->node[i] = p->nodes++;
    p->factor[i] = 1;
}

static matrix_row copy_nonzeros(matrix_row from, int *index, double *values)
{
    int count = 0;
    for (int e = 0; e < from.count; e++) {
        index[count] = row_column(from, e);
        values[count] = from.values[e];
        count += islessgreater(from.values[e], 0);
    }
    return (matrix_row){count, index, values};
}

static void place_rows(presolve *p, const matrix *A, matrix *a, int *table, size_t mask)
{
    for (int i = 0; i < p->m; i++) {
        const int at = a->start[p->nodes - p->n];
        const matrix_row row = copy_nonzeros(matrix_get_row(A, i), a->index + at, a->values + at);
        if (row.count > 1) {
            place_row(p, i, row, a, table, mask);
        } else {
            p->node[i] = row.count == 1 ? row.index[0] : -1;
            p->factor[i] = row.count == 1 ? row.values[0] : 0;
        }
    }
    a->rows = p->nodes - p->n;
}

bool presolve_create(presolve *out, const matrix *A, matrix *kept)
{
    *out = (presolve){.n = A->cols, .m = A->rows, .nodes = A->cols};
    if (!matrix_create_sparse(kept, A->rows, A->cols,
                              A->start ? matrix_stored(A) : matrix_nonzeros(A)))
        return false;
    size_t slots = 2;
    while (slots < 2 * (size_t)A->rows)
        slots *= 2;
    bundle temporary = {0};
    int *table = BUNDLE_ARRAY(&temporary, int, slots);
    out->node = BUNDLE_ARRAY(&out->memory, int, out->m);
    out->factor = BUNDLE_ARRAY(&out->memory, double, out->m);
    const bool allocated = table && !out->memory.failed;
    if (allocated)
        place_rows(out, A, kept, table, slots - 1);
    bundle_free(&temporary);
    out->lower_from = BUNDLE_ARRAY(&out->memory, int, out->nodes);
    out->upper_from = BUNDLE_ARRAY(&out->memory, int, out->nodes);
    return allocated && !out->memory.failed;
}

void presolve_free(presolve *p)
{
    bundle_free(&p->memory);
    *p = (presolve){0};
}

void presolve_bounds(presolve *p, const nnqp_problem *problem, double *lower, double *upper)
{
    for (int k = 0; k < p->nodes; k++) {
        lower[k] = k < p->n ? problem->lb[k] : -INFINITY;
        upper[k] = k < p->n ? problem->ub[k] : INFINITY;
        p->lower_from[k] = p->upper_from[k] = -1;
    }
    for (int i = 0; i < p->m; i++) {
        const int k = p->node[i];
        if (k < 0)
            continue;
        const double factor = p->factor[i];
        const double low = (factor > 0 ? problem->l[i] : problem->u[i]) / factor;
        const double high = (factor > 0 ? problem->u[i] : problem->l[i]) / factor;
        if (low > lower[k]) {
            lower[k] = low;
            p->lower_from[k] = i;
        }
        if (high < upper[k]) {
            upper[k] = high;
            p->upper_from[k] = i;
        }
    }
}

void presolve_add_multiplier(const presolve *p, int node, double multiplier, double *y, double *z)
{
    const int row = multiplier > 0 ? p->upper_from[node] : p->lower_from[node];
    if (row >= 0)
        y[row] += multiplier / p->factor[row];
    else if (node < p->n)
        z[node] += multiplier;
}
