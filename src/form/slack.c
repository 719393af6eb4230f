#include "src/form/slack.h"

#include "lib/arrays.h"

void slack_enter(const nnqp_problem *fit, nnqp_problem *inner, const result *start,
                 result *inner_start)
{
    const int m = fit->A.rows;
    copy_values(inner->l, fit->l, m);
    copy_values(inner->u, fit->u, m);
    copy_values(inner->l + m, fit->d, fit->C.rows);
    copy_values(inner->u + m, fit->d, fit->C.rows);
    copy_values(inner->lb, fit->lb, fit->n);
    copy_values(inner->ub, fit->ub, fit->n);
    if (start) {
        copy_values(inner_start->y, start->y, m);
        copy_values(inner_start->z, start->z, fit->n);
    }
}

void slack_leave(const result *inner, result *out)
{
    copy_values(out->x, inner->x, out->n);
    copy_values(out->y, inner->y, out->m);
    copy_values(out->z, inner->z, out->n);
    copy_values(out->certificate_y, inner->certificate_y, out->m);
    copy_values(out->certificate_z, inner->certificate_z, out->n);
}
