#include "src/analysis/path/basis.h"

#include "lib/arrays.h"
#include "lib/sizes.h"
#include "src/problem/derive.h"

#include <stdlib.h>

/* A vector is computed afresh once the terms added to it come to this many times its size. */
#define MOST_WEAR 32

/* A constraint joins K at the start only with a pivot above this; in doubt it waits. */
#define SAFE_PIVOT 1e-6

/* Beyond this many members the factor, 64 MB, is slower than a warm solve. So it is when it has
 * this many times the entries of the problem, unless it is small anyway. */
enum { MOST_MEMBERS = 2000, MOST_FILL = 64, FEW_MEMBERS = 200 };

static void find_linear_term(basis *b)
{
    const family *f = b->walk->family;
    for (int j = 0; j < f->at.n; j++) {
        const line q = family_entry(f, NNQP_Q, j);
        b->linear[0][j] = q.at_zero;
        b->linear[1][j] = q.rate;
    }
    for (int i = 0; i < f->at.C.rows; i++) {
        const line d = family_entry(f, NNQP_D, i);
        const double weight = problem_weight(&f->at, i);
        add_row_multiple(b->factor.k, &f->at.C, i, -weight * d.at_zero, b->linear[0]);
        add_row_multiple(b->factor.k, &f->at.C, i, -weight * d.rate, b->linear[1]);
    }
}

static void clear_members(basis *b)
{
    path_factor_clear(&b->factor);
    for (int i = 0; i < b->walk->count; i++)
        b->position[i] = -1;
}

bool basis_create(basis *b, walk *w)
{
    const nnqp_problem *p = &w->family->at;
    const size_t count = (size_t)w->count;
    const double entries =
        (double)(matrix_stored(&p->P) + matrix_stored(&p->C) + matrix_stored(&p->A) + count);
    *b = (basis){.walk = w};
    const int most =
        fewer(w->count, (int)clamp(sqrt(MOST_FILL * entries), FEW_MEMBERS, MOST_MEMBERS));
    double **const arrays[] = {&b->gradient,  &b->right,        &b->turned,
                               &b->solution,  &b->scratch,      &b->linear[0],
                               &b->linear[1], &b->column.of[0], &b->column.of[1]};
    enum { ARRAYS = sizeof arrays / sizeof *arrays };
    b->gradient = vector_filled(ARRAYS * count, 0);
    b->members = malloc(2 * count * sizeof *b->members);
    if (!path_factor_create(&b->factor, kernels_for(w->n), most, w->m == 0) || !b->gradient ||
        !b->members)
        return false;
    b->position = b->members + count;
    for (size_t i = 1; i < ARRAYS; i++)
        *arrays[i] = b->gradient + i * count;
    clear_members(b);
    find_linear_term(b);
    return hessian_create(&b->hessian, p);
}

void basis_free(basis *b)
{
    hessian_free(&b->hessian);
    path_factor_free(&b->factor);
    free(b->gradient);
    free(b->members);
}

/* Which quantity of a pair follows from the others. */
static int follower_of(const basis *b, int i)
{
    return (b->position[i] >= 0) == (i < b->walk->m) ? MULTIPLIER : VALUE;
}

/* The unit of a member's unknown. Its equation is in the inverse unit. */
static double member_unit(const basis *b, int i)
{
    return b->walk->unit.of[i < b->walk->m ? MULTIPLIER : VALUE][i];
}

/* gradient += H x + A'y. */
static void add_forces(basis *b, const double *x, const double *y)
{
    hessian_add_product(&b->hessian, x, b->gradient);
    for (int i = 0; i < b->walk->m; i++)
        add_row_multiple(b->factor.k, &b->walk->family->at.A, i, y[i], b->gradient);
}

/* Correct what follows in `p` to suit what is given, with this gradient at x = 0. */
static void complete(basis *b, pairs *p, double at_zero, double rate)
{
    const walk *w = b->walk;
    double *x = p->of[VALUE] + w->m, *y = p->of[MULTIPLIER], *z = y + w->m;
    for (int j = 0; j < w->n; j++)
        b->gradient[j] = at_zero * b->linear[0][j] + rate * b->linear[1][j];
    add_forces(b, x, y);
    for (int k = 0; k < b->factor.count; k++) {
        const int i = b->members[k], j = i - w->m;
        const double residual =
            j < 0 ? p->of[VALUE][i] - walk_row_value(w, i, p) : -b->gradient[j] - z[j];
        b->right[k] = residual / member_unit(b, i);
    }
    path_factor_solve(&b->factor, b->right, b->turned, b->solution);
    clear_values(b->scratch, w->count);
    for (int k = 0; k < b->factor.count; k++) {
        const int i = b->members[k];
        p->of[follower_of(b, i)][i] += b->scratch[i] = b->solution[k] / member_unit(b, i);
    }
    add_forces(b, b->scratch + w->m, b->scratch);
    for (int i = 0; i < w->count; i++)
        if (b->position[i] < 0)
            p->of[follower_of(b, i)][i] =
                i < w->m ? walk_row_value(w, i, p) : -b->gradient[i - w->m];
}

static bool append_member(basis *b, int i, const double *turned)
{
    const walk *w = b->walk;
    const nnqp_problem *p = &w->family->at;
    const int last = b->factor.count;
    b->members[last] = i;
    clear_values(b->gradient, w->n);
    clear_values(b->scratch, w->count);
    b->scratch[i] = 1;
    if (i < w->m)
        add_row_multiple(b->factor.k, &p->A, i, 1, b->gradient);
    else
        hessian_add_product(&b->hessian, b->scratch + w->m, b->gradient);
    for (int k = 0; k <= last; k++) {
        const int other = b->members[k];
        double entry = 0;
        if (other >= w->m)
            entry = b->gradient[other - w->m];
        else if (i >= w->m)
            entry = matrix_entry(&p->A, other, i - w->m);
        else if (other == i && row_is_soft(p, i))
            entry = -1 / p->soft[i];
        b->right[k] = entry / member_unit(b, i) / member_unit(b, other);
    }
    b->position[i] = last;
    return path_factor_append(&b->factor, b->right, turned);
}

static void remove_member(basis *b, int i)
{
    path_factor_remove(&b->factor, b->position[i]);
    for (int k = b->position[i]; k < b->factor.count; k++)
        b->position[b->members[k] = b->members[k + 1]] = k;
    b->position[i] = -1;
}

/* Exchange the given and the following quantity of a constraint. */
static motion_outcome flip(basis *b, int i, const double *turned)
{
    b->pivots++;
    if (b->position[i] >= 0)
        remove_member(b, i);
    else if (b->factor.count == b->factor.most)
        return MOTION_LOST;
    else if (!append_member(b, i, turned))
        return MOTION_NO_MEMORY;
    return MOTION_FOUND;
}

static bool is_waiting(const basis *b, int i)
{
    return follower_of(b, i) != b->walk->pieces[i].along;
}

static int count_waiting(const basis *b)
{
    int count = 0;
    for (int i = 0; i < b->walk->count; i++)
        count += is_waiting(b, i);
    return count;
}

/* Unless K suits these pieces already: the variables, then the rows, then the variables that those
 * rows have made regular. */
motion_outcome basis_start(basis *b)
{
    const walk *w = b->walk;
    if (count_waiting(b) > 0)
        clear_members(b);
    if (count_waiting(b) > b->factor.most)
        return MOTION_LOST;
    for (int k = w->m; k < 2 * w->count; k++) {
        const int i = k % w->count;
        if (!is_waiting(b, i))
            continue;
        if (!append_member(b, i, NULL))
            return MOTION_NO_MEMORY;
        if (!(path_factor_pivot(&b->factor, b->position[i]) > SAFE_PIVOT))
            remove_member(b, i);
    }
    b->reached = (blocker){.constraint = -1};
    b->point_wear = 0;
    b->motion_wear = INFINITY;
    return MOTION_FOUND;
}

static double size_of(const walk *w, const pairs *p)
{
    double size[2];
    walk_sizes(w, p, size);
    return larger(size[VALUE], size[MULTIPLIER]);
}

/* A small problem's point is computed afresh at every corner, which costs nothing that counts. */
void basis_refresh_point(basis *b, double length, bool forced)
{
    walk *w = b->walk;
    const double size = size_of(w, &w->at);
    const bool is_at_corner = !forced && w->dt != 0 && b->reached.constraint >= 0;
    b->point_wear += size + length * size_of(w, &w->motion);
    if (forced || b->point_wear > MOST_WEAR * size || w->count <= FEW_MEMBERS) {
        complete(b, &w->at, 1, w->t);
        b->point_wear = 0;
        const double rest = is_at_corner ? walk_length_to(w, b->reached) : INFINITY;
        if (fabs(rest) < lesser(length, fabs(w->limit - w->t)))
            walk_advance(w, rest);
        else
            b->reached.constraint = -1;
    }
    b->reached.immediate = is_at_corner && b->reached.constraint >= 0;
}

/* The rounding of a solve with K, whose condition the diagonal of R hints at. */
static void estimate_noise(basis *b)
{
    double least = 1;
    for (int k = 0; k < b->factor.count; k++)
        least = lesser(least, path_factor_pivot(&b->factor, k));
    b->walk->noise = lesser(ROUNDING_NOISE / least, sqrt(DBL_EPSILON));
}

static void compute_motion(basis *b, double dt)
{
    walk *w = b->walk;
    for (int i = 0; i < w->count; i++) {
        const int follower = follower_of(b, i);
        w->motion.of[follower][i] = 0;
        w->motion.of[!follower][i] = is_waiting(b, i) ? 0 : dt * w->pieces[i].level.rate;
    }
    complete(b, &w->motion, 0, dt);
    w->dt = dt;
    b->motion_wear = 0;
}

/* The response to raising, or lowering, the given quantity of a constraint by one unit. Returns
 * whether its own follower gives way, as convexity has it: if not, flipping it makes K singular. */
static bool compute_column(basis *b, int i, bool upward)
{
    const walk *w = b->walk;
    const int follower = follower_of(b, i);
    const double sign = upward ? 1 : -1;
    clear_values(b->column.of[VALUE], w->count);
    clear_values(b->column.of[MULTIPLIER], w->count);
    b->column.of[!follower][i] = sign / w->unit.of[!follower][i];
    complete(b, &b->column, 0, 0);
    const double pivot = -sign * b->column.of[follower][i] * w->unit.of[follower][i];
    const double squares = 1 + b->factor.k->dot(b->factor.count, b->solution, b->solution);
    return pivot > ROUNDING_NOISE * squares;
}

/* The pair now stays on its piece, by a multiple of its column. */
static motion_outcome pivot_on(basis *b, int i)
{
    walk *w = b->walk;
    const int follower = follower_of(b, i);
    const double wanted = w->dt * w->pieces[i].level.rate;
    const double factor = (wanted - w->motion.of[follower][i]) / b->column.of[follower][i];
    b->motion_wear += size_of(w, &w->motion) + fabs(factor) * size_of(w, &b->column);
    for (int kind = VALUE; kind <= MULTIPLIER; kind++)
        b->factor.k->axpy(w->count, factor, b->column.of[kind], w->motion.of[kind]);
    w->motion.of[follower][i] = wanted;
    /* The column's right-hand side was the border that K gains, up to its sign. */
    const double sign = b->column.of[!follower][i] > 0 ? -1 : 1;
    b->factor.k->scale(b->factor.count, sign, b->turned, b->turned);
    return flip(b, i, b->turned);
}

/* Turn the corner that an immediate blocker stands at. Returns whether it now needs a flip. */
static bool turn(basis *b, blocker at)
{
    if (!at.sideways)
        walk_set_piece(b->walk, at.constraint,
                       b->walk->pieces[at.constraint].index + (at.upward ? 1 : -1));
    return is_waiting(b, at.constraint);
}

/* With a zero pivot the column moves values alone, or multipliers alone, and solves the problem at
 * this same t all along: a jump. If a pair blocks it at once, the two flip together. */
static motion_outcome jump_or_exchange(basis *b, int i, block_rule rule, blocker *next)
{
    walk *w = b->walk;
    clear_values(b->column.of[follower_of(b, i)], w->count);
    b->motion_wear = INFINITY;
    *next = walk_find_blocker(w, &b->column, 0, rule);
    if (!next->immediate) {
        for (int kind = VALUE; kind <= MULTIPLIER; kind++)
            copy_values(w->motion.of[kind], b->column.of[kind], w->count);
        w->dt = 0;
        return MOTION_FOUND;
    }
    if (!turn(b, *next))
        return MOTION_FOUND;
    const motion_outcome first = flip(b, i, NULL);
    return first == MOTION_FOUND ? flip(b, next->constraint, NULL) : first;
}

/* A tie is a linear complementarity problem among the pairs at corners. Taking the fastest blocker
 * settles nearly all, but may cycle; the least index, Murty's rule, takes over then. */
motion_outcome basis_find_motion(basis *b, blocker *next)
{
    walk *w = b->walk;
    const int patience = 2 * w->count + 10;
    for (int step = 0; step < 8 * patience; step++) {
        const block_rule rule = step < patience ? BLOCK_FASTEST : BLOCK_FIRST;
        if (!(b->motion_wear <= MOST_WEAR * size_of(w, &w->motion)))
            compute_motion(b, w->limit > w->t ? 1 : -1);
        estimate_noise(b);
        if (step > 0 || !b->reached.immediate)
            b->reached = walk_find_blocker(w, &w->motion, w->dt, rule);
        const blocker at = *next = b->reached;
        if (!at.immediate)
            return isfinite(size_of(w, &w->motion)) ? MOTION_FOUND : MOTION_LOST;
        motion_outcome outcome = MOTION_FOUND;
        if (!turn(b, at))
            b->motion_wear = INFINITY;
        else if (compute_column(b, at.constraint, at.upward))
            outcome = pivot_on(b, at.constraint);
        else
            outcome = jump_or_exchange(b, at.constraint, rule, next);
        if (outcome != MOTION_FOUND || !next->immediate)
            return outcome;
    }
    return MOTION_LOST;
}
