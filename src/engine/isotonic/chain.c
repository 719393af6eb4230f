#include "src/engine/isotonic/chain.h"

#include "lib/arrays.h"

#include <math.h>

enum { LINK = 2, BEND = 3 };

/* The entries of a row that are not zero, if they are neighbours and three at most. */
typedef struct {
    int count; /* -1 if they are not */
    int first;
    double values[BEND];
} stencil;

static stencil scan_row(matrix_row row)
{
    stencil s = {0};
    for (int k = 0; k < row.count; k++) {
        if (row.values[k] == 0)
            continue;
        s.first = s.count == 0 ? row_column(row, k) : s.first;
        if (s.count == BEND || row_column(row, k) != s.first + s.count)
            return (stencil){.count = -1};
        s.values[s.count++] = row.values[k];
    }
    return s;
}

/* A long curve has millions of rows, nearly all of them stored as the two plainest kinds. */
static inline stencil stencil_of(const matrix *a, int i)
{
    const matrix_row row = matrix_get_row(a, i);
    const double *v = row.values;
    if (row.index && row.count == 1 && v[0] != 0)
        return (stencil){1, row.index[0], {v[0]}};
    if (row.index && row.count == LINK && row.index[1] == row.index[0] + 1 && v[0] != 0 &&
        v[1] != 0)
        return (stencil){LINK, row.index[0], {v[0], v[1]}};
    return scan_row(row);
}

static inline bool is_difference(stencil s)
{
    const double *a = s.values;
    return (s.count == LINK && a[0] == -a[1]) ||
           (s.count == BEND && (a[0] > 0) == (a[2] > 0) &&
            fabs(a[0] + a[1] + a[2]) <= ROUNDING_NOISE * fabs(a[1]));
}

static bool may_bend(const nnqp_problem *p)
{
    return matrix_stored(&p->A) > LINK * (size_t)p->A.rows;
}

static bool is_smoothing(const nnqp_problem *p, int i, stencil s)
{
    return s.count == BEND && is_difference(s) && p->d[i] == 0 && may_bend(p);
}

static bool is_separable(const nnqp_problem *p)
{
    const matrix *cost = p->least_squares ? &p->C : &p->P;
    for (int i = 0; i < cost->rows; i++) {
        const stencil s = stencil_of(cost, i);
        if (p->least_squares ? (s.count < 0 || s.count > 1) && !is_smoothing(p, i, s)
                             : s.count != 1 || s.first != i || s.values[0] <= 0)
            return false;
    }
    return true;
}

/* More would make the knots a large share of the points. */
static int most_side_rows(const nnqp_problem *p)
{
    enum { POINTS_A_ROW = 16 };
    return fewer(p->n / POINTS_A_ROW, MOST_SIDE_ROWS);
}

bool isotonic_takes(const nnqp_problem *problem)
{
    /* A convex curve has a row for each inner point, and any others may be side rows. */
    const int spare = more(fewer(problem->A.rows - (problem->n - 2), most_side_rows(problem)), 0);
    int bends = 0, others = 0;
    for (int i = 0; i < problem->A.rows; i++) {
        const stencil s = stencil_of(&problem->A, i);
        others += !is_difference(s);
        bends += s.count == BEND;
        if (others > spare)
            return false;
    }
    return problem->A.rows > 0 && (others == 0 || bends >= problem->n - 2) && is_separable(problem);
}

/* A row of C that is a bend, as a multiple of A's at the same point. */
static double multiple_of_bend(const chain *c, stencil s)
{
    const int j = chain_variable(c, s.first + 1);
    return c->sign * s.values[1] / chain_coefficient(c, j, j);
}

static bool load_smoothing(chain *c, int i, stencil s)
{
    if (!c->convex || c->shifted || !is_smoothing(c->problem, i, s))
        return false;
    if (!c->smoothed)
        clear_values(c->stiffness, c->n);
    c->smoothed = true;
    const double multiple = multiple_of_bend(c, s);
    c->stiffness[chain_variable(c, s.first + 1)] +=
        problem_weight(c->problem, i) * multiple * multiple;
    return true;
}

double chain_misfit(const chain *c, int i, const double *x)
{
    const nnqp_problem *p = c->problem;
    const stencil s = stencil_of(&p->C, i);
    return problem_weight(p, i) *
           (s.count == BEND ? multiple_of_bend(c, s) * c->bend[chain_variable(c, s.first + 1)]
                            : row_residual(matrix_get_row(&p->C, i), x, p->d[i]));
}

/* A variable that the cost does not see may lie anywhere between its neighbours; only pooling
 * copes with that. */
static bool load_cost(chain *c)
{
    const nnqp_problem *p = c->problem;
    for (int j = 0; j < c->n; j++) {
        c->h[j] = p->least_squares
                      ? p->ridge
                      : matrix_entry(&p->P, chain_variable(c, j), chain_variable(c, j));
        c->g[j] = -c->sign * p->q[chain_variable(c, j)];
    }
    for (int i = 0; p->least_squares && i < p->C.rows; i++) {
        const stencil s = stencil_of(&p->C, i);
        if (s.count < 0 || s.count > 1) {
            if (!load_smoothing(c, i, s))
                return false;
            continue;
        }
        const double weighted = problem_weight(p, i) * s.values[0];
        c->h[chain_variable(c, s.first)] += weighted * s.values[0];
        c->g[chain_variable(c, s.first)] += weighted * c->sign * p->d[i];
    }
    for (int j = 0; j < c->n; j++)
        if (!(c->h[j] > 0) && (c->convex || c->g[j] != 0))
            return false;
    return true;
}

/* 1 if the row says that its difference of x is at least something, -1 if at most, and else 0. */
static inline int sense_of(const nnqp_problem *p, int i, stencil s)
{
    const int side = (p->u[i] == INFINITY) - (p->l[i] == -INFINITY);
    return (s.count == LINK ? s.values[1] : s.values[2]) > 0 ? side : -side;
}

static double side_of(const nnqp_problem *p, int i)
{
    return p->u[i] == INFINITY ? p->l[i] : p->u[i];
}

/* A convex v is monotone if it is so at one end, which becomes its start. */
static void place_first_slope(chain *c, int row, bool at_far_end)
{
    c->reversed = at_far_end;
    for (int j = 0; c->reversed && j < c->n / 2; j++) {
        const int swapped = c->rows[j];
        c->rows[j] = c->rows[c->n - 1 - j];
        c->rows[c->n - 1 - j] = swapped;
    }
    c->rows[0] = row + 1;
}

/* A row that repeats another, or follows from the others, keeps a multiplier of 0; the check
 * finds out if it was the tighter one. */
static bool load_rows(chain *c)
{
    const nnqp_problem *p = c->problem;
    int slope = 0, bend = 0, links[2] = {-1, -1}; /* at the two ends */
    for (int i = 0, rows = may_bend(p) ? p->A.rows : 0; i < rows && !c->convex; i++)
        c->convex = stencil_of(&p->A, i).count == BEND && is_difference(stencil_of(&p->A, i));
    for (int i = 0; i < p->A.rows; i++) {
        const stencil s = stencil_of(&p->A, i);
        const int sense = is_difference(s) ? sense_of(p, i, s) : 0;
        if (sense == 0 && c->convex && c->side_count < most_side_rows(p)) {
            c->sides[c->side_count++] = i;
            continue;
        }
        int *common = s.count == BEND ? &bend : &slope;
        if (sense == 0 || *common == -sense)
            return false;
        *common = sense;
        c->shifted |= side_of(p, i) != 0;
        if (s.count == BEND || !c->convex)
            c->rows[s.first + c->convex] = i + 1;
        else if (s.first == 0 || s.first == c->n - 2)
            links[s.first > 0] = i;
    }
    c->sign = c->convex ? bend : slope;
    for (int j = 1; c->convex && j < c->n - 1; j++)
        if (c->rows[j] == 0)
            return false;
    const int link = links[slope != bend];
    if (link >= 0)
        place_first_slope(c, link, slope != bend);
    return !c->convex || slope == 0 || link >= 0;
}

/* The entries of a row sum to 0, so it ties each step of the shift to the one before. */
static void find_shift(chain *c)
{
    long double step = 0;
    c->shift[0] = 0;
    for (int j = 0; j < c->n - 1; j++) {
        const long double carried = c->convex && j > 0 ? chain_coefficient(c, j, j - 1) * step : 0;
        step = c->rows[j] ? (side_of(c->problem, c->rows[j] - 1) + carried) /
                                chain_coefficient(c, j, j + 1)
                          : 0;
        c->shift[j + 1] = c->shift[j] + step;
    }
}

/* A row a, b, c is a multiple of the turn 1/left, -1/left - 1/right, 1/right. */
static bool find_gaps(chain *c)
{
    long double gap = 1;
    c->gaps[0] = 1;
    for (int j = 1; j < c->n - 1; j++) {
        gap *= (long double)chain_coefficient(c, j, j - 1) / chain_coefficient(c, j, j + 1);
        c->gaps[j] = (double)gap;
        if (!isnormal(c->gaps[j]))
            return false;
    }
    return true;
}

bool chain_load(chain *c, const nnqp_problem *problem)
{
    *c = (chain){problem,         problem->n,        .h = c->h,
                 .g = c->g,       .rows = c->rows,   .stiffness = c->stiffness,
                 .bend = c->bend, .shift = c->shift, .gaps = c->gaps};
    memset(c->rows, 0, (size_t)c->n * sizeof *c->rows);
    const bool loaded = (problem->least_squares || is_separable(problem)) && load_rows(c) &&
                        load_cost(c) && (!c->convex || find_gaps(c));
    if (loaded && c->shifted)
        find_shift(c);
    return loaded;
}
