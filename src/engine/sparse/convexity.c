#include "src/engine/sparse/convexity.h"

#include "lib/arrays.h"
#include "lib/sparse/gram.h"

/* The weights tried on the equalities, as multiples of the Hessian's largest entry. Beyond the
 * last, SEMIDEFINITE_SHIFT times the added terms would hide real curvature. */
static const double WEIGHTS[] = {1, 1e2, 1e4};

/* A dense equality makes the augmented Hessian dense. It is formed up to this many entries. */
#define MOST_AUGMENTED_ENTRIES 3e7

/* Whether H + share diag(s) is positive definite, on the free variables if `skip_fixed`. The s_j
 * are sums of row j's sizes, weighted so that v'diag(s)v >= |v|'|H||v| in any units. */
static bool factors_with_shift(search *s, double share, bool skip_fixed)
{
    const sparse_qp *qp = s->qp;
    double *shift = s->system.shift, *root = s->root;
    for (int j = 0; j < qp->n; j++)
        root[j] = sqrt(fabs(qp->curvature[j]));
    for (int k = 0; k < qp->size; k++) {
        const matrix_row row = matrix_get_row(&qp->K, k);
        double sum = 0;
        for (int e = 0; k < qp->n && e < row.count && row_column(row, e) < qp->n; e++) {
            const int j = row_column(row, e);
            if (!skip_fixed || !(qp_is_fixed(qp, k) || qp_is_fixed(qp, j)))
                sum += fabs(row.values[e]) * (root[k] > 0 && root[j] > 0 ? root[k] / root[j] : 1);
        }
        shift[k] = share * sum > 0 ? share * sum : k < qp->n ? INFINITY : -INFINITY;
    }
    return ldl_factor(&s->system.factor, shift);
}

curvature curvature_of(const solve_context *c, search *s)
{
    if (c->problem->least_squares || matrix_is_dominant(&s->qp->K, s->qp->n, ROUNDING_NOISE) ||
        factors_with_shift(s, SEMIDEFINITE_SHIFT, false))
        return CURVATURE_CONVEX;
    /* A failure at the first of these gives a direction that is sure to pass the check. */
    const double shares[] = {4 * DATA_ROUNDING, DATA_ROUNDING, SEMIDEFINITE_SHIFT};
    for (size_t i = 0; i < sizeof shares / sizeof *shares; i++) {
        if (factors_with_shift(s, shares[i], false))
            continue;
        ldl_failed_direction(&s->system.factor, s->w);
        model_export_x(c->model, s->w, c->r->direction);
        normalise(s->qp->n, c->r->direction, 0, c->r->direction);
        if (certify_nonconvex(c->check, c->problem, c->r) || i == 0)
            return CURVATURE_NEGATIVE;
    }
    return CURVATURE_SLIGHT;
}

/* The rows of A, with those that are not equalities emptied. */
static bool copy_equalities(const sparse_qp *qp, matrix *out)
{
    if (!qp_copy_rows(qp, qp->n, qp->size, out))
        return false;
    for (int i = 0, kept = 0, e = 0; i < out->rows; i++) {
        for (; e < out->start[i + 1]; e++) {
            out->index[kept] = out->index[e];
            out->values[kept] = out->values[e];
            kept += qp_is_fixed(qp, qp->n + i);
        }
        out->start[i + 1] = kept;
    }
    return true;
}

static void copy_vectors(sparse_qp *to, const sparse_qp *from)
{
    copy_values(to->q, from->q, from->size);
    copy_values(to->lower, from->lower, from->size);
    copy_values(to->upper, from->upper, from->size);
    for (int i = from->n; i < from->size; i++)
        to->parts.d[i - from->n] = qp_is_fixed(from, i) ? from->lower[i] : 0;
    qp_prepare(to);
}

typedef struct {
    matrix H, A, equalities;
    double *weights;
    bundle memory;
} ingredients;

static nnqp_code try_weights(augmented *a, const sparse_qp *original, ingredients *in, failure *why)
{
    double largest = 0;
    for (size_t e = 0; e < matrix_stored(&in->H); e++)
        largest = larger(largest, fabs(in->H.values[e]));
    const size_t tries = matrix_stored(&in->equalities) ? sizeof WEIGHTS / sizeof *WEIGHTS : 1;
    for (size_t i = 0; i < tries && !a->convex; i++) {
        augmented_free(a);
        for (int row = 0; row < in->A.rows; row++)
            in->weights[row] = WEIGHTS[i] * largest;
        matrix sum;
        const bool created = gram_create(&sum, &in->H, &in->equalities, in->weights) &&
                             qp_create(&a->qp, &sum, &in->A) &&
                             qp_set_parts(&a->qp, &in->H, &in->equalities, in->weights);
        matrix_free(&sum);
        if (!created)
            return FAIL_MEMORY(why);
        copy_vectors(&a->qp, original);
        const nnqp_code code = search_create(&a->search, &a->qp, why);
        if (code != NNQP_OK)
            return code;
        a->convex = factors_with_shift(&a->search, SEMIDEFINITE_SHIFT, true);
    }
    return NNQP_OK;
}

nnqp_code augmented_create(augmented *out, const sparse_qp *original, failure *why)
{
    *out = (augmented){0};
    bool any_fixed = false;
    for (int k = 0; k < original->size; k++)
        any_fixed = any_fixed || qp_is_fixed(original, k);
    if (!any_fixed)
        return NNQP_OK;
    ingredients in = {0};
    in.weights = BUNDLE_ARRAY(&in.memory, double, original->size - original->n);
    nnqp_code code = NNQP_OK;
    if (!in.weights || !qp_copy_rows(original, 0, original->n, &in.H) ||
        !qp_copy_rows(original, original->n, original->size, &in.A) ||
        !copy_equalities(original, &in.equalities))
        code = FAIL_MEMORY(why);
    else if (gram_entries(&in.equalities) <= MOST_AUGMENTED_ENTRIES)
        code = try_weights(out, original, &in, why);
    matrix_free(&in.H);
    matrix_free(&in.A);
    matrix_free(&in.equalities);
    bundle_free(&in.memory);
    return code;
}

void augmented_free(augmented *a)
{
    search_free(&a->search);
    qp_free(&a->qp);
    a->convex = false;
}
