#include "src/check/normal.h"

#include "lib/arrays.h"
#include "lib/sizes.h"

#include <stdlib.h>

/* Rows of C at a time, so that their weighted copy stays in the cache. */
enum { BAND = 128 };

/* C is wide from this many columns a row, and G then gets as many rows for each of C's. A row of G
 * costs half a product through C, so a product forms only a few. */
enum { WIDE = 2, MOST_NEW_ROWS = 4 };

static double *gram_row(const normal_equations *normal, int row)
{
    return normal->gram + (size_t)row * normal->ld;
}

static void add_band(normal_equations *out, const nnqp_problem *p, int top, double *weighted)
{
    const size_t n = (size_t)p->n;
    const int count = fewer(BAND, p->C.rows - top);
    const double *rows = p->C.values + (size_t)top * n, *d = p->d + top;
    for (int i = 0; i < count; i++) {
        const double weight = problem_weight(p, top + i);
        out->k->scale(p->n, weight, rows + (size_t)i * n, weighted + (size_t)i * n);
        out->squares += weight * d[i] * d[i];
    }
    out->k->combine_sized(&(matrix){count, p->n, NULL, NULL, weighted}, 0, count, d, d, out->right,
                          out->right_size);
    if (out->capacity == p->n)
        out->k->gemm(&(product){p->n, p->n, count, 1, rows, 1, n, weighted, n, out->gram, out->ld,
                                true, PRODUCT_C_UPPER, 0});
}

bool normal_create(normal_equations *out, const nnqp_problem *problem)
{
    const int n = problem->n, samples = problem->C.rows;
    const size_t bytes = arena_round((size_t)n * sizeof(double));
    *out = (normal_equations){kernels_for(n), problem, n, (int)lesser(n, (double)WIDE * samples),
                              .ld = bytes / sizeof(double)};
    out->gram = aligned_alloc(ARENA_ALIGNMENT, (size_t)more(out->capacity, 1) * bytes);
    out->root = calloc(4 * (size_t)n + (size_t)samples, sizeof(double));
    out->variable_of_row = malloc(2 * (size_t)n * sizeof(int));
    double *weighted = malloc(BAND * bytes);
    const bool allocated = out->gram && out->root && out->variable_of_row && weighted;
    if (allocated) {
        out->row_of_variable = out->variable_of_row + n;
        out->right = out->root + n;
        out->right_size = out->right + n;
        out->scratch = out->right_size + n;
        out->image = out->scratch + n;
        memset(out->gram, 0, out->capacity == n ? (size_t)n * bytes : 0);
        for (int top = 0; top < samples; top += BAND)
            add_band(out, problem, top, weighted);
    }
    for (int i = 0; allocated && out->capacity < n && i < samples; i++)
        row_add_squares(matrix_get_row(&problem->C, i), problem_weight(problem, i), out->root);
    for (int i = 0; allocated && i < n; i++) {
        for (int j = 0; out->capacity == n && j < i; j++)
            gram_row(out, i)[j] = gram_row(out, j)[i];
        out->root[i] = sqrt(out->capacity == n ? gram_row(out, i)[i] : out->root[i]);
        out->variable_of_row[i] = out->row_of_variable[i] = i;
    }
    free(weighted);
    return allocated;
}

void normal_free(normal_equations *normal)
{
    free(normal->gram);
    free(normal->root);
    free(normal->variable_of_row);
}

/* out += C'W image. */
static void add_transposed(normal_equations *normal, double *out)
{
    const nnqp_problem *p = normal->problem;
    for (int i = 0; p->weights && i < p->C.rows; i++)
        normal->image[i] *= p->weights[i];
    normal->k->combine(&(panel){p->C.rows, p->n, p->C.values, (size_t)p->n, false}, 1,
                       normal->image, out);
}

static void bring_to_front(normal_equations *normal, int variable)
{
    const int from = normal->row_of_variable[variable], to = normal->front++;
    const int other = normal->variable_of_row[to];
    if (normal->capacity < normal->n) {
        for (int i = 0; i < normal->problem->C.rows; i++)
            normal->image[i] = matrix_get_row(&normal->problem->C, i).values[variable];
        clear_values(gram_row(normal, to), normal->n);
        add_transposed(normal, gram_row(normal, to));
    } else if (from != to) {
        copy_values(normal->scratch, gram_row(normal, to), normal->n);
        copy_values(gram_row(normal, to), gram_row(normal, from), normal->n);
        copy_values(gram_row(normal, from), normal->scratch, normal->n);
    }
    normal->row_of_variable[normal->variable_of_row[to] = variable] = to;
    normal->row_of_variable[normal->variable_of_row[from] = other] = from;
}

/* The product with the variables that are not at the front, which may bring them there. */
static void admit_variables(normal_equations *normal, const double *x, double *out)
{
    const matrix *C = &normal->problem->C;
    int newcomers = 0;
    for (int row = normal->front; row < normal->n; row++)
        newcomers += x[normal->variable_of_row[row]] != 0;
    if (normal->capacity < normal->n &&
        newcomers > fewer(MOST_NEW_ROWS, normal->capacity - normal->front)) {
        for (int j = 0; j < normal->n; j++)
            normal->scratch[j] = normal->row_of_variable[j] < normal->front ? 0 : x[j];
        normal->k->multiply(&(panel){C->rows, C->cols, C->values, (size_t)C->cols, false},
                            normal->scratch, normal->image);
        add_transposed(normal, out);
        return;
    }
    for (int row = normal->front; newcomers > 0 && row < normal->n; row++)
        if (x[normal->variable_of_row[row]] != 0)
            bring_to_front(normal, normal->variable_of_row[row]);
}

/* The rows at the front make one panel, which streams twice as fast as scattered rows do. */
void normal_add_product(normal_equations *normal, const double *x, double *out)
{
    admit_variables(normal, x, out);
    int nonzeros = 0;
    double *gathered = normal->scratch;
    for (int row = 0; row < normal->front; row++) {
        gathered[row] = x[normal->variable_of_row[row]];
        nonzeros += gathered[row] != 0;
    }
    if (2 * nonzeros > normal->front) {
        const panel rows = {normal->front, normal->n, normal->gram, normal->ld, false};
        normal->k->combine(&rows, 1, gathered, out);
        return;
    }
    for (int row = 0; row < normal->front; row++)
        if (gathered[row] != 0)
            normal->k->axpy(normal->n, gathered[row], gram_row(normal, row), out);
}

double normal_evaluate(normal_equations *normal, const double *x, evaluation *e)
{
    const int n = normal->n;
    const double *root = normal->root;
    normal->k->scale(n, -1, normal->right, e->dual.high);
    clear_values(e->dual.low, n);
    normal_add_product(normal, x, e->dual.high);
    double length = 0, twice = normal->squares, shortfall = 1;
    for (int j = 0; j < n; j++) {
        length += root[j] * fabs(x[j]);
        twice += x[j] * (e->dual.high[j] - normal->right[j]);
    }
    for (int j = 0; j < n; j++) {
        const double most = normal->right_size[j] + root[j] * length;
        e->dual_size[j] = normal->right_size[j] + root[j] * root[j] * fabs(x[j]);
        if (most > shortfall * e->dual_size[j])
            shortfall = most / e->dual_size[j];
    }
    e->objective = larger(twice, 0) / 2;
    e->objective_size = (length + sqrt(normal->squares)) * (length + sqrt(normal->squares));
    return shortfall;
}
