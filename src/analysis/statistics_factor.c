#include "src/analysis/statistics_factor.h"

#include "lib/arrays.h"
#include "lib/dense/linalg.h"
#include "src/check/tolerances.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* A band pays if it is this many times narrower than the matrix. */
enum { NARROW = 8, ROWS_AT_ONCE = 64 };

/* Some seconds of arithmetic, and under a gigabyte. */
static const double most_operations = 1e11, most_entries = 1e8;

/* The time of an operation, where one in a reflection takes 1 and is half of a multiply-add. */
enum { ROTATION_COST = 12, EXTENDED_COST = 16 };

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
        reach = (extent){fewer(reach.first, row_column(z, 0)),
                         more(reach.last, row_column(z, z.count - 1))};
        if (out)
            row_add(z, root * row.values[k], out);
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
            if (row_of(f, i)[j] != 0)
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

static void add_to_gram(const design_factor *f, extent reach, int *pattern, long double *gram)
{
    int count = 0;
    for (int j = reach.first; j <= reach.last; j++)
        if (f->work[j] != 0)
            pattern[count++] = j;
    for (int a = count; a-- > 0;) {
        long double *sums = gram + (size_t)pattern[a] * f->stride;
        for (int b = 0; b <= a; b++)
            sums[pattern[b]] += (long double)f->work[pattern[a]] * f->work[pattern[b]];
        f->work[pattern[a]] = 0;
    }
}

/* Overwrite the lower triangle with R'. False if a pivot is neither clearly 0 nor leaves ten
 * digits. */
static bool factor_gram(int order, long double *gram)
{
    for (int i = 0; i < order; i++) {
        long double *row = gram + (size_t)i * (size_t)order;
        const long double whole = row[i];
        for (int j = 0; j <= i; j++) {
            const long double *other = gram + (size_t)j * (size_t)order;
            long double rest = row[j];
            for (int t = 0; t < j; t++)
                rest -= row[t] * other[t];
            row[j] = j == i ? rest : other[j] > 0 ? rest / other[j] : 0;
        }
        const bool dependent = row[i] <= 1e4 * LDBL_EPSILON * whole;
        if (!dependent && row[i] < 1e12 * LDBL_EPSILON * whole)
            return false;
        row[i] = dependent ? 0 : sqrtl(row[i]);
    }
    return true;
}

/* Indicators have few entries in each of many rows, which B'B costs next to nothing to add up.
 * Extended precision makes up for squaring a moderate condition. False if it will not do. */
static bool factor_through_gram(const nnqp_problem *p, const matrix *basis, design_factor *f)
{
    long double *gram = calloc((size_t)f->order * f->stride, sizeof *gram);
    int *pattern = calloc((size_t)f->order, sizeof *pattern);
    for (int i = 0; gram && pattern && i < p->C.rows; i++)
        add_to_gram(f, load_row(p, basis, i, f->work), pattern, gram);
    const bool done = gram && pattern && factor_gram(f->order, gram);
    for (int i = 0; done && i < f->order; i++)
        for (int j = i; j < f->order; j++)
            row_of(f, i)[j] = (double)gram[(size_t)j * f->stride + (size_t)i];
    free(gram);
    free(pattern);
    return done;
}

/* Each of fewer rows than columns is rotated only until it meets an empty row of R. */
bool factor_design(const nnqp_problem *problem, const matrix *basis, design_factor *out)
{
    const int order = basis->cols, rows = problem->C.rows, band = find_band(problem, basis);
    const bool dense = band > 0 && band == order - 1, reflected = dense && rows >= order;
    *out = (design_factor){order, .band = band, .stride = (size_t)band + dense,
                           .k = kernels_for(order)};
    const double orthogonal = (reflected ? 2.0 : ROTATION_COST) * rows * band * fewer(band, rows);
    const double entries = (double)matrix_stored(&problem->C) / more(rows, 1);
    const double through_gram = EXTENDED_COST * (rows * entries * entries + pow(order, 3) / 3);
    const bool by_gram =
        reflected && problem->C.start && through_gram < fmin(orthogonal, most_operations);
    if ((!by_gram && orthogonal > most_operations) || (double)order * band > most_entries)
        return true;
    out->r = calloc((size_t)order * ((size_t)band + 1) + 1, sizeof *out->r);
    out->norms = calloc((size_t)order + 1, sizeof *out->norms);
    out->work = calloc((size_t)order + 1, sizeof *out->work);
    if (!out->r || !out->norms || !out->work)
        return false;
    if (reflected && !(by_gram && factor_through_gram(problem, basis, out))) {
        if (orthogonal > most_operations) {
            free(out->r);
            out->r = NULL;
            return true;
        }
        if (!reflect_in(problem, basis, out))
            return false;
    }
    for (int i = 0; !reflected && i < rows; i++)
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

void factor_solve(const design_factor *f, matrix_row z, double *v)
{
    clear_values(v, f->order);
    row_add(z, 1, v);
    for (int j = 0; j < f->order; j++) {
        const double *r = row_of(f, j);
        v[j] = r[j] == 0 ? 0 : v[j] / r[j];
        f->k->axpy(band_end(f, j) - j - 1, -v[j], r + j + 1, v + j + 1);
    }
    for (int j = f->order; j-- > 0;) {
        const double *r = row_of(f, j);
        v[j] =
            r[j] == 0 ? 0 : (v[j] - f->k->dot(band_end(f, j) - j - 1, r + j + 1, v + j + 1)) / r[j];
    }
}

double factor_condition(const design_factor *f)
{
    double worst = 1;
    for (int j = 0; j < f->order; j++)
        if (row_of(f, j)[j] != 0)
            worst = fmax(worst, f->norms[j] / fabs(row_of(f, j)[j]));
    return worst;
}
