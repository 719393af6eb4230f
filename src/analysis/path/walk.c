#include "src/analysis/path/walk.h"

#include "lib/arrays.h"
#include "lib/sizes.h"
#include "src/analysis/path/hessian.h"
#include "src/problem/derive.h"

#include <stdlib.h>

static const line below_all = {-INFINITY, 0}, above_all = {INFINITY, 0};

/* The largest entry of a row, over the variables that have a unit so far. */
static double row_extent(const walk *w, int i)
{
    const matrix_row row = matrix_get_row(&w->family->at.A, i);
    const double *unit = w->unit.of[VALUE] + w->m;
    double size = row_is_soft(&w->family->at, i) ? 1 / sqrt(w->family->at.soft[i]) : 0;
    for (int e = 0; e < row.count; e++)
        if (unit[row_column(row, e)] > 0)
            size = larger(size, fabs(row.values[e]) / unit[row_column(row, e)]);
    if (size == 0)
        size = largest_size(row.count, row.values);
    return size > 0 ? size : 1;
}

/* In these units H has ones on its diagonal, and each row of A a largest entry of one. A variable
 * with no curvature takes its unit from its column of A. */
static void choose_units(walk *w)
{
    double *unit = w->unit.of[VALUE], *from_rows = w->unit.of[MULTIPLIER];
    hessian_diagonal(&w->family->at, unit + w->m);
    for (int i = w->m; i < w->count; i++)
        unit[i] = sqrt(larger(unit[i], 0));
    for (int i = 0; i < w->m; i++) {
        const matrix_row row = matrix_get_row(&w->family->at.A, i);
        const double size = row_extent(w, i);
        for (int e = 0; e < row.count; e++) {
            double *largest = &from_rows[w->m + row_column(row, e)];
            *largest = larger(*largest, fabs(row.values[e]) / size);
        }
    }
    for (int i = w->m; i < w->count; i++)
        if (unit[i] == 0)
            unit[i] = from_rows[i] > 0 ? from_rows[i] : 1;
    for (int i = 0; i < w->m; i++)
        unit[i] = 1 / row_extent(w, i);
    for (int i = 0; i < w->count; i++)
        w->unit.of[MULTIPLIER][i] = 1 / unit[i];
}

bool walk_create(walk *w, family *f)
{
    *w = (walk){.family = f, .m = f->at.A.rows, .n = f->at.n, .count = f->at.A.rows + f->at.n};
    const size_t count = (size_t)w->count;
    double *numbers = w->at.of[VALUE] = vector_filled(6 * count, 0);
    w->stairs = malloc(count * sizeof *w->stairs);
    w->pieces = malloc(count * sizeof *w->pieces);
    if (!numbers || !w->stairs || !w->pieces)
        return false;
    w->at = (pairs){{numbers, numbers + count}};
    w->unit = (pairs){{numbers + 2 * count, numbers + 3 * count}};
    w->motion = (pairs){{numbers + 4 * count, numbers + 5 * count}};
    choose_units(w);
    return true;
}

void walk_free(walk *w)
{
    free(w->at.of[VALUE]);
    free(w->stairs);
    free(w->pieces);
}

static void add_knot(staircase *s, line knot, unsigned sides, line slope_after)
{
    s->sides[s->knots] = (unsigned char)sides;
    s->knot[s->knots++] = knot;
    s->slope[s->knots] = slope_after;
}

/* A bound that varies is a multiple of t, so it keeps its side of zero while t keeps its sign. */
static staircase staircase_of(const family *f, int constraint, double sign_of_t)
{
    const line low = family_bound(f, constraint, false), high = family_bound(f, constraint, true);
    const int variable = constraint - f->at.A.rows;
    const line rise = variable >= 0 ? family_lasso(f, variable) : (line){0, 0};
    const line fall = {0 - rise.at_zero, 0 - rise.rate};
    const bool may_be_negative = line_at(low, sign_of_t) < 0;
    staircase s = {.slope = {isinf(low.at_zero) ? fall : below_all}};
    if (low.at_zero == high.at_zero && low.rate == high.rate) {
        add_knot(&s, low, 0, above_all);
        return s;
    }
    if (isfinite(low.at_zero))
        add_knot(&s, low, 1U << PATH_LOWER, may_be_negative ? fall : rise);
    if ((rise.at_zero != 0 || rise.rate != 0) && may_be_negative && line_at(high, sign_of_t) > 0)
        add_knot(&s, (line){0, 0}, 1U << PATH_ZERO, rise);
    if (isfinite(high.at_zero))
        add_knot(&s, high, 1U << PATH_UPPER, above_all);
    return s;
}

void walk_set_piece(walk *w, int constraint, int index)
{
    const staircase *s = &w->stairs[constraint];
    const int k = index / 2;
    w->pieces[constraint] =
        index % 2
            ? (piece){index, MULTIPLIER, {s->slope[k], s->slope[k + 1]}, s->knot[k]}
            : (piece){index,
                      VALUE,
                      {k > 0 ? s->knot[k - 1] : below_all, k < s->knots ? s->knot[k] : above_all},
                      s->slope[k]};
}

/* The point of its piece that is nearest a pair. */
static void project(const walk *w, int i, double pair[2])
{
    const piece *p = &w->pieces[i];
    pair[p->along] =
        clamp(w->at.of[p->along][i], line_at(p->end[0], w->t), line_at(p->end[1], w->t));
    pair[!p->along] = line_at(p->level, w->t);
}

/* At a corner of its staircase a variable counts as held and a row as free, so that the working
 * set's system is the smaller. */
static void put_on_nearest_piece(walk *w, int i)
{
    double least = INFINITY, pair[2];
    int nearest = w->stairs[i].knots > 0;
    for (int index = 0; index <= 2 * w->stairs[i].knots; index++) {
        walk_set_piece(w, i, index);
        project(w, i, pair);
        double distance = 0;
        for (int kind = VALUE; kind <= MULTIPLIER; kind++)
            distance += fabs(pair[kind] - w->at.of[kind][i]) * w->unit.of[kind][i];
        if (distance < least || (distance == least && index % 2 == (i >= w->m))) {
            least = distance;
            nearest = index;
        }
    }
    walk_set_piece(w, i, nearest);
    project(w, i, pair);
    w->at.of[VALUE][i] = pair[VALUE];
    w->at.of[MULTIPLIER][i] = pair[MULTIPLIER];
}

double walk_row_value(const walk *w, int row, const pairs *p)
{
    const nnqp_problem *problem = &w->family->at;
    const double sum = row_times(w->family->check->at.la.k, &problem->A, row, p->of[VALUE] + w->m);
    return row_is_soft(problem, row) ? sum - p->of[MULTIPLIER][row] / problem->soft[row] : sum;
}

void walk_start(walk *w, double t, double limit, const result *r)
{
    w->t = t;
    w->limit = limit;
    copy_values(w->at.of[VALUE] + w->m, r->x, w->n);
    copy_values(w->at.of[MULTIPLIER], r->y, w->m);
    copy_values(w->at.of[MULTIPLIER] + w->m, r->z, w->n);
    for (int i = 0; i < w->count; i++) {
        if (i < w->m)
            w->at.of[VALUE][i] = walk_row_value(w, i, &w->at);
        w->stairs[i] = staircase_of(w->family, i, copysign(1, t != 0 ? t : limit));
        put_on_nearest_piece(w, i);
    }
}

void walk_sizes(const walk *w, const pairs *p, double size[2])
{
    for (int kind = VALUE; kind <= MULTIPLIER; kind++)
        size[kind] =
            w->family->check->at.la.k->largest_product(w->count, p->of[kind], w->unit.of[kind]);
}

/* Values are sums of multipliers and the other way round, so each kind has the rounding of a long
 * computation from its own, and that of a few sums from the other. */
void walk_tolerances(const walk *w, double tolerance[2])
{
    double size[2];
    walk_sizes(w, &w->at, size);
    for (int kind = VALUE; kind <= MULTIPLIER; kind++)
        tolerance[kind] = 10 * ROUNDING_NOISE * size[kind] + 16 * DBL_EPSILON * size[!kind];
}

/* How far a pair is from that end of its piece, in units. */
static inline double slack_of(const walk *w, int i, bool upward)
{
    const piece *p = &w->pieces[i];
    const double room = line_at(p->end[upward], w->t) - w->at.of[p->along][i];
    return (upward ? room : -room) * w->unit.of[p->along][i];
}

bool walk_is_at_end(const walk *w, int constraint, bool upward, const double tolerance[2])
{
    return slack_of(w, constraint, upward) <= tolerance[w->pieces[constraint].along];
}

void walk_export(const walk *w, result *r)
{
    double tolerance[2], pair[2];
    walk_tolerances(w, tolerance);
    for (int i = 0; i < w->count; i++) {
        project(w, i, pair);
        for (int upward = 0; upward < 2; upward++)
            if (walk_is_at_end(w, i, upward, tolerance))
                pair[w->pieces[i].along] = line_at(w->pieces[i].end[upward], w->t);
        if (i < w->m) {
            r->y[i] = pair[MULTIPLIER];
        } else {
            r->x[i - w->m] = pair[VALUE];
            r->z[i - w->m] = pair[MULTIPLIER];
        }
    }
}

void walk_touches(const walk *w, unsigned char *touches)
{
    double tolerance[2];
    walk_tolerances(w, tolerance);
    for (int i = 0; i < w->count; i++) {
        const staircase *s = &w->stairs[i];
        touches[i] = 0;
        for (int k = 0; k < s->knots; k++) {
            const double distance = fabs(w->at.of[VALUE][i] - line_at(s->knot[k], w->t));
            if (w->pieces[i].index == 2 * k + 1 ||
                distance * w->unit.of[VALUE][i] <= tolerance[VALUE])
                touches[i] |= s->sides[k];
        }
    }
}

typedef struct {
    block_rule rule;
    double noise, remaining; /* a speed that is rounding; the length of the motion to the limit */
    blocker best;
    double best_speed;
} search;

/* What would be crossed only by rounding before the limit blocks nothing. That matters at the end
 * of a wide lasso, where every multiplier reaches zero together with the parameter. */
static void consider(search *s, blocker b, double speed, double slack, double tolerance)
{
    if (!((speed - s->noise) * s->remaining > larger(slack, 0) + tolerance))
        return;
    b.immediate = slack <= tolerance;
    b.length = b.immediate ? 0 : slack / speed;
    const bool better = b.immediate ? s->rule != BLOCK_LATER &&
                                          (!s->best.immediate ||
                                           (s->rule == BLOCK_FASTEST && speed > s->best_speed))
                                    : b.length < s->best.length;
    if (better) {
        s->best = b;
        s->best_speed = speed;
    }
}

blocker walk_find_blocker(const walk *w, const pairs *motion, double dt, block_rule rule)
{
    double size[2], tolerance[2];
    walk_sizes(w, motion, size);
    walk_tolerances(w, tolerance);
    search s = {rule, w->noise * larger(size[VALUE], size[MULTIPLIER]),
                dt != 0 ? fabs(w->limit - w->t) : INFINITY,
                (blocker){.constraint = -1, .length = INFINITY}, 0};
    for (int i = 0; i < w->count; i++) {
        const piece *p = &w->pieces[i];
        const int along = p->along;
        for (int upward = 0; upward < 2; upward++) {
            const double rate = motion->of[along][i] - dt * p->end[upward].rate;
            const double speed = (upward ? rate : -rate) * w->unit.of[along][i];
            const double slack = slack_of(w, i, upward);
            /* One test, which seldom passes, in place of two that no processor can predict. */
            if ((speed > s.noise) & (slack - tolerance[along] < s.best.length * speed + DBL_MIN))
                consider(&s, (blocker){.constraint = i, .upward = upward}, speed, slack,
                         tolerance[along]);
        }
        const double drift = (motion->of[!along][i] - dt * p->level.rate) * w->unit.of[!along][i];
        if (fabs(drift) > s.noise)
            consider(&s, (blocker){.constraint = i, .upward = drift > 0, .sideways = true},
                     fabs(drift), 0, tolerance[!along]);
    }
    return s.best;
}

double walk_length_to(const walk *w, blocker b)
{
    const piece *p = &w->pieces[b.constraint];
    const line end = p->end[b.upward];
    return (line_at(end, w->t) - w->at.of[p->along][b.constraint]) /
           (w->motion.of[p->along][b.constraint] - w->dt * end.rate);
}

void walk_advance(walk *w, double length)
{
    const double moved = isinf(length) ? fabs(w->limit - w->t) : length;
    w->t = isinf(length) ? w->limit : w->t + w->dt * length;
    for (int i = 0; i < w->count; i++) {
        const piece *p = &w->pieces[i];
        w->at.of[p->along][i] += moved * w->motion.of[p->along][i];
        w->at.of[!p->along][i] = line_at(p->level, w->t);
    }
}
