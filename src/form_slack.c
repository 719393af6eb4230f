#include "src/form_slack.h"

#include <string.h>

static void copy(double *to, const double *from, int count)
{
    memcpy(to, from, (size_t)count * sizeof *to);
}

void slack_enter(const nnqp_problem *fit, nnqp_problem *inner, const result *start,
                 result *inner_start)
{
    const int m = fit->A.rows;
    copy(inner->l, fit->l, m);
    copy(inner->u, fit->u, m);
    copy(inner->l + m, fit->d, fit->C.rows);
    copy(inner->u + m, fit->d, fit->C.rows);
    copy(inner->lb, fit->lb, fit->n);
    copy(inner->ub, fit->ub, fit->n);
    if (start) {
        copy(inner_start->y, start->y, m);
        copy(inner_start->z, start->z, fit->n);
    }
}

void slack_leave(const result *inner, result *out)
{
    copy(out->x, inner->x, out->n);
    copy(out->y, inner->y, out->m);
    copy(out->z, inner->z, out->n);
    copy(out->certificate_y, inner->certificate_y, out->m);
    copy(out->certificate_z, inner->certificate_z, out->n);
}
