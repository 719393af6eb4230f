/* One step along `step`: the ratio test, and the change of working set where it ends. */
#include "lib/primal/state.h"

#include "lib/arrays.h"
#include "lib/sizes.h"

/* After this many steps of no length, the bounds that cause them are moved apart. */
enum { DEGENERATE_RUN = 30 };

/* The inverse of B is built again when the active rows drift by this share of a step, if it has
 * been through enough exchanges for that to help. */
#define DRIFT_LIMIT 1e-9
enum { EXCHANGES_BEFORE_REBUILDING = 10 };

void push_superbasic(primal *s, int node)
{
    s->role[node] = NODE_SUPERBASIC;
    s->superbasic.at[s->superbasic.count++] = node;
    basis_list_moving(s);
}

void pop_superbasic(primal *s)
{
    s->role[s->superbasic.at[--s->superbasic.count]] = NODE_HELD;
    basis_list_moving(s);
}

void measure_extent(primal *s)
{
    s->extent = 0;
    for (int j = 0; j < s->n && s->m > 0; j++)
        s->extent += s->unit[j] * fabs(s->value[j]);
}

/* Complete `step` with the basic rows, list the nodes that move, and return the least rate, in
 * equilibrated units, that is not noise. */
static double list_movers(primal *s)
{
    double largest = 0;
    index_list *movers = &s->listed;
    movers->count = s->moving.count;
    for (int c = 0; c < s->moving.count; c++) {
        const int j = movers->at[c] = s->moving.at[c];
        largest = larger(largest, s->unit[j] * fabs(s->step[j]));
    }
    if (s->m > 0)
        combine_rows(s->k, &s->transposed, s->moving, s->step, NULL, s->scratch);
    for (int i = 0, node = s->n; i < s->m; i++, node++) {
        if (s->role[node] == NODE_BASIC)
            s->step[node] = s->scratch[i];
        else if (fabs(s->scratch[i] - s->step[node]) * s->unit[node] > DRIFT_LIMIT * largest)
            s->needs_refactoring |= s->basis.exchanges >= EXCHANGES_BEFORE_REBUILDING;
        if (s->step[node] != 0)
            movers->at[movers->count++] = node;
    }
    return s->care * PIVOT_TOLERANCE * largest;
}

/* The bound that a node is heading for. A violated one stops at the first that it meets. */
static double bound_ahead(const primal *s, int node, double rate)
{
    const double *const ends[] = {s->low, s->high};
    if (s->violation[node] == 0)
        return ends[rate > 0][node];
    return s->violation[node] * rate > 0 ? copysign(INFINITY, rate) : ends[rate < 0][node];
}

/* Harris's two passes: of the nodes that block within rounding of the first, the fastest. */
blocker find_blocker(primal *s, double sign, double limit)
{
    const double least_rate = list_movers(s);
    index_list near = {0, s->listed.at};
    double reach = limit;
    for (int c = 0; c < s->listed.count; c++) {
        const int node = s->listed.at[c];
        const double rate = sign * s->step[node], speed = fabs(rate);
        const double gap = (bound_ahead(s, node, rate) - s->value[node]) * copysign(1, rate);
        const bool basic = s->role[node] == NODE_BASIC;
        if (!(gap <= reach * speed) || isinf(gap) || speed == 0 ||
            (basic && speed * s->unit[node] <= least_rate))
            continue;
        reach = lesser(reach, larger(gap + (basic ? slack_of(s, node) : 0), 0) / speed);
        near.at[near.count++] = node;
    }
    blocker found = {-1, limit, 0};
    double fastest = -1, nearest = INFINITY;
    for (int c = 0; c < near.count; c++) {
        const int node = near.at[c];
        const double rate = sign * s->step[node], bound = bound_ahead(s, node, rate);
        const double length = larger((bound - s->value[node]) / rate, 0);
        const double speed = fabs(rate) * s->unit[node];
        if (length <= reach && (speed > fastest || (speed == fastest && length < nearest))) {
            found = (blocker){node, length, bound};
            fastest = speed;
            nearest = length;
        }
    }
    return found;
}

void move_nodes(primal *s, double length)
{
    for (int c = 0; c < s->moving.count; c++)
        s->value[s->moving.at[c]] += length * s->step[s->moving.at[c]];
    if (s->m > 0)
        s->k->axpy(s->m, length, s->step + s->n, s->value + s->n);
    for (int c = 0; c < s->superbasic.count; c++) {
        const int node = s->superbasic.at[c];
        s->value[node] = clamp(s->value[node], s->low[node], s->high[node]);
    }
}

/* Random amounts, so that no two basic nodes block at once. */
static void perturb_bounds(primal *s)
{
    const double scale = s->perturbation * (s->extent > 0 ? s->extent : 1);
    for (int node = 0; node < s->n + s->m; node++) {
        if (s->role[node] != NODE_BASIC || s->violation[node])
            continue;
        s->seed = s->seed * 6364136223846793005U + 1442695040888963407U;
        const double room = scale * (1 + (double)(s->seed >> 11) * 0x1p-53) / s->unit[node];
        s->low[node] = lesser(s->low[node], s->value[node] - room);
        s->high[node] = larger(s->high[node], s->value[node] + room);
    }
    s->perturbed = true;
    s->degenerate_steps = 0;
}

/* The superbasic with the largest pivot takes a basic node's place. Returns its position. */
static int replace_basic(primal *s, int leaving)
{
    const index_list free = s->superbasic;
    basis_tableau(s, leaving, s->moving);
    int best = free.count - 1;
    double largest = 0, *ratio = s->packed[0];
    for (int c = 0; c < free.count; c++) {
        ratio[c] = s->tableau[free.at[c]];
        if (fabs(ratio[c]) > largest * s->unit[free.at[c]]) {
            largest = fabs(ratio[c]) / s->unit[free.at[c]];
            best = c;
        }
    }
    s->k->scale(free.count, 1 / ratio[best], ratio, ratio);
    triangle_delete(s->k, &s->factor, free.count, best, ratio);
    basis_exchange(s, free.at[best], leaving);
    return best;
}

void hold_blocker(primal *s, blocker b)
{
    index_list *free = &s->superbasic;
    int gone = free->count - 1;
    if (s->role[b.node] == NODE_BASIC) {
        const bool short_step = b.length * fabs(s->step[b.node]) <= slack_of(s, b.node);
        s->degenerate_steps = short_step ? s->degenerate_steps + 1 : 0;
        gone = replace_basic(s, b.node);
    } else {
        while (free->at[gone] != b.node)
            gone--;
        triangle_delete(s->k, &s->factor, free->count, gone, NULL);
    }
    free->count--;
    memmove(free->at + gone, free->at + gone + 1, (size_t)(free->count - gone) * sizeof(int));
    s->role[b.node] = NODE_HELD;
    s->value[b.node] = b.bound;
    s->violation[b.node] = 0;
    basis_list_moving(s);
    if (s->degenerate_steps > DEGENERATE_RUN)
        perturb_bounds(s);
}

void count_step(primal *s)
{
    const primal_progress now = {s->moving.count, s->n - s->superbasic.count,
                                 s->seeking_feasibility ? NAN : s->objective};
    s->halted |= !s->observe(&now, s->context) || --s->steps_left <= 0;
}
