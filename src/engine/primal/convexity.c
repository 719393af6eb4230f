#include "src/engine/primal/convexity.h"

#include "lib/machine.h"
#include "lib/primal/semidefinite.h"

nnqp_code settle_convexity(const solve_job *job, convexity *known)
{
    const nnqp_problem *p = job->problem;
    if (p->least_squares)
        *known = CONVEXITY_PROVED;
    if (*known == CONVEXITY_UNKNOWN) {
        const linalg *la = &job->check->at.la;
        const bool fits = memory_allows((double)p->n * p->n * sizeof(double));
        run_phase(job->run, "convexity");
        const semidefinite_answer strict = test_semidefinite(la, &p->P, SEMIDEFINITE_SHIFT, fits);
        const semidefinite_answer loose =
            strict == SEMIDEFINITE_NO ? test_semidefinite(la, &p->P, 1.01 * DATA_ROUNDING, fits)
                                      : strict;
        if (loose == SEMIDEFINITE_NO_MEMORY)
            return FAIL_MEMORY(job->why);
        *known = strict == SEMIDEFINITE_YES  ? CONVEXITY_PROVED
                 : loose == SEMIDEFINITE_YES ? CONVEXITY_NEARLY
                                             : CONVEXITY_REFUTED;
    }
    if (*known == CONVEXITY_NEARLY)
        job->result->warning = SLIGHTLY_INDEFINITE;
    return NNQP_OK;
}
