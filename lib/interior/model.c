/* The model's copy of the data, its scaling, and its products. */
#include "lib/interior/model.h"

#include "lib/arena.h"
#include "lib/arrays.h"
#include "lib/dense/squares.h"
#include "lib/pages.h"
#include "lib/sizes.h"

#include <stdlib.h>

enum { TRANSPOSED_ROWS = 8 }; /* a cache line of each column */

static void lay_out(dense_model *model, arena *memory)
{
    const dense_shape *shape = &model->shape;
    const size_t nodes = (size_t)shape->n + (size_t)shape->m + 1, core = (size_t)shape->core_count;
    double **for_nodes[] = {&model->scale, &model->curvature, &model->slope, &model->low,
                            &model->high};
    for (size_t a = 0; a < sizeof for_nodes / sizeof *for_nodes; a++)
        *for_nodes[a] = arena_take(memory, nodes, sizeof(double));
    model->packed[0] = arena_take(memory, core, sizeof(double));
    model->packed[1] = arena_take(memory, core, sizeof(double));
    lines_lay_out(&model->block, memory);
    model->hessian = arena_take(memory, shape->has_hessian ? core * model->ld : 0, sizeof(double));
    model->transposed =
        arena_take(memory, shape->wide ? TRANSPOSED_ROWS * core : 0, sizeof(double));
}

/* Row i of A, or below those of C. */
static matrix_row node_row(const dense_model *model, int i)
{
    const matrix *A = model->given.A;
    return i < A->rows ? matrix_get_row(A, i) : matrix_get_row(model->given.C, i - A->rows);
}

static double weight_of(const dense_model *model, int sample)
{
    return model->given.weights ? model->given.weights[sample] : 1;
}

static bool has_fit_rows(const dense_model *model)
{
    return model->given.C && model->shape.m > model->given.A->rows;
}

/* The diagonal of the user's Hessian, without the part that the rows of a fit bring as nodes. */
static void find_curvature(dense_model *model)
{
    const qp_matrices *data = &model->given;
    for (int j = 0; j < model->shape.n; j++)
        model->curvature[j] = data->P ? larger(matrix_entry(data->P, j, j), 0) : data->ridge;
    for (int i = 0; data->C && !has_fit_rows(model) && i < data->C->rows; i++)
        row_add_squares(matrix_get_row(data->C, i), weight_of(model, i), model->curvature);
}

/* Give each row unit length. If `squares`, add up the squares of each column. */
static void scale_rows(dense_model *model, const double *scale_squares, double *squares)
{
    const matrix *blocks[] = {model->given.A, model->given.C};
    double *scale = model->scale + model->shape.n;
    for (int b = 0; b <= has_fit_rows(model); scale += blocks[b++]->rows) {
        squares_multiply(model->la.k, blocks[b], scale_squares, scale);
        for (int i = 0; i < blocks[b]->rows; i++)
            scale[i] = !isnormal(scale[i]) ? 1 : squares ? 1 / scale[i] : sqrt(scale[i]);
        if (squares)
            squares_combine(model->la.k, blocks[b], scale, squares);
    }
}

/* Rows, columns and rows again get unit length; a column's curvature counts as one more entry. */
static void equilibrate(dense_model *model)
{
    const int n = model->shape.n;
    double *squares = model->low, *scale_squares = model->high, total = 0, total_curvature = 0;
    for (int j = 0; j < n; j++) {
        squares[j] = 0;
        scale_squares[j] = 1;
    }
    scale_rows(model, scale_squares, squares);
    for (int j = 0; j < n; j++) {
        total += squares[j];
        total_curvature += model->curvature[j];
    }
    const double share = total_curvature > 0 ? larger(total, 1) / total_curvature : 0;
    for (int j = 0; j < n; j++) {
        const double sum = squares[j] + share * model->curvature[j];
        scale_squares[j] = isnormal(sum) ? 1 / sum : 1;
        model->scale[j] = sqrt(scale_squares[j]);
    }
    scale_rows(model, scale_squares, NULL);
}

/* The core's part of a row, scaled. */
static void gather_row(const dense_model *model, matrix_row row, double factor, double *out)
{
    const dense_shape *shape = &model->shape;
    if (!row.index && shape->core_count == shape->n) {
        for (int j = 0; j < shape->n; j++)
            out[j] = factor * row.values[j] * model->scale[j];
        return;
    }
    clear_values(out, shape->core_count);
    for (int k = 0; k < row.count; k++) {
        const int j = row_column(row, k);
        if (shape->place[j] >= 0)
            out[shape->place[j]] = factor * row.values[k] * model->scale[j];
    }
}

static void copy_rows(dense_model *model)
{
    dense_shape *shape = &model->shape;
    const double *row_scale = model->scale + shape->n;
    const size_t core = (size_t)shape->core_count;
    for (int top = 0; top < shape->m; top += TRANSPOSED_ROWS) {
        const int count = fewer(TRANSPOSED_ROWS, shape->m - top);
        for (int i = top; i < top + count; i++)
            gather_row(model, node_row(model, i), 1 / row_scale[i],
                       shape->wide ? model->transposed + (size_t)(i - top) * core
                                   : model->block.values + (size_t)i * model->ld);
        if (shape->wide)
            model->la.k->transpose(
                &(panel){count, shape->core_count, model->transposed, core, false},
                model->block.values + top, model->ld);
    }
    lines_find_thin(&model->block);
    model->scale[shape->n + shape->m] = 1;
    for (int s = 0; s < shape->single_count + shape->pair_count; s++) {
        local_variable *local = &shape->locals[s];
        for (int k = 0; k < 2; k++)
            local->entry[k] *= model->scale[local->variable] / row_scale[local->row[k]];
    }
}

/* The diagonal stays with the nodes. */
static void copy_hessian(dense_model *model)
{
    const qp_matrices *data = &model->given;
    const dense_shape *shape = &model->shape;
    const size_t ld = model->ld, core = (size_t)shape->core_count;
    double *H = model->hessian;
    for (size_t c = 0; data->P && c < core; c++)
        gather_row(model, matrix_get_row(data->P, shape->core[c]), model->scale[shape->core[c]],
                   H + c * ld);
    if (data->C)
        memset(H, 0, core * ld * sizeof *H);
    gram_sum gram = {&model->block, H, 0};
    for (int i = 0; data->C && i < data->C->rows; i++)
        gather_row(model, matrix_get_row(data->C, i), sqrt(weight_of(model, i)),
                   gram_sum_next(&gram));
    gram_sum_flush(&gram);
    for (size_t c = 0; c < core; c++) {
        H[c * ld + c] = 0;
        for (size_t b = 0; data->C && b < c; b++)
            H[c * ld + b] = H[b * ld + c];
    }
}

bool dense_model_create(dense_model *model, const linalg *la, dense_shape *shape,
                        const qp_matrices *data)
{
    const size_t lines = ((size_t)dense_shape_order(shape) + 7) / 8;
    *model = (dense_model){
        .la = *la, .shape = *shape, .given = *data, .ld = (lines < 8 ? lines : lines | 1) * 8};
    model->block = (line_block){.la = *la,
                                .count = dense_shape_lines(shape),
                                .order = dense_shape_order(shape),
                                .ld = model->ld};
    shape->memory = NULL;
    arena memory = {0};
    lay_out(model, &memory);
    model->memory = prefer_huge_pages(malloc(memory.used + ARENA_ALIGNMENT), memory.used);
    if (!model->memory)
        return false;
    memory = arena_on(model->memory);
    lay_out(model, &memory);
    find_curvature(model);
    equilibrate(model);
    copy_rows(model);
    if (shape->has_hessian)
        copy_hessian(model);
    for (int node = 0; node < shape->n + shape->m; node++) {
        const int sample = node - shape->n - data->A->rows;
        if (node >= shape->n)
            model->curvature[node] = sample < 0 ? 0 : weight_of(model, sample);
        model->curvature[node] *= model->scale[node] * model->scale[node];
    }
    return true;
}

void dense_model_free(dense_model *model)
{
    dense_shape_free(&model->shape);
    free(model->memory);
    model->memory = NULL;
}

/* The slope at 0, in the user's units. */
static void find_slopes(dense_model *model, const qp_vectors *data)
{
    const matrix *C = model->given.C;
    const int n = model->shape.n, rows = model->given.A->rows;
    copy_values(model->slope, data->q, n);
    clear_values(model->slope + n, model->shape.m);
    for (int i = 0; C && i < C->rows; i++) {
        const matrix_row row = matrix_get_row(C, i);
        const double pull = weight_of(model, i) * data->d[i];
        if (has_fit_rows(model))
            model->slope[n + rows + i] = -pull;
        else
            row_add(row, -pull, model->slope);
    }
}

void dense_model_load(dense_model *model, const qp_vectors *data)
{
    const int n = model->shape.n, rows = model->given.A->rows;
    find_slopes(model, data);
    for (int node = 0; node < n + model->shape.m; node++) {
        const int i = node - n;
        const double scale = model->scale[node];
        model->low[node] = (i < 0 ? data->lb[node] : i < rows ? data->l[i] : -INFINITY) / scale;
        model->high[node] = (i < 0 ? data->ub[node] : i < rows ? data->u[i] : INFINITY) / scale;
        model->slope[node] *= scale;
    }
}

void dense_block_multiply(const dense_model *model, bool transposed, const double *in, double *out)
{
    (transposed == model->shape.wide ? lines_multiply : lines_combine)(&model->block, in, out);
}

static void pack_core(const dense_model *model, const double *x)
{
    for (int c = 0; c < model->shape.core_count; c++)
        model->packed[0][c] = x[model->shape.core[c]];
}

void dense_model_rows(const dense_model *model, const double *x, double *rows)
{
    const dense_shape *shape = &model->shape;
    pack_core(model, x);
    dense_block_multiply(model, false, model->packed[0], rows);
    for (int s = 0; s < shape->single_count + shape->pair_count; s++)
        for (int k = 0; k < 2; k++)
            rows[shape->locals[s].row[k]] +=
                shape->locals[s].entry[k] * x[shape->locals[s].variable];
}

void dense_model_forces(const dense_model *model, const double *x, const double *y, double *out)
{
    const dense_shape *shape = &model->shape;
    const int core = shape->core_count;
    dense_block_multiply(model, true, y, model->packed[1]);
    if (shape->has_hessian) {
        pack_core(model, x);
        model->la.k->combine(&(panel){core, core, model->hessian, model->ld, false}, 1,
                             model->packed[0], model->packed[1]);
    }
    for (int c = 0; c < core; c++)
        out[shape->core[c]] = model->packed[1][c];
    for (int s = 0; s < shape->single_count + shape->pair_count; s++) {
        const local_variable *local = &shape->locals[s];
        out[local->variable] =
            local->entry[0] * y[local->row[0]] + local->entry[1] * y[local->row[1]];
    }
}
