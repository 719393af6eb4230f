#include "src/analysis/columns.h"

#include "lib/machine.h"
#include "lib/sizes.h"
#include "src/analysis/lanes.h"
#include "src/check/check.h"

#include <stdlib.h>

/* Fewer columns do not repay the set-up. With more variables and rows, updating one factor is
 * cheaper than factoring a block afresh at each step. */
enum { FEWEST_COLUMNS = 64, LARGEST_SIZE = 48, MOST_CHECKS = 3 };

/* x is refined until the correction is this share of it, with C's columns scaled to one length. */
#define SETTLED 1e-12

_Static_assert((int)COLUMNS_A_BLOCK == (int)LANE_COUNT, "each column has a lane");

struct column_solver {
    const nnqp_problem *problem;
    tolerances eps;
    checker *check;
    lanes *lanes;
    double *weighted; /* C'W, by rows */
    double *lengths;  /* of the columns of C */
    double *product;  /* n */
    nnqp_problem views[LANE_COUNT];
    result results[LANE_COUNT];
    phase_record phases[LANE_COUNT];
};

static bool suits(const nnqp_problem *p, const settings *s)
{
    const bool free_choice = s->form == NNQP_FORM_AUTO && s->engine == NNQP_ENGINE_AUTO &&
                             s->guess == NNQP_GUESS_AUTO && isinf(s->max_iterations) &&
                             s->time_limit > 0;
    return free_choice && p->d_columns >= FEWEST_COLUMNS && p->n + p->A.rows <= LARGEST_SIZE &&
           !p->soft && !p->lasso && p->smooth == 0 &&
           memory_allows((double)p->n * p->C.rows * sizeof(double));
}

static void lay_out(column_solver *c, arena *memory, const nnqp_problem *p)
{
    c->lanes = lanes_lay_out(memory, p->n, p->A.rows);
    c->weighted = arena_take(memory, (size_t)p->n * (size_t)p->C.rows, sizeof(double));
    c->lengths = arena_take(memory, (size_t)p->n, sizeof(double));
    c->product = arena_take(memory, (size_t)p->n, sizeof(double));
}

static void form_equations(column_solver *c)
{
    const nnqp_problem *p = c->problem;
    lanes *s = c->lanes;
    const size_t n = (size_t)p->n, size = (size_t)s->size;
    for (int i = 0; i < p->C.rows; i++) {
        matrix_scatter_row(&p->C, i, c->product);
        for (size_t j = 0; j < n; j++) {
            const double weighted = problem_weight(p, i) * c->product[j];
            c->weighted[j * (size_t)p->C.rows + (size_t)i] = weighted;
            for (size_t k = 0; k < n; k++)
                s->K[j * size + k] += weighted * c->product[k];
        }
    }
    for (size_t j = 0; j < n; j++) {
        c->lengths[j] = sqrt(s->K[j * size + j] += p->ridge);
        s->lower[j] = p->lb[j];
        s->upper[j] = p->ub[j];
    }
    for (size_t i = n; i < size; i++) {
        matrix_scatter_row(&p->A, (int)(i - n), s->K + i * size);
        for (size_t j = 0; j < n; j++)
            s->K[j * size + i] = s->K[i * size + j];
        s->lower[i] = p->l[i - n];
        s->upper[i] = p->u[i - n];
    }
}

/* Whether the method solves most of a block drawn from all over d. */
static bool passes_trial(column_solver *c)
{
    columns_solve(c, 0, c->problem->d_columns / LANE_COUNT, LANE_COUNT);
    int solved = 0;
    for (int lane = 0; lane < LANE_COUNT; lane++)
        solved += c->results[lane].status == NNQP_OPTIMAL;
    return 2 * solved >= LANE_COUNT;
}

column_solver *columns_create(const nnqp_problem *problem, const settings *s)
{
    if (!suits(problem, s))
        return NULL;
    arena memory = {0};
    lay_out(&(column_solver){0}, &memory, problem);
    column_solver *c = calloc(1, sizeof *c + ARENA_ALIGNMENT + memory.used);
    if (!c)
        return NULL;
    memory = arena_on(c + 1);
    lay_out(c, &memory, problem);
    c->problem = problem;
    c->eps = s->eps;
    c->check = checker_create(problem);
    bool usable = c->check != NULL;
    for (int lane = 0; usable && lane < LANE_COUNT; lane++) {
        result *r = c->results + lane;
        usable = result_create(r, problem->n, problem->A.rows);
        r->form = NNQP_FORM_DIRECT;
        r->engine = NNQP_ENGINE_BLOCK;
        r->reason = "many columns of d share one small C'C";
        r->phases = c->phases + lane;
        r->phase_count = 1;
        c->views[lane] = *problem;
        c->views[lane].d_columns = 1;
    }
    if (usable)
        form_equations(c);
    if (usable && passes_trial(c))
        return c;
    columns_free(c);
    return NULL;
}

void columns_free(column_solver *c)
{
    if (!c)
        return;
    for (int lane = 0; lane < LANE_COUNT; lane++)
        result_free(c->results + lane);
    checker_free(c->check);
    free(c);
}

/* A multiplier that pulls is rounding. */
static double pushing(const lanes *s, int i, int lane, double multiplier)
{
    const bool either_way = s->lower[i] == s->upper[i];
    return either_way || (double)s->side[i][lane] * multiplier > 0 ? multiplier : 0;
}

/* Check the lane's point, and leave its residuals, from the problem's own data, in `step`. */
static void check_lane(column_solver *c, int lane)
{
    lanes *s = c->lanes;
    result *r = c->results + lane;
    for (int j = 0; j < r->n; j++) {
        r->x[j] = s->v[j][lane] = clamp(s->v[j][lane], s->lower[j], s->upper[j]);
        r->z[j] = pushing(s, j, lane, -s->w[j][lane]);
    }
    for (int i = r->n; i < s->size; i++)
        r->y[i - r->n] = s->v[i][lane] = pushing(s, i, lane, s->v[i][lane]);
    if (!certify_optimal(c->check, c->views + lane, c->eps, r) || !objective_is_shown(c->eps, r))
        r->status = NNQP_UNSOLVED;
    const evaluation *at = &c->check->at;
    for (int j = 0; j < r->n; j++)
        s->step[j][lane] = s->w[j][lane] = at->dual.high[j] - r->z[j];
    for (int i = r->n; i < s->size; i++) {
        const double bound = s->side[i][lane] > 0 ? s->upper[i] : s->lower[i];
        s->step[i][lane] =
            s->side[i][lane] ? at->row.high[i - r->n] - bound + at->row.low[i - r->n] : 0;
    }
}

static bool is_settled(const column_solver *c, int lane)
{
    const lanes *s = c->lanes;
    double size = 0, correction = 0;
    for (int j = 0; j < s->n; j++) {
        size = larger(size, c->lengths[j] * fabs(s->v[j][lane]));
        correction = larger(correction, c->lengths[j] * fabs(s->step[j][lane]));
    }
    return correction <= SETTLED * size;
}

static void take_step(lanes *s, int lane)
{
    for (int i = 0; i < s->size; i++) {
        s->v[i][lane] += s->step[i][lane];
        for (int j = 0; j < s->n; j++)
            s->w[j][lane] += s->K[i * s->size + j] * s->step[i][lane];
    }
}

static void refine(column_solver *c, int count)
{
    lanes *s = c->lanes;
    bool open[LANE_COUNT], any = true;
    for (int lane = 0; lane < count; lane++)
        open[lane] = s->solved[lane];
    for (int checks = 0; any && checks < MOST_CHECKS; checks++) {
        for (int lane = 0; lane < count; lane++)
            if (open[lane])
                check_lane(c, lane);
        lanes_correct(s);
        any = false;
        for (int lane = 0; lane < count; lane++) {
            result *r = c->results + lane;
            open[lane] = open[lane] && !(r->status == NNQP_OPTIMAL && is_settled(c, lane));
            if (open[lane]) {
                r->status = NNQP_UNSOLVED;
                take_step(s, lane);
                any = true;
            }
        }
    }
}

void columns_solve(column_solver *c, int first, int stride, int count)
{
    const double started = clock_seconds();
    const nnqp_problem *p = c->problem;
    const size_t rows = (size_t)p->C.rows;
    for (int lane = 0; lane < LANE_COUNT; lane++) {
        if (lane < count) {
            c->views[lane].d = p->d + ((size_t)first + (size_t)lane * (size_t)stride) * rows;
            kernels_best()->multiply(&(panel){p->n, p->C.rows, c->weighted, rows, false},
                                     c->views[lane].d, c->product);
        }
        for (int j = 0; j < p->n; j++)
            c->lanes->q[j][lane] = p->q[j] - c->product[j];
        c->results[lane].status = NNQP_UNSOLVED;
    }
    lanes_solve(c->lanes);
    refine(c, count);
    const double share = (clock_seconds() - started) / count;
    for (int lane = 0; lane < count; lane++) {
        c->phases[lane] = (phase_record){"columns", c->lanes->iterations[lane], share};
        c->results[lane].iterations.nnls = c->lanes->iterations[lane];
        c->results[lane].seconds = share;
    }
}

const nnqp_problem *columns_problem(const column_solver *c, int k)
{
    return c->views + k;
}

const result *columns_result(const column_solver *c, int k)
{
    return c->results + k;
}
