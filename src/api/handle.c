#include "src/api/handle.h"

#include <stdatomic.h>
#include <stdlib.h>

typedef struct {
    nnqp_problem problem; /* first, so that freeing it frees the handle */
    atomic_int holders;
    failure why;
} handle;

static handle *handle_of(const nnqp_problem *problem)
{
    return problem && problem->self == problem ? (handle *)problem : NULL;
}

nnqp_problem *handle_adopt(nnqp_problem *problem)
{
    handle *h = realloc(problem, sizeof *h);
    if (!h) {
        problem_destroy(problem);
        return NULL;
    }
    h->problem.self = h;
    atomic_init(&h->holders, 1);
    h->why.message[0] = '\0';
    return &h->problem;
}

nnqp_problem *handle_hold(const nnqp_problem *problem)
{
    handle *h = handle_of(problem);
    if (h)
        atomic_fetch_add(&h->holders, 1);
    return (nnqp_problem *)h;
}

void nnqp_problem_free(nnqp_problem *problem)
{
    handle *h = handle_of(problem);
    if (!h || atomic_fetch_sub(&h->holders, 1) == 1)
        problem_destroy(problem);
}

bool handle_may_change(nnqp_problem *problem, failure **why)
{
    handle *h = handle_of(problem);
    *why = h ? &h->why : NULL;
    if (!h || atomic_load(&h->holders) == 1)
        return problem != NULL;
    failure_set(*why, NNQP_INVALID,
                "the problem has a solver: update that, or free it before changing the problem");
    return false;
}

const char *nnqp_problem_message(const nnqp_problem *problem)
{
    const handle *h = handle_of(problem);
    return h ? h->why.message : problem ? "" : "the problem is NULL";
}
