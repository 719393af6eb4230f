#include "src/analysis/path/family.h"

#include "lib/arrays.h"
#include "src/api/solver.h"

#include <math.h>
#include <stdlib.h>

/* NULL for an array that the problem does without. */
static double *vector_of(const nnqp_problem *p, nnqp_vector which)
{
    double **array = problem_array((nnqp_problem *)p, which);
    return array ? *array : problem_scalar((nnqp_problem *)p, which);
}

/* Give the family its own copy of a vector. */
static bool own_vector(family *f, nnqp_vector which)
{
    const int length = problem_vector_length(&f->at, which);
    const double *shared = vector_of(&f->at, which);
    f->rate[which] = vector_filled((size_t)length, 0);
    f->value[which] = vector_filled((size_t)length, which == NNQP_WEIGHTS ? 1 : 0);
    if (!f->rate[which] || !f->value[which])
        return false;
    if (shared)
        copy_values(f->value[which], shared, length);
    if (problem_array(&f->at, which))
        *problem_array(&f->at, which) = f->value[which];
    return true;
}

static nnqp_code add_entry(family *f, path_entry e)
{
    const int length = problem_vector_length(&f->at, e.which);
    if (length == 0 || e.index < -1 || e.index >= length)
        return FAIL_INVALID(f->why, "the problem has no such entry to vary");
    if (!f->rate[e.which] && !own_vector(f, e.which))
        return FAIL_MEMORY(f->why);
    for (int i = more(e.index, 0); i < (e.index < 0 ? length : e.index + 1); i++)
        f->rate[e.which][i] = e.factor;
    return NNQP_OK;
}

/* The solver starts from the user's problem, since it must not see `at` change. */
nnqp_code family_open(family *f, const nnqp_problem *problem, const settings *s,
                      const path_request *request, failure *why)
{
    *f = (family){.at = *problem, .settings = *s, .why = why};
    f->run = run_begin(&f->settings);
    for (int k = 0; k < request->count; k++) {
        const nnqp_code code = add_entry(f, request->entries[k]);
        if (code != NNQP_OK)
            return code;
    }
    f->solver = nnqp_solver_create(problem);
    f->check = checker_create(&f->at);
    return f->solver && f->check ? NNQP_OK : FAIL_MEMORY(why);
}

void family_close(family *f)
{
    for (int which = 0; which < VECTOR_COUNT; which++) {
        free(f->rate[which]);
        free(f->value[which]);
    }
    nnqp_solver_free(f->solver);
    checker_free(f->check);
}

void family_set(family *f, double t)
{
    f->t = t;
    for (nnqp_vector which = 0; (int)which < VECTOR_COUNT; which++) {
        const double *rate = f->rate[which];
        const int length = rate ? problem_vector_length(&f->at, which) : 0;
        for (int i = 0; i < length; i++)
            if (rate[i] != 0)
                f->value[which][i] = rate[i] * t;
        if (rate && !problem_array(&f->at, which))
            *problem_scalar(&f->at, which) = *f->value[which];
    }
}

line family_entry(const family *f, nnqp_vector which, int index)
{
    const double rate = f->rate[which] ? f->rate[which][index] : 0;
    const double *values = vector_of(&f->at, which);
    return (line){rate == 0 && values ? values[index] : 0, rate};
}

line family_bound(const family *f, int constraint, bool upper)
{
    const int m = f->at.A.rows;
    return constraint < m ? family_entry(f, upper ? NNQP_U : NNQP_L, constraint)
                          : family_entry(f, upper ? NNQP_UB : NNQP_LB, constraint - m);
}

line family_lasso(const family *f, int variable)
{
    return f->at.intercept && variable == 0 ? (line){0, 0} : family_entry(f, NNQP_LASSO, variable);
}

nnqp_code family_solve(family *f, double t, const result **out)
{
    settings remaining = f->settings;
    remaining.time_limit = fmax(0, f->settings.time_limit - (clock_seconds() - f->run.started));
    solver_configure(f->solver, &remaining);
    family_set(f, t);
    nnqp_code code = NNQP_OK;
    for (nnqp_vector which = 0; code == NNQP_OK && (int)which < VECTOR_COUNT; which++)
        if (f->rate[which])
            code = nnqp_update(f->solver, which, f->value[which],
                               problem_vector_length(&f->at, which));
    if (code == NNQP_OK)
        code = nnqp_solve(f->solver);
    if (code != NNQP_OK)
        failure_set(f->why, code, "%s", nnqp_message(f->solver));
    *out = solver_result(f->solver);
    return code;
}

/* Where the columns are nearly dependent, the relative tolerance can excuse the multiplier of a
 * variable whose release would change all of x. So it may excuse only rounding. */
bool family_certify(family *f, double t, result *r)
{
    family_set(f, t);
    return certify_optimal(f->check, &f->at, f->settings.eps, r) &&
           objective_is_shown(f->settings.eps, r) &&
           (r->residuals.dual <= f->settings.eps.absolute ||
            f->check->backward_error <= 10 * ROUNDING_NOISE);
}
