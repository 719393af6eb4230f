/* Refuses the sparse engine in a build that lacks it. */
#include "src/sparse/engine.h"

nnqp_code sparse_create(const nnqp_problem *problem, nnqp_form form, sparse_engine **out,
                        failure *why)
{
    (void)problem, (void)form, (void)out;
    return FAIL_INVALID(why, "this build has no sparse engine");
}

void sparse_free(sparse_engine *engine)
{
    (void)engine;
}

nnqp_form sparse_form(const sparse_engine *engine)
{
    (void)engine;
    return NNQP_FORM_AUTO;
}

nnqp_code sparse_solve(sparse_engine *engine, const nnqp_problem *problem, checker *check, run *now,
                       bool warm, result *r, failure *why)
{
    (void)check, (void)now, (void)warm, (void)r;
    return sparse_create(problem, NNQP_FORM_AUTO, &engine, why);
}
