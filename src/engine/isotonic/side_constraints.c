/* A convex curve under bounds and side rows. Given their multipliers, what is left is a plain
 * convex fit, whose corners join the knots; and the best broken line on the knots gives new
 * multipliers. Once no corner is new, both minimise the same Lagrangian, and so are one curve: the
 * optimum. */
#include "src/engine/isotonic/knots.h"

#include "lib/arrays.h"
#include "lib/sizes.h"

#include <stdlib.h>

/* A few even knots let the first broken line meet most side rows. */
enum { EVEN_KNOTS = 8, MOST_ROUNDS = 100 };

/* The cubes of the counts of knots may add up to this much for each point. Beyond that the sparse
 * engine is faster. */
#define WORK_A_POINT 2e4

typedef struct {
    chain *c;
    result *r;
    bool *is_knot;
    double *plain_g;
    double side_y[MOST_SIDE_ROWS];
    double *z;
} side_search;

static double violation(const side_search *s, int j)
{
    const int at = chain_variable(s->c, j);
    return larger(s->c->problem->lb[at] - s->r->x[at], s->r->x[at] - s->c->problem->ub[at]);
}

static double noise_of(const result *r)
{
    return ROUNDING_NOISE * largest_size(r->n, r->x);
}

/* From each knot to the next, mark the point that is furthest out of bounds. Returns whether any
 * is.
 */
static bool mark_violations(const side_search *s)
{
    const double noise = noise_of(s->r);
    bool any = false;
    for (int j = 0; j < s->c->n;) {
        int worst = j;
        while (++j < s->c->n && !s->is_knot[j])
            worst = violation(s, j) > violation(s, worst) ? j : worst;
        s->is_knot[worst] |= violation(s, worst) > noise;
        any |= violation(s, worst) > noise;
    }
    return any;
}

static bool meets_side_rows(const side_search *s)
{
    const nnqp_problem *p = s->c->problem;
    for (int k = 0; k < s->c->side_count; k++) {
        const int i = s->c->sides[k];
        const double value = row_product(matrix_get_row(&p->A, i), s->r->x);
        if (!(value >= p->l[i] && value <= p->u[i]))
            return false;
    }
    return true;
}

static int count_knots(const side_search *s)
{
    int count = 0;
    for (int j = 0; j < s->c->n; j++)
        count += s->is_knot[j];
    return count;
}

/* A curve that lies flat on its lower bound leaves open where the bound's force acts. Gathered at
 * its centre, or at the start of an increasing curve, it gives every turn the largest multiplier.
 */
static void gather_floor(const side_search *s)
{
    const chain *c = s->c;
    int first = -1, last = -1;
    for (int j = 0; j < c->n; j++) {
        last = c->sign * s->z[chain_variable(c, j)] < 0 ? j : last;
        first = first < 0 && last >= 0 ? (c->rows[0] ? 0 : j) : first;
    }
    for (int j = first + 1; j <= last; j++)
        if (chain_lower(c, j) != chain_lower(c, first))
            return;
    if (first == last)
        return;
    long double force = 0, moment = 0, u = 0;
    for (int j = first; j <= last; u += j < last ? c->gaps[j] : 0, j++) {
        double *z = &s->z[chain_variable(c, j)];
        force += *z;
        moment += *z * u;
        *z = 0;
    }
    long double centre = c->rows[0] ? 0 : moment / force;
    int j = first;
    for (; j + 1 < last && centre > c->gaps[j]; j++)
        centre -= c->gaps[j];
    const long double share = fminl(centre / c->gaps[j], 1);
    s->z[chain_variable(c, j)] = (double)(force * (1 - share)) + 0.0;
    s->z[chain_variable(c, j + 1)] = (double)(force * share) + 0.0;
}

/* g becomes that of the Lagrangian. */
static void apply_multipliers(const side_search *s)
{
    const chain *c = s->c;
    for (int j = 0; j < c->n; j++)
        c->g[j] -= c->sign * s->z[chain_variable(c, j)];
    for (int k = 0; k < c->side_count; k++) {
        const matrix_row row = matrix_get_row(&c->problem->A, c->sides[k]);
        for (int e = 0; e < row.count; e++)
            c->g[chain_variable(c, row_column(row, e))] -= c->sign * s->side_y[k] * row.values[e];
    }
}

/* What is on a bound but for rounding is put exactly there. */
static void conclude(const side_search *s)
{
    const nnqp_problem *p = s->c->problem;
    result *r = s->r;
    const double noise = noise_of(r);
    for (int k = 0; k < s->c->side_count; k++)
        r->y[s->c->sides[k]] = s->side_y[k];
    for (int j = 0; j < r->n; j++) {
        r->z[j] = s->z[j];
        if (r->z[j] < 0 || r->x[j] < p->lb[j] + noise)
            r->x[j] = p->lb[j];
        else if (r->z[j] > 0 || r->x[j] > p->ub[j] - noise)
            r->x[j] = p->ub[j];
    }
}

static chain_outcome search(side_search *s, run *now)
{
    chain *c = s->c;
    double work = 0;
    for (int round = 0, knots = 0; round < MOST_ROUNDS && !run_must_stop(now); round++) {
        clear_values(s->r->y, s->r->m);
        chain_outcome outcome = find_corners(c, now, s->r, s->is_knot);
        if (outcome != CHAIN_SOLVED || now->stopped)
            return outcome;
        const bool in_bounds = !mark_violations(s);
        if (round == 0 ? in_bounds && meets_side_rows(s) : count_knots(s) == knots) {
            conclude(s);
            return CHAIN_SOLVED;
        }
        if (round == 0)
            copy_values(s->plain_g, c->g, c->n);
        for (long k = 1; round == 0 && k < EVEN_KNOTS; k++)
            s->is_knot[k * c->n / EVEN_KNOTS] = true;
        knots = count_knots(s);
        work += (double)knots * knots * knots;
        copy_values(c->g, s->plain_g, c->n);
        clear_values(s->z, c->n);
        outcome = work <= WORK_A_POINT * c->n
                      ? solve_on_knots(c, s->is_knot, knots, s->side_y, s->z)
                      : CHAIN_GIVEN_UP;
        if (outcome != CHAIN_SOLVED)
            return outcome;
        gather_floor(s);
        apply_multipliers(s);
    }
    return CHAIN_GIVEN_UP;
}

chain_outcome fit_convex(chain *c, run *now, result *r)
{
    const size_t n = (size_t)c->n;
    side_search s = {c, r, calloc(n, sizeof(bool)), malloc(n * sizeof(double)),
                     .z = calloc(n, sizeof(double))};
    const chain_outcome outcome = s.is_knot && s.plain_g && s.z ? search(&s, now) : CHAIN_NO_MEMORY;
    free(s.is_knot);
    free(s.plain_g);
    free(s.z);
    return outcome;
}
