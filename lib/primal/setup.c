/* The method's memory, its units, and its starts. */
#include "lib/primal/state.h"

#include "lib/arena.h"
#include "lib/arrays.h"
#include "lib/pages.h"
#include "lib/sizes.h"

#include <stdlib.h>

/* The first perturbation, as a share of the size of x: far above rounding, and far below the
 * distances between vertices. */
#define FIRST_PERTURBATION 1e-9

/* A start meets a bound that it is within this share of. */
#define START_TOLERANCE 1e-9

/* To whole cache lines: products with rows that straddle them take up to twice as long. */
static int padded(int count)
{
    return (int)(arena_round((size_t)count * sizeof(double)) / sizeof(double));
}

static void lay_out(primal *s, arena *memory)
{
    const size_t n = (size_t)s->n, nodes = n + (size_t)s->m + 1,
                 samples = (size_t)padded(s->samples);
    double **for_nodes[] = {&s->value, &s->low,     &s->high,    &s->unit,    &s->norm, &s->weight,
                            &s->step,  &s->reduced, &s->tableau, &s->scratch, &s->spare};
    double **for_variables[] = {&s->gradient,  &s->product,      &s->known_x,  &s->known_gradient,
                                &s->ray,       &s->coefficients, &s->column,   &s->factor.scale,
                                &s->packed[0], &s->packed[1],    &s->packed[2]};
    index_list *lists[] = {&s->superbasic, &s->basis.rows, &s->basis.variables,
                           &s->all,        &s->moving,     &s->watched};
    for (size_t a = 0; a < sizeof for_nodes / sizeof *for_nodes; a++)
        *for_nodes[a] = arena_take(memory, nodes, sizeof(double));
    for (size_t a = 0; a < sizeof for_variables / sizeof *for_variables; a++)
        *for_variables[a] = arena_take(memory, n + 1, sizeof(double));
    for (size_t a = 0; a < sizeof lists / sizeof(index_list *); a++)
        lists[a]->at = arena_take(memory, n + 1, sizeof(int));
    s->listed.at = arena_take(memory, nodes, sizeof(int));
    s->role = arena_take(memory, nodes, 1);
    s->violation = arena_take(memory, nodes, 1);
    s->refused = arena_take(memory, nodes, sizeof(long));
    s->misfit = arena_take(memory, samples, sizeof(double));
    s->image = arena_take(memory, samples, sizeof(double));
}

primal *primal_create(const kernels *k, int n, int rows, int samples)
{
    primal sizing = {.k = k, .n = n, .m = rows, .samples = samples};
    arena memory = {0};
    lay_out(&sizing, &memory);
    primal *s = calloc(1, sizeof *s + ARENA_ALIGNMENT + memory.used);
    if (!s)
        return NULL;
    *s = sizing;
    memory = arena_on(s + 1);
    lay_out(s, &memory);
    for (; s->all.count < n; s->all.count++)
        s->all.at[s->all.count] = s->all.count;
    return s;
}

static void free_transpose(matrix *a, void **block)
{
    if (!*block)
        matrix_free(a);
    free(*block);
    *a = (matrix){0};
    *block = NULL;
}

void primal_free(primal *s)
{
    if (!s)
        return;
    free_transpose(&s->columns, &s->columns_block);
    free_transpose(&s->transposed, &s->transposed_block);
    free(s->factor.u.values);
    free(s->basis.inverse.values);
    free(s);
}

/* A dense one gets rows of `length` entries, the spare ones zero, from the start of a cache line
 * in `block`. What aligned_alloc gives is seldom used again, and fresh pages are slow. */
static bool transpose(const kernels *k, const matrix *a, int length, matrix *out, void **block)
{
    free_transpose(out, block);
    if (a->start || matrix_stored(a) == 0)
        return matrix_transpose(out, a);
    const size_t ld = (size_t)length, entries = (size_t)a->cols * ld;
    const size_t bytes = entries * sizeof(double) + ARENA_ALIGNMENT;
    *block = prefer_huge_pages(malloc(bytes), bytes);
    if (!*block)
        return false;
    arena memory = arena_on(*block);
    double *values = arena_take(&memory, entries, sizeof(double));
    *out = (matrix){a->cols, length, NULL, NULL, values};
    k->transpose(&(panel){a->rows, a->cols, a->values, (size_t)a->cols, false}, values, ld);
    for (size_t j = 0; j < (size_t)a->cols && length > a->rows; j++)
        clear_values(values + j * ld + a->rows, length - a->rows);
    return true;
}

static void weigh_columns(primal *s)
{
    double *roots = s->image, *entry = s->columns.values;
    for (int i = 0; s->given.weights && i < s->samples; i++)
        roots[i] = sqrt(s->given.weights[i]);
    for (int j = 0; j < s->n; j++) {
        const matrix_row column = matrix_get_row(&s->columns, j);
        for (int e = 0; s->given.weights && e < column.count; e++)
            entry[e] *= roots[row_column(column, e)];
        s->norm[j] = sqrt(s->k->dot(column.count, entry, entry) + s->given.ridge);
        entry += column.count;
    }
}

/* Rows, then columns, are scaled to a largest entry of 1. A variable in no row has unit 0. */
static void equilibrate(primal *s)
{
    clear_values(s->unit, s->n);
    for (int i = 0; i < s->m; i++) {
        const matrix_row row = matrix_get_row(s->given.A, i);
        const double largest = largest_size(row.count, row.values);
        const double unit = s->unit[s->n + i] = isnormal(largest) ? 1 / largest : 1;
        for (int e = 0; e < row.count; e++) {
            double *column = s->unit + row_column(row, e);
            *column = larger(*column, unit * fabs(row.values[e]));
        }
    }
}

/* A slope is priced for a unit of curvature. A node with none takes the usual ratio to its unit. */
static void choose_weights(primal *s)
{
    double norms = 0, units = 0;
    for (int j = 0; j < s->n; j++) {
        norms += s->unit[j] > 0 ? s->norm[j] : 0;
        units += s->norm[j] > 0 ? s->unit[j] : 0;
    }
    const double usual = norms > 0 ? norms / units : 1;
    for (int node = 0; node < s->n + s->m; node++) {
        const double size = s->norm[node] > 0 ? s->norm[node] : usual * s->unit[node];
        s->weight[node] = isnormal(size) ? 1 / size : 1;
    }
}

bool primal_set_matrices(primal *s, const qp_matrices *data)
{
    s->given = *data;
    if (!transpose(s->k, data->A, s->m, &s->transposed, &s->transposed_block) ||
        (data->C && !transpose(s->k, data->C, padded(s->samples), &s->columns, &s->columns_block)))
        return false;
    if (data->C)
        weigh_columns(s);
    for (int j = 0; data->P && j < s->n; j++)
        s->norm[j] = sqrt(fabs(matrix_entry(data->P, j, j)));
    equilibrate(s);
    choose_weights(s);
    return true;
}

/* A node that is held at a bound moves with it. */
void load_bounds(primal *s)
{
    const qp_vectors *v = &s->vectors;
    for (int node = 0; node < s->n + s->m; node++) {
        const double low = node < s->n ? v->lb[node] : v->l[node - s->n];
        const double high = node < s->n ? v->ub[node] : v->u[node - s->n];
        double *value = s->value + node;
        if (s->role[node] == NODE_HELD && s->low[node] < s->high[node]) {
            const double moved = *value == s->low[node]    ? low
                                 : *value == s->high[node] ? high
                                                           : *value;
            *value = isfinite(moved) ? moved : *value;
        }
        if (s->role[node] != NODE_BASIC)
            *value = clamp(*value, low, high);
        s->low[node] = low;
        s->high[node] = high;
    }
    s->perturbed = false;
}

void primal_resume(primal *s, const qp_vectors *data)
{
    s->vectors = *data;
    s->care = 1;
    s->is_bounded = false;
    s->perturbation = FIRST_PERTURBATION;
    s->degenerate_steps = 0;
    s->force_size = 0;
    s->seed = 0;
    s->factored_at = s->moves;
    memset(s->violation, 0, (size_t)s->n + (size_t)s->m);
    load_bounds(s);
}

/* Hold a row at the bound that it meets or that its multiplier pushes on. */
static void start_row(primal *s, int i, double multiplier)
{
    const int node = s->n + i;
    const double value = (double)row_product(matrix_get_row(s->given.A, i), s->value);
    const bool upper =
        multiplier != 0 ? multiplier > 0 : s->high[node] - value < value - s->low[node];
    const double bound = upper ? s->high[node] : s->low[node];
    if (isfinite(bound) &&
        (multiplier != 0 || fabs(value - bound) * s->unit[node] <= START_TOLERANCE * s->extent)) {
        s->role[node] = NODE_HELD;
        s->value[node] = bound;
    }
}

bool primal_start(primal *s, const qp_vectors *data, const double *x, const double *y)
{
    for (int node = 0; node < s->n + s->m; node++) {
        s->role[node] = node < s->n ? NODE_HELD : NODE_BASIC;
        s->value[node] = x && node < s->n && isfinite(x[node]) ? x[node] : 0;
        s->low[node] = s->high[node] = 0;
    }
    primal_resume(s, data);
    measure_extent(s);
    for (int i = 0; x && i < s->m; i++)
        start_row(s, i, y ? y[i] : 0);
    return basis_rebuild(s);
}

/* A refused outcome is first blamed on the factors, and then more and more on the thresholds. */
void primal_sharpen(primal *s)
{
    s->care /= 16;
    s->needs_refactoring = true;
    load_bounds(s);
}

void primal_point(const primal *s, double *x)
{
    for (int j = 0; j < s->n; j++)
        x[j] = clamp(s->value[j], s->vectors.lb[j], s->vectors.ub[j]) + 0.0;
}

void primal_ray(const primal *s, double *direction)
{
    copy_values(direction, s->ray, s->n);
}

void primal_rule_out_rays(primal *s)
{
    s->is_bounded = true;
}
