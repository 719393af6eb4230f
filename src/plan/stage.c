#include "src/plan/stage.h"

#include <stdlib.h>

void stage_release(stage *s)
{
    problem_destroy(s->problems.inner);
    free(s->problems.state);
    checker_free(s->check);
    result_free(&s->result);
    *s = (stage){0};
}

static nnqp_code create(stage *s, failure *why)
{
    const nnqp_code code = s->form->create(&s->problems, why);
    if (code != NNQP_OK)
        return code;
    const nnqp_problem *inner = s->problems.inner;
    s->check = checker_create(inner);
    return s->check && result_create(&s->result, inner->n, inner->A.rows) ? NNQP_OK
                                                                          : FAIL_MEMORY(why);
}

static bool same_patterns(const nnqp_problem *a, const nnqp_problem *b)
{
    return a && b && same_pattern(&a->P, &b->P) && same_pattern(&a->C, &b->C) &&
           same_pattern(&a->A, &b->A);
}

static nnqp_code rebuild(stage *s, const form_interface *form, const solve_job *job,
                         matrix_change *change)
{
    stage old = *s;
    *s = (stage){.form = form, .problems = {.outer = job->problem, .check = job->check}};
    const nnqp_code code = form ? create(s, job->why) : NNQP_OK;
    if (code != NNQP_OK)
        stage_release(s);
    *change = same_patterns(old.problems.inner, s->problems.inner) ? CHANGE_VALUES : CHANGE_PATTERN;
    stage_release(&old);
    return code;
}

nnqp_code stage_prepare(stage *s, const form_interface *form, solve_job *job, matrix_change *change)
{
    s->problems.outer = job->problem;
    s->problems.check = job->check;
    if (form != s->form ||
        (form && (*change != CHANGE_NONE || (form->fits && !form->fits(&s->problems))))) {
        run_phase(job->run, "setup");
        const nnqp_code code = rebuild(s, form, job, change);
        if (code != NNQP_OK)
            return code;
    }
    if (form) {
        form->load(&s->problems);
        s->check->at.la.pool = job->check->at.la.pool;
        *job = (solve_job){s->problems.inner, s->check, job->run, &s->result, job->why};
    }
    return NNQP_OK;
}

void stage_start(stage *s, const result *outer)
{
    if (s->form)
        result_copy_head(&s->result, outer);
    if (s->form && s->form->map_start)
        s->form->map_start(&s->problems, outer, &s->result);
}

void stage_conclude(stage *s, const solve_job *outer)
{
    if (!s->form)
        return;
    result *r = outer->result;
    result_copy_head(r, &s->result);
    if (s->form->map_back)
        s->form->map_back(&s->problems, &s->result, r);
    const nnqp_status claim = r->status;
    const tolerances eps = outer->run->settings->eps;
    if (claim == NNQP_UNSOLVED ||
        (claim <= NNQP_NONCONVEX && certify_claim(outer->check, outer->problem, eps, claim, r)))
        return;
    /* A sum of squares is bounded and convex, so a point that passes is its optimum; unless it
     * passes only because its units are small, which hides the conflict that the engine met. */
    const char *message = r->message;
    if (certify_optimal(outer->check, outer->problem, eps, r)) {
        if (problem_is_pure_fit(outer->problem) &&
            outer->check->backward_error <= OBJECTIVE_ACCURACY && objective_is_shown(eps, r))
            return;
        r->message = claim == NNQP_INACCURATE ? message : NULL;
    }
    r->status = claim == NNQP_LIMIT ? NNQP_LIMIT : NNQP_INACCURATE;
}
