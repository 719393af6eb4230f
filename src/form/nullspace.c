/* The null-space form. A pivoted QR of the equalities (rows with l = u, and fixed variables)
 * writes x = origin + Z v, and leaves a problem in v with the other constraints as its rows. */
#include "src/form/form.h"

#include "lib/arrays.h"
#include "lib/machine.h"
#include "src/problem/derive.h"
#include "src/problem/side.h"

#include <math.h>
#include <stdlib.h>

enum { REFINEMENTS = 2 };

/* Constraint c < m is a row, and c = m + j the bounds of x_j. With D the variables' units and S
 * the rows', the independent equalities E satisfy S E D = R'Y', and Q = (Y; Z) is orthogonal. */
typedef struct {
    int n, m, rank, kept_count;
    int *pivots; /* the constraints of E */
    int *kept;   /* the constraint of each inner row */
    bool *was_equality, *eliminated;
    double *unit, *row_unit; /* D, and S by constraint */
    double *basis;           /* the rows of Q, each times D */
    double *r;               /* R', rank by n */
    double *origin, *work, *zeros;
} nullspace;

static bool fits(const reformulation *f)
{
    const nullspace *form = f->state;
    for (int c = 0; c < form->m + form->n; c++)
        if (form->was_equality[c] != is_equality(f->outer, side_of(f->outer, c, false)))
            return false;
    return true;
}

static void lay_out(nullspace *f, arena *memory, int equalities)
{
    const size_t n = (size_t)f->n, all = n + (size_t)f->m, count = (size_t)equalities;
    f->pivots = arena_take(memory, count, sizeof(int));
    f->kept = arena_take(memory, all, sizeof(int));
    f->was_equality = arena_take(memory, all, sizeof(bool));
    f->eliminated = arena_take(memory, all, sizeof(bool));
    f->unit = arena_take(memory, n, sizeof(double));
    f->row_unit = arena_take(memory, all, sizeof(double));
    f->basis = arena_take(memory, n * n, sizeof(double));
    f->r = arena_take(memory, count * n, sizeof(double));
    f->origin = arena_take(memory, n, sizeof(double));
    f->work = arena_take(memory, n + all, sizeof(double));
    f->zeros = arena_take(memory, all, sizeof(double));
}

static void scatter_constraint(const nnqp_problem *p, int c, double *out)
{
    if (c < p->A.rows) {
        matrix_scatter_row(&p->A, c, out);
        return;
    }
    clear_values(out, p->n);
    out[c - p->A.rows] = 1;
}

/* The length of a row in the variables' units. */
static double scaled_length(const nullspace *f, const double *row)
{
    double squares = 0;
    for (int j = 0; j < f->n; j++)
        squares += row[j] * f->unit[j] * row[j] * f->unit[j];
    return sqrt(squares);
}

/* Powers of two, which scale without rounding, that make the cost's curvature about one. A variable
 * without any gets the mean of the others. */
static void find_units(nullspace *f, const nnqp_problem *p)
{
    problem_curvature(p, f->unit);
    double logarithms = 0, curved = 0;
    for (int j = 0; j < p->n; j++) {
        f->unit[j] = fabs(f->unit[j]);
        logarithms += f->unit[j] > 0 ? log2(f->unit[j]) : 0;
        curved += f->unit[j] > 0;
    }
    for (int j = 0; j < p->n; j++)
        f->unit[j] =
            exp2(-round((f->unit[j] > 0 ? log2(f->unit[j]) : logarithms / fmax(curved, 1)) / 2));
}

static void factor_equalities(nullspace *f, const nnqp_problem *p, const kernels *k)
{
    const size_t n = (size_t)f->n;
    int count = 0;
    for (int c = 0; c < f->m + f->n; c++) {
        f->was_equality[c] = is_equality(p, side_of(p, c, false));
        if (!f->was_equality[c])
            continue;
        double *row = f->r + (size_t)count * n;
        scatter_constraint(p, c, row);
        const double length = scaled_length(f, row);
        f->row_unit[c] = length > 0 ? 1 / length : 1;
        for (size_t j = 0; j < n; j++)
            row[j] *= f->unit[j] * f->row_unit[c];
        f->pivots[count++] = c;
    }
    f->rank = linalg_pivoted_lq(k, count, f->n, f->r, ROUNDING_NOISE, f->pivots, f->basis, f->work);
    for (size_t i = 0; i < n * n; i++)
        f->basis[i] = fabs(f->basis[i]) > DBL_EPSILON ? f->basis[i] * f->unit[i % n] : 0;
}

static panel range_basis(const nullspace *f)
{
    return (panel){f->rank, f->n, f->basis, (size_t)f->n, false};
}

static panel null_basis(const nullspace *f)
{
    return (panel){f->n - f->rank, f->n, f->basis + (size_t)f->rank * (size_t)f->n, (size_t)f->n,
                   false};
}

/* out = Z row, with zeros for what is only rounding beside `size`. */
static void reduce_row(const nullspace *f, const kernels *k, const double *row, double size,
                       double *out)
{
    const panel Z = null_basis(f);
    k->multiply(&Z, row, out);
    if (sqrt(k->dot(Z.rows, out, out)) <= ROUNDING_NOISE * size)
        clear_values(out, Z.rows);
}

static double *dense_row(const matrix *a, int i)
{
    return a->values + (size_t)i * (size_t)a->cols;
}

static bool reduce_constraints(nullspace *f, const nnqp_problem *p, const kernels *k, matrix *out,
                               int cols)
{
    for (int i = 0; i < f->rank; i++)
        f->eliminated[f->pivots[i]] = true;
    for (int c = 0; c < f->m + f->n; c++)
        if (!f->eliminated[c])
            f->kept[f->kept_count++] = c;
    if (!matrix_create_dense(out, f->kept_count, cols))
        return false;
    for (int i = 0; i < f->kept_count; i++) {
        scatter_constraint(p, f->kept[i], f->work);
        if (!f->was_equality[f->kept[i]])
            reduce_row(f, k, f->work, scaled_length(f, f->work), dense_row(out, i));
    }
    return true;
}

/* (C; sqrt(ridge) I) Z', with the weights taken in. */
static bool reduce_fit(nullspace *f, const nnqp_problem *p, const kernels *k, matrix *out, int cols)
{
    if (!matrix_create_dense(out, p->C.rows + (p->ridge > 0 ? p->n : 0), cols))
        return false;
    for (int i = 0; i < out->rows; i++) {
        if (i < p->C.rows)
            matrix_scatter_row(&p->C, i, f->work);
        else
            scatter_constraint(p, f->m + i - p->C.rows, f->work);
        k->scale(p->n, sqrt(i < p->C.rows ? problem_weight(p, i) : p->ridge), f->work, f->work);
        reduce_row(f, k, f->work, scaled_length(f, f->work), dense_row(out, i));
    }
    return true;
}

/* Z P Z', exactly symmetric, with zeros for the entries that are only rounding. */
static bool reduce_hessian(nullspace *f, const nnqp_problem *p, const kernels *k, matrix *out,
                           int cols)
{
    if (!matrix_create_dense(out, cols, cols))
        return false;
    const panel Z = null_basis(f);
    double *curved = f->work, *size = f->work + f->n;
    for (int i = 0; i < Z.rows; i++) {
        k->multiply_sized(&p->P, 0, p->n, Z.values + (size_t)i * Z.ld, curved, size);
        const double noise = ROUNDING_NOISE * scaled_length(f, size);
        for (int j = 0; j <= i; j++) {
            const double entry = k->dot(p->n, Z.values + (size_t)j * Z.ld, curved);
            dense_row(out, i)[j] = dense_row(out, j)[i] = fabs(entry) > noise ? entry : 0;
        }
    }
    return true;
}

static nnqp_code reduce(nullspace *f, const nnqp_problem *p, const kernels *k, nnqp_problem **out,
                        failure *why)
{
    /* If the equalities fix x, one variable that appears nowhere stands in for none. */
    const int cols = f->rank < f->n ? f->n - f->rank : 1;
    nnqp_problem *inner = calloc(1, sizeof *inner);
    if (!inner)
        return FAIL_MEMORY(why);
    inner->n = cols;
    inner->least_squares = p->least_squares;
    inner->maximise = p->maximise;
    const bool built = reduce_constraints(f, p, k, &inner->A, cols) &&
                       (p->least_squares ? reduce_fit(f, p, k, &inner->C, cols)
                                         : reduce_hessian(f, p, k, &inner->P, cols));
    return derived_finish(inner, built, out, why);
}

static nnqp_code create(reformulation *out, failure *why)
{
    const nnqp_problem *problem = out->outer;
    const double n = problem->n, rows = (double)problem->A.rows + problem->C.rows;
    const double bytes = (6 * n + 2 * rows) * n * sizeof(double);
    if (!memory_allows(bytes)) {
        failure_set(why, NNQP_NO_MEMORY, "the nullspace form needs %.1f GB, more than there is",
                    bytes / 1e9);
        return NNQP_NO_MEMORY;
    }
    const int equalities = problem_equalities(problem);
    nullspace sizing = {.n = problem->n, .m = problem->A.rows};
    arena memory = {0};
    lay_out(&sizing, &memory, equalities);
    nullspace *f = calloc(1, sizeof *f + ARENA_ALIGNMENT + memory.used);
    if (!f)
        return FAIL_MEMORY(why);
    *f = sizing;
    memory = arena_on(f + 1);
    lay_out(f, &memory, equalities);
    out->state = f;
    find_units(f, problem);
    factor_equalities(f, problem, out->check->at.la.k);
    return reduce(f, problem, out->check->at.la.k, &out->inner, why);
}

static double room_to(const nullspace *f, const evaluation *at, const double *x, int c,
                      double bound)
{
    return c < f->m ? bound - at->row.high[c] - at->row.low[c] : bound - x[c - f->m];
}

/* Move x the shortest way onto the equalities. Leaves the evaluation at the x before. */
static void meet_equalities(nullspace *f, const nnqp_problem *p, evaluation *at, double *x)
{
    evaluate(at, p, &(point){x, NULL, f->zeros, f->zeros}, true);
    for (int i = 0; i < f->rank; i++) {
        const int c = f->pivots[i];
        const double *row = f->r + (size_t)i * (size_t)f->n;
        const double missing = f->row_unit[c] * room_to(f, at, x, c, constraint_bound(p, c, false));
        f->work[i] = (missing - at->la.k->dot(i, row, f->work)) / row[i];
    }
    const panel Y = range_basis(f);
    at->la.k->combine(&Y, 1, f->work, x);
}

static bool is_empty_row(const matrix *a, int i)
{
    const matrix_row row = matrix_get_row(a, i);
    for (int k = 0; k < row.count; k++)
        if (row.values[k] != 0)
            return false;
    return true;
}

static void enter_bounds(const nullspace *f, const nnqp_problem *p, const evaluation *at,
                         nnqp_problem *inner)
{
    double extent = 0;
    for (int j = 0; j < f->n; j++)
        extent = fmax(extent, fabs(f->origin[j]) / f->unit[j]);
    for (int i = 0; i < f->kept_count; i++) {
        const int c = f->kept[i];
        inner->l[i] = room_to(f, at, f->origin, c, constraint_bound(p, c, false));
        inner->u[i] = room_to(f, at, f->origin, c, constraint_bound(p, c, true));
        if (!is_empty_row(&inner->A, i))
            continue;
        scatter_constraint(p, c, f->work);
        /* An empty row has no units, so its bounds are given as shares of the size it had. */
        const double size = extent * scaled_length(f, f->work);
        const bool agrees = fmax(inner->l[i], -inner->u[i]) <= SLIGHT_CONFLICT * size;
        inner->l[i] = agrees ? -INFINITY : inner->l[i] / (size > 0 ? size : 1);
        inner->u[i] = agrees ? INFINITY : inner->u[i] / (size > 0 ? size : 1);
    }
}

static double *multiplier_of(const nullspace *f, double *y, double *z, int c)
{
    return c < f->m ? y + c : z + c - f->m;
}

static void load(const reformulation *f)
{
    nullspace *form = f->state;
    const nnqp_problem *problem = f->outer;
    nnqp_problem *inner = f->inner;
    evaluation *at = &f->check->at;
    clear_values(form->origin, form->n);
    for (int pass = 0; pass < REFINEMENTS; pass++)
        meet_equalities(form, problem, at, form->origin);
    evaluate(at, problem, &(point){form->origin, NULL, form->zeros, form->zeros}, true);
    enter_bounds(form, problem, at, inner);
    for (int i = 0; i < inner->C.rows; i++) {
        const int j = i - problem->C.rows;
        const double root = sqrt(j < 0 ? problem_weight(problem, i) : problem->ridge);
        inner->d[i] = j >= 0 ? -root * form->origin[j] : root > 0 ? -at->misfit.high[i] / root : 0;
    }
    const bool fit = problem->least_squares;
    reduce_row(form, at->la.k, fit ? problem->q : at->dual.high,
               scaled_length(form, fit ? problem->q : at->dual_size), inner->q);
    inner->r = fit ? at->la.k->dot(form->n, problem->q, form->origin) : at->objective;
}

static void map_start(const reformulation *f, const result *outer, result *inner)
{
    const nullspace *form = f->state;
    result_clear_point(inner);
    for (int i = 0; i < form->kept_count; i++)
        inner->y[i] = *multiplier_of(form, outer->y, outer->z, form->kept[i]);
}

static void spread_multipliers(const nullspace *f, const double *inner, double *y, double *z)
{
    clear_values(y, f->m);
    clear_values(z, f->n);
    for (int i = 0; i < f->kept_count; i++)
        *multiplier_of(f, y, z, f->kept[i]) = inner[i];
}

/* Add to the equalities' multipliers what cancels the evaluated residual in their span. */
static void balance(nullspace *f, const evaluation *at, double *y, double *z)
{
    const panel Y = range_basis(f);
    at->la.k->multiply(&Y, at->dual.high, f->work);
    const double noise = DBL_EPSILON * scaled_length(f, at->dual_size);
    for (int i = f->rank - 1; i >= 0; i--) {
        const double *row = f->r + (size_t)i * (size_t)f->n;
        const double force = f->work[i] / row[i], unit = f->row_unit[f->pivots[i]];
        double *multiplier = multiplier_of(f, y, z, f->pivots[i]);
        at->la.k->axpy(i, -force, row, f->work);
        *multiplier -= force * unit;
        if (fabs(*multiplier) <= noise * unit)
            *multiplier = 0;
    }
}

static void expand(const nullspace *f, const kernels *k, const double *from, const double *v,
                   double *out)
{
    const panel Z = null_basis(f);
    copy_values(out, from, f->n);
    k->combine(&Z, 1, v, out);
}

static void leave_point(nullspace *f, const nnqp_problem *p, evaluation *at, const result *inner,
                        result *out)
{
    expand(f, at->la.k, f->origin, inner->x, out->x);
    meet_equalities(f, p, at, out->x);
    spread_multipliers(f, inner->y, out->y, out->z);
    for (int j = 0; j < f->n; j++) {
        const double held = out->z[j] > 0 ? p->ub[j] : out->z[j] < 0 ? p->lb[j] : out->x[j];
        out->x[j] = fmin(fmax(held, p->lb[j]), p->ub[j]);
    }
    for (int pass = 0; pass < REFINEMENTS; pass++) {
        evaluate(at, p, &(point){out->x, NULL, out->y, out->z}, true);
        balance(f, at, out->y, out->z);
    }
}

static void leave_direction(const nullspace *f, const kernels *k, const result *inner, double *v)
{
    expand(f, k, f->zeros, inner->direction, v);
    const double length = sqrt(k->dot(inner->n, inner->direction, inner->direction));
    for (int j = 0; j < f->n; j++)
        if (fabs(v[j]) <= ROUNDING_NOISE * length * f->unit[j])
            v[j] = 0;
}

static void map_back(const reformulation *f, const result *inner, result *out)
{
    nullspace *form = f->state;
    const nnqp_problem *problem = f->outer;
    evaluation *at = &f->check->at;
    leave_point(form, problem, at, inner, out);
    if (inner->status == NNQP_UNBOUNDED || inner->status == NNQP_NONCONVEX)
        leave_direction(form, at->la.k, inner, out->direction);
    if (inner->status != NNQP_INFEASIBLE)
        return;
    spread_multipliers(form, inner->certificate_y, out->certificate_y, out->certificate_z);
    for (int pass = 0; pass < REFINEMENTS; pass++) {
        evaluate_forces(at, problem, out->certificate_y, out->certificate_z);
        balance(form, at, out->certificate_y, out->certificate_z);
    }
}

const form_interface form_nullspace = {create, fits, load, map_start, map_back};
