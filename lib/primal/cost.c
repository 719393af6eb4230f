/* The cost: its gradient, and its curvature along a step. A fit keeps its misfit, and a QP its
 * gradient on the watched variables. */
#include "lib/primal/state.h"

#include "lib/arrays.h"
#include "lib/sizes.h"
#include "lib/wide.h"

/* Picking an entry out of a row costs about as much as streaming this many. */
enum { PICKING_COST = 8 };

static void pick_from_rows(const matrix *a, index_list rows, const double *x, index_list wanted,
                           double *out)
{
    for (int c = 0; c < wanted.count; c++)
        out[wanted.at[c]] = 0;
    for (int r = 0; r < rows.count; r += 2) {
        const int i = rows.at[r], next = rows.at[fewer(r + 1, rows.count - 1)];
        const double *first = matrix_get_row(a, i).values, *second = matrix_get_row(a, next).values;
        const double alpha = x[i], beta = next == i ? 0 : x[next];
        for (int c = 0; c < wanted.count && (alpha != 0 || beta != 0); c++) {
            const int j = wanted.at[c];
            out[j] += alpha * first[j] + beta * second[j];
        }
    }
}

static void combine_dense(const kernels *k, const matrix *a, index_list rows, const double *x,
                          double *out)
{
    enum { BATCH = 64 };
    int needed[BATCH];
    for (int r = 0; r < rows.count;) {
        panel batch = {0, a->cols, a->values, (size_t)a->cols, false};
        for (; r < rows.count && batch.rows < BATCH; r++) {
            needed[batch.rows] = rows.at[r];
            batch.rows += x[rows.at[r]] != 0;
        }
        k->combine_listed(&batch, needed, x, out);
    }
}

void combine_rows(const kernels *k, const matrix *a, index_list rows, const double *x,
                  const index_list *wanted, double *out)
{
    if (!a->start && wanted && (wanted->count * PICKING_COST < a->cols || a->cols < PICKING_COST)) {
        pick_from_rows(a, rows, x, *wanted, out);
        return;
    }
    clear_values(out, a->cols);
    if (!a->start) {
        combine_dense(k, a, rows, x, out);
        return;
    }
    for (int r = 0; r < rows.count; r++) {
        const double alpha = x[rows.at[r]];
        const matrix_row row = matrix_get_row(a, rows.at[r]);
        for (int e = 0; e < row.count && alpha != 0; e++)
            out[row.index[e]] += alpha * row.values[e];
    }
}

/* out[j] = column j of the fit times v. */
static void multiply_columns(const primal *s, index_list wanted, const double *v, double *out)
{
    const matrix *a = &s->columns;
    if (!a->start)
        s->k->multiply_listed(&(panel){wanted.count, a->cols, a->values, (size_t)a->cols, false},
                              wanted.at, v, out);
    for (int c = 0; a->start && c < wanted.count; c++) {
        const matrix_row column = matrix_get_row(a, wanted.at[c]);
        double sum = 0;
        for (int e = 0; e < column.count; e++)
            sum += column.values[e] * v[column.index[e]];
        out[wanted.at[c]] = sum;
    }
}

/* Leaves the misfit's low part in `image`. */
static void refresh_fit(primal *s)
{
    const double *d = s->vectors.d, *weights = s->given.weights, *x = s->value;
    for (int i = 0; i < s->samples; i++)
        s->misfit[i] = -(weights ? sqrt(weights[i]) : 1) * d[i];
    double terms = s->k->dot(s->samples, s->misfit, s->misfit);
    clear_values(s->image, s->samples);
    s->k->combine_wide(&s->columns, 0, s->n, x, NULL, (wide_vector){s->misfit, s->image});
    for (int i = 0; i < s->samples; i++)
        wide_normalise(&s->misfit[i], &s->image[i]);
    for (int j = 0; j < s->n; j++)
        terms += s->norm[j] * x[j] * s->norm[j] * x[j];
    s->misfit_noise = NOISE / 2 * sqrt(terms);
    const double squares =
        s->k->dot(s->samples, s->misfit, s->misfit) + s->given.ridge * s->k->dot(s->n, x, x);
    s->objective = squares / 2 + s->k->dot(s->n, s->vectors.q, x);
    s->cost_size = sqrt(squares);
}

static void measure_quadratic(primal *s)
{
    s->cost_size = 0;
    for (int j = 0; j < s->n; j++)
        s->cost_size += s->norm[j] * fabs(s->value[j]);
    copy_values(s->known_x, s->value, s->n);
    copy_values(s->gradient, s->known_gradient, s->n);
}

void cost_refresh(primal *s)
{
    memcpy(s->watched.at, s->all.at, (size_t)s->n * sizeof(int));
    s->watched.count = s->n;
    if (s->given.C) {
        refresh_fit(s);
        return;
    }
    double *high = s->known_gradient, *low = s->scratch;
    copy_values(high, s->vectors.q, s->n);
    clear_values(low, s->n);
    s->k->combine_wide(s->given.P, 0, s->n, s->value, NULL, (wide_vector){high, low});
    s->k->axpy(s->n, 1, low, high);
    s->objective = (s->k->dot(s->n, s->value, high) + s->k->dot(s->n, s->value, s->vectors.q)) / 2;
    measure_quadratic(s);
}

void cost_gradient(primal *s, index_list wanted)
{
    if (!s->given.C)
        return;
    multiply_columns(s, wanted, s->misfit, s->gradient);
    for (int c = 0; c < wanted.count; c++) {
        const int j = wanted.at[c];
        s->gradient[j] += s->vectors.q[j] + s->given.ridge * s->value[j];
    }
}

void cost_precise_gradient(primal *s)
{
    for (int c = 0; s->given.C && c < s->moving.count; c++) {
        const int j = s->moving.at[c];
        double *high = s->gradient + j, *low = s->scratch + j;
        s->k->multiply_wide(&s->columns, j, j + 1, s->misfit, s->image,
                            (wide_vector){s->gradient, s->scratch});
        wide_add(s->vectors.q[j], high, low);
        wide_add_product(s->given.ridge, s->value[j], 0, high, low);
        *high += *low;
    }
}

void cost_full_gradient(primal *s, index_list wanted)
{
    if (s->given.C) {
        cost_gradient(s, wanted);
        s->cost_size = sqrt(s->k->dot(s->samples, s->misfit, s->misfit) +
                            s->given.ridge * s->k->dot(s->n, s->value, s->value));
        return;
    }
    if (s->watched.count == s->n) {
        copy_values(s->known_gradient, s->gradient, s->n);
    } else {
        for (int j = 0; j < s->n; j++)
            s->known_x[j] = s->value[j] - s->known_x[j];
        combine_rows(s->k, s->given.P, s->watched, s->known_x, NULL, s->scratch);
        s->k->axpy(s->n, 1, s->scratch, s->known_gradient);
    }
    measure_quadratic(s);
}

void cost_apply(primal *s)
{
    const bool fit = s->given.C;
    if (fit)
        combine_rows(s->k, &s->columns, s->moving, s->step, NULL, s->image);
    else
        combine_rows(s->k, s->given.P, s->moving, s->step, &s->watched, s->product);
    double curvature = fit ? s->k->dot(s->samples, s->image, s->image) : 0, size = 0;
    for (int c = 0; c < s->moving.count; c++) {
        const int j = s->moving.at[c];
        const double step = s->step[j];
        curvature += step * (fit ? s->given.ridge * step : s->product[j]);
        size += s->norm[j] * step * (s->norm[j] * step);
    }
    s->curvature = curvature;
    s->step_size = size;
}

void cost_product(primal *s)
{
    if (!s->given.C)
        return;
    multiply_columns(s, s->moving, s->image, s->product);
    for (int c = 0; c < s->moving.count; c++)
        s->product[s->moving.at[c]] += s->given.ridge * s->step[s->moving.at[c]];
}

void cost_advance(primal *s, double length)
{
    if (s->given.C) {
        s->k->axpy(s->samples, length, s->image, s->misfit);
        return;
    }
    for (int c = 0; c < s->watched.count; c++)
        s->gradient[s->watched.at[c]] += length * s->product[s->watched.at[c]];
    s->cost_size += fabs(length) * sqrt(s->step_size);
}
