/* The outer loops. A *pass* prices many variables and picks a few candidates, which are then
 * priced after each step until little is left in them. A *round* starts from residuals computed
 * afresh in extended precision, and makes passes until no candidate is found. */
#include "lib/primal/state.h"

#include "lib/arrays.h"
#include "lib/sizes.h"

/* A pass ends when its best candidate promises less than this share of what the first did. */
#define PASS_SHARE 0.1

/* A fit is priced a part at a time, since each column costs a product. The best of a quarter of the
 * columns is nearly as good as the best of all. */
enum { MOST_PARTS = 4, VARIABLES_A_PART = 20 };

/* A round that moves x by less than this share leaves an error below the unit roundoff, wherever
 * R is good to half the digits. */
#define SETTLED_CHANGE 1e-8
enum { MOST_ROUNDS = 8 };

/* Steps allowed for each node: many times what any solve has been seen to take. */
enum { STEPS_A_NODE = 100 };

/* Reduced gradients on `wanted`, and the size of the forces that the active rows pass on. */
static void reduce_gradient(primal *s, index_list wanted)
{
    const basis *b = &s->basis;
    basis_reduce(s, s->gradient, wanted, s->reduced);
    s->force_size = 0;
    for (int r = 0; r < b->rows.count; r++) {
        const int row = s->n + b->rows.at[r];
        s->force_size = larger(s->force_size, fabs(s->reduced[row]) / s->unit[row]);
    }
}

/* Raise `score` to that of a node that promises more, if it is held and can move. */
static inline bool outbids(const primal *s, int node, double *score)
{
    const double slope = s->reduced[node];
    const bool free_to_move = can_descend(s, node, slope) & (s->role[node] == NODE_HELD);
    const double bid = free_to_move * fabs(slope) * s->weight[node];
    if (!(bid > *score) || s->refused[node] == s->moves || fabs(slope) <= gradient_noise(s, node))
        return false;
    *score = bid;
    return true;
}

/* The best of the watched variables and the active rows, if it beats `score`; else -1. */
static int best_candidate(const primal *s, double *score)
{
    int best = -1;
    for (int c = 0; c < s->watched.count; c++)
        if (outbids(s, s->watched.at[c], score))
            best = s->watched.at[c];
    for (int r = 0; r < s->basis.rows.count; r++)
        if (outbids(s, s->n + s->basis.rows.at[r], score))
            best = s->n + s->basis.rows.at[r];
    return best;
}

/* Watch the free variables, and the best held one from each of some ranges. Neighbouring columns
 * are often alike, so this finds more that can enter together than the best overall would. */
static void choose_watched(primal *s, index_list priced)
{
    const int ranges = (int)sqrt(priced.count) + s->moving.count / 2 + 1;
    const int width = (priced.count + ranges - 1) / ranges;
    s->watched.count = s->moving.count;
    memcpy(s->watched.at, s->moving.at, (size_t)s->moving.count * sizeof(int));
    for (int first = 0; first < priced.count; first += width) {
        double score = 0;
        int best = -1;
        for (int c = first; c < fewer(first + width, priced.count); c++)
            if (outbids(s, priced.at[c], &score))
                best = priced.at[c];
        if (best >= 0)
            s->watched.at[s->watched.count++] = best;
    }
}

/* Every `parts`-th held variable, from `part` on. */
static index_list price_part(primal *s, int part, int parts)
{
    index_list priced = {0, s->listed.at};
    for (int j = part; j < s->n; j += parts) {
        priced.at[priced.count] = j;
        priced.count += s->role[j] == NODE_HELD;
    }
    cost_full_gradient(s, priced);
    reduce_gradient(s, priced);
    return priced;
}

/* A fit whose misfit is all rounding, with nothing else in the cost, cannot improve. */
static bool fits_exactly(const primal *s)
{
    return s->given.C && s->cost_size <= s->care * s->misfit_noise &&
           largest_size(s->n, s->vectors.q) == 0;
}

/* Returns PRIMAL_OPTIMAL if there was no candidate, and PRIMAL_STALLED if another pass is due. */
static primal_outcome make_pass(primal *s, int part, int parts)
{
    choose_watched(s, price_part(s, part, parts));
    measure_extent(s);
    double score = 0, change;
    int node = fits_exactly(s) ? -1 : best_candidate(s, &score);
    if (node < 0)
        return PRIMAL_OPTIMAL;
    const double enough = PASS_SHARE * score;
    bool refused = false;
    while (node >= 0 && !s->halted && !s->needs_refactoring) {
        if (!basis_reserve(s))
            return PRIMAL_NO_MEMORY;
        line_end end = release(s, node);
        if (end == LINE_BLOCKED)
            end = minimise_on_face(s, false, &change);
        if (end == LINE_RAY)
            return PRIMAL_RAY;
        if (end != LINE_REFUSED) {
            cost_gradient(s, s->watched);
            reduce_gradient(s, s->watched);
        }
        refused |= end == LINE_REFUSED;
        score = end == LINE_REFUSED ? 0 : enough;
        node = best_candidate(s, &score);
    }
    /* A refusal may mean that the point has drifted from its face's minimum. */
    if (refused && minimise_on_face(s, false, &change) == LINE_RAY)
        return PRIMAL_RAY;
    if (refused)
        cost_gradient(s, s->moving);
    return PRIMAL_STALLED;
}

static primal_outcome make_passes(primal *s)
{
    const int parts = s->given.C ? fewer(1 + s->n / VARIABLES_A_PART, MOST_PARTS) : 1;
    cost_gradient(s, s->moving);
    for (int part = 0, empty = 0; empty < parts; part = (part + 1) % parts) {
        const primal_outcome outcome = make_pass(s, part, parts);
        empty = outcome == PRIMAL_OPTIMAL ? empty + 1 : 0;
        if (empty == 0 && (outcome != PRIMAL_STALLED || s->halted || s->needs_refactoring))
            return outcome;
    }
    return PRIMAL_OPTIMAL;
}

/* Variables at zero are left out until they are wanted, as if that were a bound. */
static primal_outcome admit_inner_nodes(primal *s)
{
    for (int node = 0; node < s->n + s->m && !s->halted; node++) {
        const double value = s->value[node];
        if (s->role[node] != NODE_HELD || value == 0 || value <= s->low[node] ||
            value >= s->high[node])
            continue;
        if (!basis_reserve(s))
            return PRIMAL_NO_MEMORY;
        if (admit(s, node) == LINE_RAY)
            return PRIMAL_RAY;
        s->image_is_low_part = false;
        if (s->superbasic.count % 16 == 0)
            count_step(s);
    }
    return PRIMAL_OPTIMAL;
}

static primal_outcome make_round(primal *s, bool precise, double *change)
{
    if (s->needs_refactoring) {
        s->factored_at = s->moves + s->superbasic.count;
        if (!basis_rebuild(s))
            return PRIMAL_NO_MEMORY;
    }
    basis_restore(s);
    primal_outcome outcome = mark_violations(s) ? seek_feasibility(s) : PRIMAL_OPTIMAL;
    if (outcome != PRIMAL_OPTIMAL)
        return outcome;
    s->seeking_feasibility = false;
    cost_refresh(s);
    s->image_is_low_part = true;
    outcome = admit_inner_nodes(s);
    if (outcome != PRIMAL_OPTIMAL)
        return outcome;
    if (minimise_on_face(s, precise && s->image_is_low_part, change) == LINE_RAY)
        return PRIMAL_RAY;
    return make_passes(s);
}

primal_outcome primal_solve(primal *s, bool refine, primal_observer observe, void *context)
{
    s->observe = observe;
    s->context = context;
    s->halted = false;
    s->steps_left = STEPS_A_NODE * (long)(s->n + s->m + STEPS_A_NODE);
    double last_change = INFINITY;
    for (int round = 0;;) {
        double change = INFINITY;
        const long moves = ++s->moves;
        const primal_outcome outcome = make_round(s, round > 0 || s->care < 1, &change);
        if (s->halted)
            return s->steps_left > 0 ? PRIMAL_STOPPED : PRIMAL_STALLED;
        if (outcome == PRIMAL_STALLED)
            continue;
        if (outcome == PRIMAL_INFEASIBLE || outcome == PRIMAL_NO_MEMORY || ++round == MOST_ROUNDS)
            return outcome;
        if (s->perturbed) {
            s->perturbation /= 16;
            load_bounds(s);
            continue;
        }
        const bool settled = s->moves == moves && round > 1 &&
                             (change <= SETTLED_CHANGE || change > last_change / 2);
        if (outcome == PRIMAL_RAY || !refine || settled)
            return outcome;
        last_change = s->moves == moves && round > 1 ? change : INFINITY;
    }
}

void primal_multipliers(primal *s, double *y, double *z)
{
    if (s->halted && !s->seeking_feasibility) {
        cost_full_gradient(s, s->all);
        reduce_gradient(s, s->all);
    }
    for (int node = 0; node < s->n + s->m; node++) {
        const double slope = s->reduced[node];
        const bool pushes = s->role[node] == NODE_HELD && !s->seeking_feasibility && slope != 0 &&
                            !can_descend(s, node, slope);
        *(node < s->n ? z + node : y + (node - s->n)) = pushes ? -slope : 0;
    }
}

/* Each held node without a multiplier is made superbasic in turn. One that brings a flat direction
 * with room to move is a tie. */
bool primal_has_ties(primal *s)
{
    const int count = s->superbasic.count;
    bool found = false;
    for (int node = 0; node < s->n + s->m && !found; node++) {
        const double noise = 4 * gradient_noise(s, node) + s->norm[node] * s->misfit_noise;
        if (s->role[node] != NODE_HELD || s->low[node] == s->high[node] ||
            fabs(s->reduced[node]) > noise || !basis_reserve(s))
            continue;
        conjugate(s, node);
        if (!cost_is_flat(s))
            continue;
        /* A move of rounding's own size is no room. */
        const double least = s->misfit_noise / sqrt(NOISE * s->step_size + DBL_MIN) + DBL_MIN;
        found = find_blocker(s, 1, least).node < 0 || find_blocker(s, -1, least).node < 0;
        pop_superbasic(s);
    }
    while (s->superbasic.count > count)
        pop_superbasic(s);
    return found;
}
