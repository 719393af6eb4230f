#include "lib/interior/normal.h"

#include "lib/arrays.h"
#include "lib/sizes.h"

#include <float.h>

/* Shares of its own diagonal that are added to the normal matrix, until it has a factor. */
#define FIRST_SHIFT (16 * DBL_EPSILON)
#define LAST_SHIFT 1e-4
enum { SHIFT_GROWTH = 256 };

void normal_lay_out(normal_system *s, const dense_model *model, arena *memory)
{
    const size_t rows = (size_t)model->shape.m + 1, nodes = (size_t)model->shape.n + rows;
    s->model = model;
    s->stiffness = arena_take(memory, nodes, sizeof(double));
    s->inverse = arena_take(memory, nodes, sizeof(double));
    s->row_work[0] = arena_take(memory, rows, sizeof(double));
    s->row_work[1] = arena_take(memory, rows, sizeof(double));
    s->factor =
        arena_take(memory, (size_t)dense_shape_order(&model->shape) * model->ld, sizeof(double));
}

static const local_variable *pairs_of(const dense_shape *shape)
{
    return shape->locals + shape->single_count;
}

/* Leaves in row_work[0] each row's compliance, with that of its own variables. */
static void eliminate_diagonals(normal_system *s, double regularisation)
{
    const dense_shape *shape = &s->model->shape;
    const double *row_stiffness = s->stiffness + shape->n;
    double *compliance = s->row_work[0], *weight = s->inverse + shape->n;
    for (int j = 0; j < shape->n; j++)
        s->inverse[j] = 1 / larger(s->stiffness[j], regularisation * s->typical);
    for (int i = 0; i < shape->m; i++)
        compliance[i] = 1 / larger(row_stiffness[i], 1 / RIGID);
    for (const local_variable *v = shape->locals; v < pairs_of(shape); v++)
        compliance[v->row[0]] += v->entry[0] * v->entry[0] * s->inverse[v->variable];
    for (int i = 0; i < shape->m; i++)
        weight[i] = 1 / larger(compliance[i], regularisation / s->typical);
    for (const local_variable *v = pairs_of(shape); v < pairs_of(shape) + shape->pair_count; v++) {
        const double pivot = s->stiffness[v->variable] +
                             weight[v->row[0]] * v->entry[0] * v->entry[0] +
                             weight[v->row[1]] * v->entry[1] * v->entry[1];
        s->inverse[v->variable] = 1 / larger(pivot, regularisation * regularisation * s->typical);
    }
}

static void add_line(gram_sum *gram, double weight, int line, double ratio, int other)
{
    if (weight >= sqrt(1 / RIGID))
        gram_sum_add(gram, weight, line, ratio, other);
}

/* Eliminating the variable of a pair of rows leaves a 2 by 2 weight, which is factored in a form
 * without cancellation. If the variable has no stiffness, only one line remains. */
static void add_lines(const normal_system *s)
{
    const dense_shape *shape = &s->model->shape;
    double *weight = s->row_work[1];
    gram_sum gram = {&s->model->block, s->factor, 0};
    copy_values(weight, s->inverse + shape->n, shape->m);
    for (const local_variable *v = pairs_of(shape); v < pairs_of(shape) + shape->pair_count; v++) {
        const double own = s->stiffness[v->variable], first = weight[v->row[0]];
        const double partial = own + first * v->entry[0] * v->entry[0];
        add_line(&gram, weight[v->row[1]] * partial * s->inverse[v->variable], v->row[1],
                 first * v->entry[0] * v->entry[1] / partial, v->row[0]);
        weight[v->row[0]] = first * own / partial;
        weight[v->row[1]] = 0;
    }
    for (int line = 0; line < dense_shape_lines(shape); line++)
        add_line(&gram, shape->wide ? s->inverse[shape->core[line]] : weight[line], line, 0, line);
    gram_sum_flush(&gram);
}

bool normal_factor(normal_system *s, double regularisation)
{
    const dense_model *model = s->model;
    const dense_shape *shape = &model->shape;
    const int order = dense_shape_order(shape);
    const double least =
        regularisation * regularisation * (shape->wide ? 1 / s->typical : s->typical);
    eliminate_diagonals(s, regularisation);
    for (double shift = FIRST_SHIFT; shift < LAST_SHIFT;) {
        for (int i = 0; i < order; i++) {
            const int first = more(i - PADDED_COLUMNS, 0);
            const size_t at = (size_t)i * model->ld + (size_t)first;
            if (shape->has_hessian)
                copy_values(s->factor + at, model->hessian + at, order - first);
            else
                clear_values(s->factor + at, order - first);
        }
        add_lines(s);
        for (int i = 0; i < order; i++) {
            double *diagonal = s->factor + (size_t)i * (model->ld + 1);
            *diagonal += shape->wide ? s->row_work[0][i] : s->stiffness[shape->core[i]];
            *diagonal += shift * *diagonal + least;
        }
        if (linalg_cholesky(&model->la, order, order, s->factor, model->ld) == order)
            return true;
        shift *= SHIFT_GROWTH;
    }
    return false;
}

static void solve_factored(const normal_system *s, double *x)
{
    const kernels *k = s->model->la.k;
    const int order = dense_shape_order(&s->model->shape);
    for (int i = 0; i < order; i++) {
        const double *row = s->factor + (size_t)i * (s->model->ld + 1);
        x[i] /= row[0];
        if (i + 1 < order)
            k->axpy(order - i - 1, -x[i], row + 1, x + i + 1);
    }
    for (int i = order - 1; i >= 0; i--) {
        const double *row = s->factor + (size_t)i * (s->model->ld + 1);
        x[i] = (x[i] - k->dot(order - i - 1, row + 1, x + i + 1)) / row[0];
    }
}

static void solve_wide(const normal_system *s, const double *bx, const double *by, double *step)
{
    const dense_shape *shape = &s->model->shape;
    double *packed = s->model->packed[0], *dy = step + shape->n;
    for (int c = 0; c < shape->core_count; c++)
        packed[c] = s->inverse[shape->core[c]] * bx[shape->core[c]];
    dense_block_multiply(s->model, false, packed, dy);
    s->model->la.k->axpy(shape->m, -1, by, dy);
    solve_factored(s, dy);
    dense_block_multiply(s->model, true, dy, packed);
    for (int c = 0; c < shape->core_count; c++)
        step[shape->core[c]] = s->inverse[shape->core[c]] * (bx[shape->core[c]] - packed[c]);
}

/* Move each pair's variable so that the forces on its rows balance `bx`, and those with it. */
static void balance_pairs(const normal_system *s, const double *bx, double *forces, double *dx)
{
    const dense_shape *shape = &s->model->shape;
    const double *weight = s->inverse + shape->n;
    for (const local_variable *v = pairs_of(shape); v < pairs_of(shape) + shape->pair_count; v++) {
        const double force = v->entry[0] * forces[v->row[0]] + v->entry[1] * forces[v->row[1]];
        dx[v->variable] = (bx[v->variable] - force) * s->inverse[v->variable];
        for (int k = 0; k < 2; k++)
            forces[v->row[k]] += weight[v->row[k]] * v->entry[k] * dx[v->variable];
    }
}

static void solve_tall(const normal_system *s, const double *bx, const double *by, double *step)
{
    const dense_shape *shape = &s->model->shape;
    const double *weight = s->inverse + shape->n;
    double *packed = s->model->packed[0], *dy = step + shape->n;
    for (int i = 0; i < shape->m; i++)
        dy[i] = -weight[i] * by[i];
    balance_pairs(s, bx, dy, step);
    dense_block_multiply(s->model, true, dy, packed);
    for (int c = 0; c < shape->core_count; c++)
        packed[c] = bx[shape->core[c]] - packed[c];
    solve_factored(s, packed);
    for (int c = 0; c < shape->core_count; c++)
        step[shape->core[c]] = packed[c];
    dense_block_multiply(s->model, false, packed, dy);
    for (int i = 0; i < shape->m; i++)
        dy[i] = weight[i] * (dy[i] - by[i]);
    balance_pairs(s, bx, dy, step);
}

void normal_solve(const normal_system *s, const double *b, double *step)
{
    const dense_shape *shape = &s->model->shape;
    double *by = s->row_work[1], *dy = step + shape->n;
    copy_values(by, b + shape->n, shape->m);
    for (const local_variable *v = shape->locals; v < pairs_of(shape); v++)
        by[v->row[0]] -= v->entry[0] * b[v->variable] * s->inverse[v->variable];
    if (shape->wide)
        solve_wide(s, b, by, step);
    else
        solve_tall(s, b, by, step);
    dy[shape->m] = 0;
    for (const local_variable *v = shape->locals; v < pairs_of(shape); v++)
        step[v->variable] =
            (b[v->variable] - v->entry[0] * dy[v->row[0]]) * s->inverse[v->variable];
}
