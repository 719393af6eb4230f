/* The slack form of a fit: the variables are x, then s = Cx - d, with P = blkdiag(ridge I, W), and
 * the rows are the problem's own, then Cx - s = d. The sparse engine never builds this: it
 * eliminates s in advance, which leaves -1/w on the diagonal of its KKT matrix. */
#include "src/form/form.h"

#include "lib/arrays.h"
#include "src/problem/derive.h"

static bool fill(nnqp_problem *qp, const nnqp_problem *fit)
{
    if (!rows_reserve(&qp->P, qp->n, qp->n, (size_t)qp->n))
        return false;
    rows_append_diagonal(&qp->P, 0, fit->n, fit->ridge);
    derived_append_rows(qp, fit, 0, fit->A.rows);
    for (int i = 0; i < fit->C.rows; i++) {
        rows_append_diagonal(&qp->P, fit->n + i, 1, problem_weight(fit, i));
        derived_append_row(qp, matrix_get_row(&fit->C, i), fit->d[i], fit->d[i]);
        rows_put(&qp->A, fit->n + i, -1);
    }
    qp->equality_rows += fit->C.rows;
    return derived_copy_labels(qp, fit, "residual", "fit");
}

/* Complete as built. problem_finish could store it dense, and would take a huge d for infinity. */
static nnqp_code create(reformulation *f, failure *why)
{
    const size_t samples = (size_t)f->outer->C.rows;
    f->inner = derived_extend(f->outer, samples, samples, matrix_nonzeros(&f->outer->C) + samples);
    return f->inner && fill(f->inner, f->outer) ? NNQP_OK : FAIL_MEMORY(why);
}

static void load(const reformulation *f)
{
    derived_load(f->inner, f->outer);
    copy_values(f->inner->l + f->outer->A.rows, f->outer->d, f->outer->C.rows);
    copy_values(f->inner->u + f->outer->A.rows, f->outer->d, f->outer->C.rows);
}

const form_interface form_slack = {.create = create, .load = load};
