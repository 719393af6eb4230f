#include "src/form/orthant.h"

#include "lib/arrays.h"
#include "lib/sizes.h"
#include "src/form/lasso.h"
#include "src/problem/derive.h"

/* The state: a number for each variable, whose sign counts where the bounds leave that open. */
static double sign_of(const reformulation *f, int j)
{
    const double *leaning = f->state;
    return has_either_sign(f->outer, j) ? copysign(1, leaning[j]) : f->outer->lb[j] >= 0 ? 1 : -1;
}

static double slope(const reformulation *f, int j)
{
    return sign_of(f, j) * problem_lasso(f->outer, j);
}

static void load(const reformulation *f)
{
    derived_load(f->inner, f->outer);
    for (int j = 0; j < f->outer->n; j++) {
        f->inner->q[j] += slope(f, j);
        if (has_either_sign(f->outer, j))
            (sign_of(f, j) > 0 ? f->inner->lb : f->inner->ub)[j] = 0;
    }
}

static nnqp_code create(reformulation *f, failure *why)
{
    const nnqp_problem *p = f->outer;
    f->state = vector_filled((size_t)p->n, 0);
    nnqp_problem *inner = f->inner = f->state ? derived_extend(p, 0, 0, 0) : NULL;
    if (!inner || !lasso_copy_vectors(inner, p))
        return FAIL_MEMORY(why);
    matrix_free(&inner->A);
    const bool copied =
        matrix_copy(&inner->A, &p->A) &&
        (p->least_squares ? matrix_copy(&inner->C, &p->C) : matrix_copy(&inner->P, &p->P));
    return copied ? NNQP_OK : FAIL_MEMORY(why);
}

void orthant_choose(const reformulation *f, const result *start)
{
    const nnqp_problem *p = f->outer;
    double *leaning = f->state;
    for (int j = 0; j < p->n; j++)
        leaning[j] = !start ? -p->q[j] : start->x[j] != 0 ? start->x[j] : start->z[j];
    for (int i = 0; !start && i < p->C.rows; i++)
        row_add(matrix_get_row(&p->C, i), problem_weight(p, i) * p->d[i], leaning);
}

bool orthant_revise(const reformulation *f, const result *inner)
{
    double *leaning = f->state;
    bool turned = false;
    for (int j = 0; j < inner->n; j++) {
        if (has_either_sign(f->outer, j) &&
            -sign_of(f, j) * inner->z[j] > 2 * problem_lasso(f->outer, j)) {
            leaning[j] = inner->z[j];
            turned = true;
        }
    }
    return turned;
}

/* A start from another penalty leaves a difference that is no force on any bound. */
static void map_start(const reformulation *f, const result *outer, result *inner)
{
    for (int j = 0; j < outer->n; j++) {
        const double x = outer->x[j], z = outer->z[j] - slope(f, j);
        inner->z[j] = (z > 0 ? x >= f->inner->ub[j] : x <= f->inner->lb[j]) ? z : 0;
    }
}

static void map_back(const reformulation *f, const result *inner, result *outer)
{
    for (int j = 0; j < outer->n; j++)
        outer->z[j] = inner->z[j] + slope(f, j);
}

const form_interface form_orthant = {create, NULL, load, map_start, map_back};
