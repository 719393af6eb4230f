/* When `auto` tries the primal engine or its interior-point phase, and for how long. */
#include "src/engine/primal/engine.h"

#include "lib/interior/model.h"
#include "src/engine/estimate.h"
#include "src/engine/primal/rank.h"

#include <limits.h>
#include <math.h>

/* Below the first any dense factor takes a few microseconds. The dual engines are the fastest below
 * the second even on a linear cost, and below the third on a singular dense one, unless the free
 * set or the interior-point factor is much smaller. */
enum { LEAST_VARIABLES = 20, LEAST_LINEAR = 24, LEAST_SINGULAR = 48 };

/* A count is small if it is one for this many variables. Growing a free set of that size costs
 * about a fifth of a dual solve, and each active row needs a free variable. */
enum { FEW = 8, ALWAYS_FREE = 24, STEPS_A_NODE = 6 };

/* A sparse C is wide, and the rank of P low, at one for this many variables. */
enum { LOW_RANK = 4 };

/* With an eigenvalue below this the dual engines must take one constraint a step, in several
 * solves. Then a free set of up to HARD_FREE_SHARE of the variables is still the cheaper. */
#define HARD_EIGENVALUE 1e-9
#define HARD_FREE_SHARE 0.6

/* Dense products beat sparse ones from one nonzero in this many. */
enum { DENSE_SHARE = 8 };

/* The ranges that have 0 inside them, those that do not reach it, and those without an end. */
typedef struct {
    int around_zero, off_zero, endless;
} census;

static census count_ranges(int count, const double *low, const double *high)
{
    census c = {0};
    for (int k = 0; k < count; k++) {
        c.around_zero += low[k] < 0 && high[k] > 0;
        c.off_zero += low[k] > 0 || high[k] < 0;
        c.endless += isinf(low[k]) && isinf(high[k]);
    }
    return c;
}

static bool is_wide_fit(const nnqp_problem *p)
{
    return p->least_squares && p->C.rows < p->n;
}

bool primal_is_promising(const nnqp_problem *p)
{
    const bool wide = is_wide_fit(p);
    if (p->n < LEAST_VARIABLES && !wide)
        return false;
    const int few = p->n / FEW;
    const census variables = count_ranges(p->n, p->lb, p->ub);
    const bool few_rows = p->A.rows <= few + 1, bounded = variables.endless <= few;
    const bool starts_at_vertex = variables.around_zero <= few;
    if (!p->least_squares)
        return !p->P.start && few_rows && bounded &&
               (starts_at_vertex ||
                (p->n >= LEAST_SINGULAR &&
                 block_is_singular(&p->P, p->n / LOW_RANK + 1, SEMIDEFINITE_SHIFT)));
    /* Each of about n steps spends a nanosecond on each entry of the active rows' inverse. */
    if (p->C.start)
        return p->C.rows <= p->n / LOW_RANK && few_rows && starts_at_vertex &&
               (double)p->n * p->A.rows * p->A.rows <= least_sparse_time(p, true);
    if (wide)
        return few_rows && bounded;
    /* A linear term is usually a lasso, which is there to keep most variables at zero. */
    return starts_at_vertex && count_ranges(p->A.rows, p->l, p->u).off_zero <= few + 1 &&
           ((p->n >= LEAST_SINGULAR && p->C.rows <= (long)LOW_RANK * p->n &&
             !problem_is_pure_fit(p)) ||
            sample_is_dependent(&p->C));
}

static int hard_budget(const nnqp_problem *p)
{
    return ALWAYS_FREE + (int)(HARD_FREE_SHARE * p->n);
}

/* By a ridge, or by about a row of differences for each variable. Such a penalty, once it frees
 * many variables, is large enough to make the cost definite. */
static bool is_regularised(const nnqp_problem *p)
{
    enum { LONGEST_DIFFERENCE = 3 };
    int thin_rows = 0;
    for (int i = 0; i < p->C.rows; i++) {
        const size_t count = row_nonzeros(matrix_get_row(&p->C, i));
        thin_rows += count > 0 && count <= LONGEST_DIFFERENCE;
    }
    return p->ridge > 0 || thin_rows + LONGEST_DIFFERENCE >= p->n;
}

/* Only a ridge frees more columns of a wide C than it has rows. */
primal_budget primal_budget_for(const nnqp_problem *p, bool tentative)
{
    if (!tentative)
        return (primal_budget){INT_MAX, LONG_MAX};
    const int usual = ALWAYS_FREE + p->A.rows + (is_wide_fit(p) ? p->C.rows : p->n / FEW);
    return (primal_budget){usual, STEPS_A_NODE * (long)(p->n + p->A.rows + ALWAYS_FREE)};
}

bool primal_budget_allows(primal_budget *budget, const nnqp_problem *p, int free_variables)
{
    if (free_variables > budget->free_variables && free_variables <= hard_budget(p) &&
        !is_wide_fit(p) &&
        (p->least_squares ? !is_regularised(p) && sample_is_dependent(&p->C)
                          : block_is_singular(&p->P, p->n, HARD_EIGENVALUE)))
        budget->free_variables = hard_budget(p);
    return free_variables <= budget->free_variables && budget->steps-- > 0;
}

bool interior_is_promising(const nnqp_problem *p)
{
    if (p->n < LEAST_VARIABLES || (p->least_squares && !p->C.start && p->C.rows >= p->n))
        return false;
    if (!p->least_squares && !p->P.start)
        return p->n >= LEAST_SINGULAR && is_plainly_singular(p);
    const qp_matrices data = matrices_of(p);
    dense_shape shape;
    const bool found = dense_shape_find(&shape, &data);
    dense_shape_free(&shape);
    const double order = dense_shape_order(&shape);
    const double block = order * (dense_shape_lines(&shape) + (shape.has_hessian ? order : 0));
    return found && order > 0 && (double)shape.entries * DENSE_SHARE >= block &&
           (2 * order <= p->n || (p->n >= LEAST_LINEAR && is_plainly_singular(p)));
}

bool interior_suits_if_singular(const nnqp_problem *p)
{
    return !p->least_squares && !p->P.start && p->n >= LEAST_SINGULAR;
}
