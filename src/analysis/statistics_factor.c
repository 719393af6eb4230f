#include "src/analysis/statistics_factor.h"

#include "lib/arrays.h"
#include "lib/dense/linalg.h"
#include "src/check/tolerances.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* A band pays if it is this many times narrower than the matrix. */
enum { NARROW = 8, ROWS_AT_ONCE = 64 };

/* Some seconds of arithmetic. */
static const double most_operations = 1e11;

/* A column is dependent if this share of it is all that the earlier ones leave. Rounding leaves up
 * to a hundred times its usual share where larger columns cancel, as in age = year - birth. */
static const double dependence = 100 * ROUNDING_NOISE;

/* The first and last column of a row that may not be zero. */
typedef struct {
    int first, last;
} extent;

/* Add row i of B to `out`, or only find its extent. */
static extent load_row(const nnqp_problem *p, const matrix *basis, int i, double *out)
{
    const matrix_row row = matrix_get_row(&p->C, i);
    const double root = p->weights ? sqrt(p->weights[i]) : 1;
    extent reach = {basis->cols, -1};
    for (int k = 0; k < row.count; k++) {
        const matrix_row z = matrix_get_row(basis, row_column(row, k));
        if (z.count == 0 || row.values[k] == 0)
            continue;
        reach = (extent){fewer(reach.first, row_column(z, 0)), more(reach.last, row_column(z, z.count - 1))};
        for (int t = 0; out && t < z.count; t++)
            out[row_column(z, t)] += root * row.values[k] * z.values[t];
    }
    return reach;
}

/* Rotations keep a band short only if the rows come in order, or have one entry each. */
static int find_band(const nnqp_problem *p, const matrix *basis)
{
    int band = 0, previous = 0;
    bool ordered = true;
    for (int i = 0; i < p->C.rows; i++) {
        const extent reach = load_row(p, basis, i, NULL);
        band = more(band, reach.last - reach.first);
        ordered = ordered && (reach.last < 0 || reach.first >= previous);
        previous = reach.last < 0 ? previous : reach.first;
        if (band > 0 && (!ordered || band >= basis->cols / NARROW))
            return basis->cols - 1;
    }
    return band;
}

static double *row_of(const design_factor *f, int i)
{
    return f->r + (size_t)i * f->stride;
}

static int band_end(const design_factor *f, int i)
{
    return fewer(f->order, i + f->band + 1);
}

/* Rotate the row in `work` into R, which leaves zeros there. */
static void rotate_in(design_factor *f, extent reach)
{
    double *row = f->work;
    for (int j = reach.first; j <= reach.last; j++) {
        if (row[j] == 0)
            continue;
        double *r = row_of(f, j);
        const double length = hypot(r[j], row[j]), c = r[j] / length, s = row[j] / length;
        r[j] = length;
        row[j] = 0;
        const int end = band_end(f, j);
        for (int t = j + 1; t < end; t++) {
            const double above = r[t];
            r[t] = c * above + s * row[t];
            row[t] = c * row[t] - s * above;
        }
        for (int t = reach.last + 1; t < end; t++)
            reach.last = row[t] != 0 ? t : reach.last;
    }
}

static bool reflect_in(const nnqp_problem *p, const matrix *basis, design_factor *f)
{
    double *block = calloc((ROWS_AT_ONCE + QR_WORK_ROWS) * f->stride, sizeof *block);
    if (!block)
        return false;
    const linalg la = {.k = f->k};
    for (int top = 0; top < p->C.rows; top += ROWS_AT_ONCE) {
        const int rows = fewer(ROWS_AT_ONCE, p->C.rows - top);
        memset(block, 0, (size_t)rows * f->stride * sizeof *block);
        for (int i = 0; i < rows; i++)
            load_row(p, basis, top + i, block + (size_t)i * f->stride);
        linalg_qr_append(&la, f->order, f->r, rows, block, f->stride,
                         block + ROWS_AT_ONCE * f->stride);
    }
    free(block);
    return true;
}

/* What a dependent column's row holds of the later columns is rotated into their rows. */
static void reveal_rank(design_factor *f)
{
    for (int i = 0; i < f->order; i++)
        for (int j = i; j < band_end(f, i); j++)
            f->norms[j] = hypot(f->norms[j], row_of(f, i)[j]);
    for (int i = 0; i < f->order; i++) {
        double *r = row_of(f, i);
        if (fabs(r[i]) > dependence * f->norms[i]) {
            f->rank++;
            continue;
        }
        copy_values(f->work + i + 1, r + i + 1, band_end(f, i) - i - 1);
        clear_values(r + i, band_end(f, i) - i);
        rotate_in(f, (extent){i + 1, band_end(f, i) - 1});
    }
}

bool factor_design(const nnqp_problem *problem, const matrix *basis, design_factor *out)
{
    const int order = basis->cols, band = find_band(problem, basis);
    const bool dense = band > 0 && band == order - 1;
    *out = (design_factor){order, .band = band, .stride = (size_t)band + dense,
                           .k = kernels_for(order)};
    if (2.0 * ((double)problem->C.rows + order) * band * band > most_operations)
        return true;
    out->r = calloc((size_t)order * ((size_t)band + 1) + 1, sizeof *out->r);
    out->norms = calloc((size_t)order + 1, sizeof *out->norms);
    out->work = calloc((size_t)order + 1, sizeof *out->work);
    if (!out->r || !out->norms || !out->work || (dense && !reflect_in(problem, basis, out)))
        return false;
    for (int i = 0; !dense && i < problem->C.rows; i++)
        rotate_in(out, load_row(problem, basis, i, out->work));
    reveal_rank(out);
    return true;
}

void factor_free(design_factor *f)
{
    free(f->r);
    free(f->norms);
    free(f->work);
}

double *factor_unseen_direction(const design_factor *f, double negligible)
{
    double *v = calloc((size_t)f->order + 1, sizeof *v), largest = 0;
    for (int i = f->order; v && i-- > 0;) {
        const double *r = row_of(f, i);
        if (r[i] == 0) /* irrational sizes, so that two dependences do not cancel */
            v[i] = (2 + sin(i)) / (f->norms[i] > 0 ? f->norms[i] : 1);
        else
            v[i] = -f->k->dot(band_end(f, i) - i - 1, r + i + 1, v + i + 1) / r[i];
        largest = fmax(largest, fabs(v[i]) * f->norms[i]);
    }
    for (int i = 0; v && i < f->order; i++)
        if (row_of(f, i)[i] != 0 && fabs(v[i]) * f->norms[i] <= negligible * largest)
            v[i] = 0;
    return v;
}

/* In a band the solution dies away, and is followed only while it counts. */
double factor_deviation(const design_factor *f, matrix_row z)
{
    double *t = f->work;
    long double squares = 0;
    for (int k = 0; k < z.count; k++)
        t[row_column(z, k)] = z.values[k];
    for (int j = row_column(z, 0), end = row_column(z, z.count - 1) + 1; j < end; j++) {
        const double *r = row_of(f, j), solved = r[j] == 0 ? 0 : t[j] / r[j];
        t[j] = 0;
        squares += (long double)solved * solved;
        if ((long double)solved * solved <= squares * DBL_EPSILON * DBL_EPSILON * DBL_EPSILON)
            continue;
        end = more(end, band_end(f, j));
        if (f->band > 0)
            f->k->axpy(band_end(f, j) - j - 1, -solved, r + j + 1, t + j + 1);
    }
    return (double)sqrtl(squares);
}
