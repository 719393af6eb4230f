/* When `auto` tries the primal engine or its interior-point phase, and for how long. */
#include "src/engine/primal/engine.h"

#include "lib/arrays.h"
#include "lib/interior/model.h"
#include "lib/sizes.h"

#include <limits.h>
#include <stdlib.h>

/* Below this many variables any dense factor takes a few microseconds. */
enum { LEAST_VARIABLES = 20 };

/* Below this many a dual engine's steps cost less than the interior-point phase's factors, unless
 * those are of a much lower order. */
enum { LEAST_INTERIOR = 48 };

/* Each active row needs a free variable, and a first feasible point costs a step for each. */
enum { VARIABLES_A_ROW = 8 };

/* Growing a free set to n / FREE_SHARE costs about a third of a dual solve. A singular cost makes
 * the other engines several times as slow. */
enum { FREE_SHARE = 8, SINGULAR_FREE_SHARE = 3, ALWAYS_FREE = 24, STEPS_A_VARIABLE = 6 };

/* A sparse C counts as wide from this many columns a row. */
enum { SPARSE_WIDTH = 4 };

/* Dense products beat sparse ones from one nonzero in this many. */
enum { DENSE_SHARE = 8 };

/* The sample of C whose rank is tested: some neighbours, and some columns from all over it. If so
 * few leave one of them less than SAMPLE_DEPENDENT of its length, C as a whole is singular to
 * working precision. */
enum { NEIGHBOURS = 4, SAMPLE_COLUMNS = 12, SAMPLE_ROWS = 32 };
#define SAMPLE_DEPENDENT 1e-2

static bool sample_is_dependent(const matrix *C)
{
    const kernels *k = kernels_for(SAMPLE_ROWS);
    double sample[SAMPLE_COLUMNS][SAMPLE_ROWS];
    const int rows = fewer(SAMPLE_ROWS, C->rows);
    for (int c = 0; c < SAMPLE_COLUMNS; c++) {
        const int spread = SAMPLE_COLUMNS - NEIGHBOURS;
        const int j =
            c < spread ? c * ((C->cols - NEIGHBOURS) / spread) : C->cols - 1 - (c - spread);
        for (int r = 0; r < rows; r++)
            sample[c][r] = matrix_get_row(C, (int)((long)r * C->rows / rows)).values[j];
        const double before = k->dot(rows, sample[c], sample[c]);
        for (int b = 0; b < c; b++)
            k->axpy(rows, -k->dot(rows, sample[b], sample[c]), sample[b], sample[c]);
        const double after = k->dot(rows, sample[c], sample[c]);
        if (after < SAMPLE_DEPENDENT * SAMPLE_DEPENDENT * before)
            return true;
        k->scale(rows, after > 0 ? 1 / sqrt(after) : 0, sample[c], sample[c]);
    }
    return false;
}

/* Whether the point of the box that is nearest to 0 has nearly all its variables at a bound. */
static bool starts_near_a_vertex(const nnqp_problem *p)
{
    int inside = 0;
    for (int j = 0; j < p->n; j++)
        inside += p->lb[j] < 0 && p->ub[j] > 0;
    return inside <= p->n / FREE_SHARE;
}

static bool is_mostly_bounded(const nnqp_problem *p)
{
    int unbounded = 0;
    for (int j = 0; j < p->n; j++)
        unbounded += isinf(p->lb[j]) && isinf(p->ub[j]);
    return unbounded <= p->n / FREE_SHARE;
}

bool primal_is_promising(const nnqp_problem *p)
{
    if (p->A.rows > 1 + p->n / VARIABLES_A_ROW)
        return false;
    if (!p->least_squares)
        return p->n >= LEAST_VARIABLES && !p->P.start && starts_near_a_vertex(p);
    if (p->C.start)
        return p->C.rows <= p->n / SPARSE_WIDTH && starts_near_a_vertex(p);
    if (p->C.rows < p->n)
        return is_mostly_bounded(p);
    return p->n >= LEAST_VARIABLES && starts_near_a_vertex(p) && sample_is_dependent(&p->C);
}

/* Whether a dense P has a zero on its diagonal, or a leading block that is singular. A block of
 * just over half the order costs an eighth of a factor, and sees through a split into x+ and x-. */
static bool looks_singular(const matrix *P)
{
    for (int j = 0; j < P->rows; j++)
        if (matrix_get_row(P, j).values[j] == 0)
            return true;
    const int order = P->rows / 2 + 1;
    const size_t ld = (size_t)order;
    double *block = malloc(ld * ld * sizeof *block);
    for (int i = 0; block && i < order; i++) {
        copy_values(block + (size_t)i * ld, matrix_get_row(P, i).values, order);
        block[(size_t)i * (ld + 1)] *= 1 - SEMIDEFINITE_SHIFT;
    }
    const bool singular = block && linalg_cholesky(&(linalg){.k = kernels_for(order)}, order, order,
                                                   block, ld) < order;
    free(block);
    return singular;
}

/* Only a ridge frees more columns of a wide C than it has rows. */
primal_budget primal_budget_for(const nnqp_problem *p, bool tentative)
{
    if (!tentative)
        return (primal_budget){INT_MAX, LONG_MAX};
    const int share = p->least_squares ? SINGULAR_FREE_SHARE : FREE_SHARE;
    const int free = p->least_squares && p->C.rows < p->n ? p->C.rows : p->n / share;
    return (primal_budget){ALWAYS_FREE + free + p->A.rows,
                           STEPS_A_VARIABLE * (long)(p->n + p->A.rows + ALWAYS_FREE)};
}

bool primal_budget_allows(primal_budget *budget, const nnqp_problem *p, int free_variables)
{
    const int larger_budget = ALWAYS_FREE + p->n / SINGULAR_FREE_SHARE + p->A.rows;
    if (free_variables > budget->free_variables && budget->free_variables < larger_budget &&
        !p->least_squares && looks_singular(&p->P))
        budget->free_variables = larger_budget;
    return free_variables <= budget->free_variables && budget->steps-- > 0;
}

static bool has_flat_variable(const nnqp_problem *p)
{
    for (int j = 0; j < p->P.rows; j++)
        if (matrix_entry(&p->P, j, j) == 0)
            return true;
    return false;
}

bool interior_is_promising(const nnqp_problem *p)
{
    if (p->n < LEAST_VARIABLES || (p->least_squares && !p->C.start && p->C.rows >= p->n))
        return false;
    if (!p->least_squares && !p->P.start)
        return p->n >= LEAST_INTERIOR && looks_singular(&p->P);
    const qp_matrices data = matrices_of(p);
    dense_shape shape;
    const bool found = dense_shape_find(&shape, &data);
    dense_shape_free(&shape);
    const double order = dense_shape_order(&shape);
    const double block = order * (dense_shape_lines(&shape) + (shape.has_hessian ? order : 0));
    return found && order > 0 && (double)shape.entries * DENSE_SHARE >= block &&
           (2 * order <= p->n ||
            (p->n >= LEAST_INTERIOR && (problem_is_wide(p) || has_flat_variable(p))));
}
