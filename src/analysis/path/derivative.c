#include "src/analysis/path/derivative.h"

#include "lib/arrays.h"
#include "lib/sizes.h"
#include "src/api/solver.h"

#include <math.h>
#include <stdlib.h>

/* A refined solution's error, with room for a condition number of some thousands. */
#define SOLVER_NOISE (100 * ROUNDING_NOISE)

static bool create(derivative *d)
{
    const walk *w = d->walk;
    const size_t count = (size_t)w->count;
    d->problem = w->family->at;
    d->problem.lasso = NULL;
    d->problem.r = 0;
    d->low = vector_filled(5 * count + (size_t)d->problem.C.rows, 0);
    d->pattern = malloc(2 * count * sizeof *d->pattern);
    if (!d->low || !d->pattern)
        return false;
    d->earlier_pattern = d->pattern + count;
    d->high = d->low + count;
    d->q = d->high + count;
    d->earlier = (pairs){{d->q + count, d->q + 2 * count}};
    d->d = d->q + 3 * count;
    d->solver = nnqp_solver_create(&d->problem);
    if (d->solver)
        solver_configure(d->solver, &w->family->settings);
    return d->solver != NULL;
}

void derivative_free(derivative *d)
{
    nnqp_solver_free(d->solver);
    free(d->low);
    free(d->pattern);
}

/* A pair at a corner is put on the flat piece there, whose end bounds its rate. */
static void state_constraint(derivative *d, int i, const double tolerance[2])
{
    walk *w = d->walk;
    const piece *p = &w->pieces[i];
    for (int upward = 0; upward < 2; upward++)
        if (p->along == MULTIPLIER && walk_is_at_end(w, i, upward, tolerance))
            walk_set_piece(w, i, p->index + (upward ? 1 : -1));
    d->low[i] = d->high[i] = w->dt * p->level.rate;
    if (p->along == VALUE) {
        d->low[i] = walk_is_at_end(w, i, false, tolerance) ? w->dt * p->end[0].rate : -INFINITY;
        d->high[i] = walk_is_at_end(w, i, true, tolerance) ? w->dt * p->end[1].rate : INFINITY;
    }
    d->pattern[i] = 4 * p->index + 2 * (d->low[i] > -INFINITY) + (d->high[i] < INFINITY);
    if (i >= w->m)
        d->q[i - w->m] = w->dt * (family_entry(w->family, NNQP_Q, i - w->m).rate +
                                  (p->along == VALUE ? p->level.rate : 0));
}

/* Brent's way of finding a cycle. Returns whether it has set the motion. */
static bool leave_cycle(derivative *d)
{
    walk *w = d->walk;
    const size_t bytes = (size_t)w->count * sizeof *d->pattern;
    const double distance = fabs(w->t - d->earlier_t);
    const bool is_cycle =
        d->corners > 0 && distance > 0 && memcmp(d->pattern, d->earlier_pattern, bytes) == 0;
    for (int kind = VALUE; is_cycle && kind <= MULTIPLIER; kind++)
        for (int i = 0; i < w->count; i++)
            w->motion.of[kind][i] = (w->at.of[kind][i] - d->earlier.of[kind][i]) / distance;
    d->corners = is_cycle ? 0 : d->corners + 1;
    if (!is_cycle && (d->corners & (d->corners - 1)) == 0) {
        d->earlier_t = w->t;
        memcpy(d->earlier_pattern, d->pattern, bytes);
        for (int kind = VALUE; kind <= MULTIPLIER; kind++)
            copy_values(d->earlier.of[kind], w->at.of[kind], w->count);
    }
    return is_cycle;
}

static nnqp_code solve(derivative *d)
{
    const walk *w = d->walk;
    const double *const vectors[] = {
        [NNQP_Q] = d->q,    [NNQP_D] = d->d,           [NNQP_L] = d->low,
        [NNQP_U] = d->high, [NNQP_LB] = d->low + w->m, [NNQP_UB] = d->high + w->m};
    nnqp_code code = NNQP_OK;
    for (nnqp_vector which = NNQP_Q; code == NNQP_OK && which <= NNQP_UB; which++) {
        const int length = problem_vector_length(&d->problem, which);
        if (length > 0)
            code = nnqp_update(d->solver, which, vectors[which], length);
    }
    return code == NNQP_OK ? nnqp_solve(d->solver) : code;
}

/* A pair whose multiplier moves away from a flat piece turns up or down the staircase. */
static void take_motion(walk *w, const double *x, const double *y, const double *z)
{
    for (int i = 0; i < w->count; i++) {
        const piece *p = &w->pieces[i];
        const double force = !y ? 0 : i < w->m ? y[i] : z[i - w->m];
        w->motion.of[VALUE][i] = x && i >= w->m ? x[i - w->m] : 0;
        w->motion.of[MULTIPLIER][i] = force + (p->along == VALUE ? w->dt * p->level.rate : 0);
        if (p->along == VALUE && force != 0)
            walk_set_piece(w, i, p->index + (force > 0 ? 1 : -1));
    }
    for (int i = 0; x && i < w->m; i++)
        w->motion.of[VALUE][i] = walk_row_value(w, i, &w->motion);
}

/* Then x may stay, whatever else a solver might choose. */
static bool is_unforced(const derivative *d)
{
    for (int i = 0; i < d->walk->count; i++)
        if (d->low[i] > 0 || d->high[i] < 0)
            return false;
    return largest_size(d->walk->n, d->q) == 0 && largest_size(d->problem.C.rows, d->d) == 0;
}

static motion_outcome solve_for_motion(derivative *d)
{
    walk *w = d->walk;
    for (int i = 0; i < d->problem.C.rows; i++)
        d->d[i] = w->dt * family_entry(w->family, NNQP_D, i).rate;
    if (is_unforced(d)) {
        take_motion(w, NULL, NULL, NULL);
        return MOTION_FOUND;
    }
    const nnqp_code code = solve(d);
    if (code != NNQP_OK)
        return code == NNQP_NO_MEMORY ? MOTION_NO_MEMORY : MOTION_LOST;
    const result *r = solver_result(d->solver);
    d->iterations += r->iterations.nnls + r->iterations.guess;
    if (r->status != NNQP_OPTIMAL)
        w->dt = 0;
    if (r->status == NNQP_OPTIMAL)
        take_motion(w, r->x, r->y, r->z);
    else if (r->status == NNQP_UNBOUNDED)
        take_motion(w, r->direction, NULL, NULL);
    else if (r->status == NNQP_INFEASIBLE && r->crossed == CROSSED_NONE)
        take_motion(w, NULL, r->certificate_y, r->certificate_z);
    else
        return MOTION_LOST;
    return MOTION_FOUND;
}

motion_outcome derivative_find_motion(derivative *d, blocker *next)
{
    walk *w = d->walk;
    if (!d->solver && !create(d))
        return MOTION_NO_MEMORY;
    w->dt = w->limit > w->t ? 1 : -1;
    w->noise = SOLVER_NOISE;
    double tolerance[2];
    walk_tolerances(w, tolerance);
    for (int i = 0; i < w->count; i++)
        state_constraint(d, i, tolerance);
    const motion_outcome outcome = leave_cycle(d) ? MOTION_FOUND : solve_for_motion(d);
    if (outcome == MOTION_FOUND)
        *next = walk_find_blocker(w, &w->motion, w->dt, BLOCK_LATER);
    return outcome;
}
