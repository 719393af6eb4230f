#include "src/analysis/path/points.h"

#include "lib/sizes.h"
#include "src/problem/derive.h"
#include "src/problem/smooth.h"

#include <stdlib.h>

/* Two points, or two parameters, that differ by less than this share of their size are one. */
#define SAME (1000 * ROUNDING_NOISE)

static void point_free(path_point *here)
{
    free((void *)here->result.phases);
    result_free(&here->result);
    free(here->events);
    free(here->touches);
}

void path_free(path *p)
{
    for (int i = 0; i < p->count; i++)
        point_free(&p->points[i]);
    free(p->points);
    *p = (path){0};
}

/* All of the cost but the misfit. */
static double penalty_of(const nnqp_problem *p, const result *r)
{
    double sum = p->r;
    for (int j = 0; j < p->n; j++)
        sum += (p->q[j] + p->ridge * r->x[j] / 2) * r->x[j] + problem_lasso(p, j) * fabs(r->x[j]);
    for (int j = first_smoothed(p); j + 2 < p->n; j++) {
        double row[3];
        second_difference(p, j, row);
        const double bend = row[0] * r->x[j] + row[1] * r->x[j + 1] + row[2] * r->x[j + 2];
        sum += p->smooth * bend * bend / 2;
    }
    for (int i = 0; i < p->A.rows; i++)
        if (row_is_soft(p, i))
            sum += r->y[i] * r->y[i] / p->soft[i] / 2;
    return sum;
}

static bool reserve(path *p)
{
    if (p->count < p->capacity)
        return true;
    const int capacity = 2 * p->capacity + 16;
    path_point *points = realloc(p->points, (size_t)capacity * sizeof *points);
    if (!points)
        return false;
    p->points = points;
    p->capacity = capacity;
    return true;
}

bool points_add(path *p, const walk *w, double t, const result *r)
{
    if (!reserve(p))
        return false;
    path_point *here = &p->points[p->count++];
    *here = (path_point){.parameter = t, .misfit = NAN, .penalty = NAN};
    here->touches = calloc((size_t)w->count, 1);
    phase_record *phases = malloc(((size_t)r->phase_count + 1) * sizeof *phases);
    if (!phases || !here->touches || !result_create(&here->result, r->n, r->m)) {
        free(phases);
        return false;
    }
    result_copy(&here->result, r);
    for (int k = 0; k < r->phase_count; k++)
        phases[k] = r->phases[k];
    here->result.phases = phases;
    if (r->status == NNQP_OPTIMAL || r->status == NNQP_INACCURATE || r->status == NNQP_LIMIT) {
        walk_touches(w, here->touches);
        family_set(w->family, t);
        if (w->family->at.least_squares) {
            here->penalty = penalty_of(&w->family->at, r);
            here->misfit = larger(r->objective - here->penalty, 0);
        }
    }
    run_record(&w->family->run, PHASE_NNLS, -1, r->objective, r->residuals.primal,
               r->residuals.dual);
    return true;
}

void points_reverse(path *p)
{
    for (int i = 0, j = p->count - 1; i < j; i++, j--) {
        const path_point first = p->points[i];
        p->points[i] = p->points[j];
        p->points[j] = first;
    }
    *p = (path){p->points, p->count,       p->capacity,     p->after,
                p->before, p->moves_after, p->moves_before, p->inexact};
}

/* Whether x at `middle` is that share of the way from a to b. */
static bool lies_between(const walk *w, const path_point *a, const path_point *middle,
                         const path_point *b, double share)
{
    const double *unit = w->unit.of[VALUE] + w->m;
    double size = 0, error = 0;
    for (int j = 0; j < w->n; j++) {
        const double from = (1 - share) * a->result.x[j], to = share * b->result.x[j];
        size = larger(size, (fabs(from) + fabs(to)) * unit[j]);
        error = larger(error, fabs(from + to - middle->result.x[j]) * unit[j]);
    }
    return error <= SAME * size;
}

static bool has_same_x(const walk *w, const path_point *a, const path_point *b)
{
    return lies_between(w, a, b, a, 0);
}

/* Its time goes to a neighbour, so that the times still add up to the path's. */
static void drop(path *p, int i)
{
    p->points[i > 0 ? i - 1 : 1].result.seconds += p->points[i].result.seconds;
    point_free(&p->points[i]);
    p->count--;
    memmove(p->points + i, p->points + i + 1, (size_t)(p->count - i) * sizeof *p->points);
}

void points_keep_last(path *p, bool keep)
{
    points_reverse(p);
    while (p->count > 1)
        drop(p, p->count - 1);
    p->inexact = 0;
    if (!keep)
        path_free(p);
}

static double gap_after(const path *p, int i)
{
    return i >= 0 && i + 1 < p->count ? fabs(p->points[i + 1].parameter - p->points[i].parameter)
                                      : 0;
}

/* Rounding parts a tie into corners a hair apart. Near t = 0 only the lengths of the lines on both
 * sides tell what a hair is. */
static bool is_repeated(const path *p, const walk *w, int i)
{
    const path_point *a = &p->points[i], *b = a + 1;
    const double before = gap_after(p, i - 1), after = gap_after(p, i + 1);
    const double scale = before > 0 && after > 0 ? lesser(before, after) : before + after;
    return gap_after(p, i) <= SAME * larger(fabs(a->parameter), scale) &&
           (has_same_x(w, a, b) || memcmp(a->touches, b->touches, (size_t)w->count) == 0) &&
           (gap_after(p, i) > 0 || has_same_x(w, a, b));
}

/* With no event at a point its neighbours lie on the same pieces, so the line between them is exact
 * by convexity. Only a line that is to go on for ever must really be straight. */
static bool is_passed(const path *p, const walk *w, int i)
{
    const path_point *middle = &p->points[i], *a = middle - 1, *b = middle + 1;
    const double before = gap_after(p, i - 1), after = gap_after(p, i);
    if (before == 0 || after == 0)
        return before == after;
    for (int c = 0; c < w->count; c++)
        if (middle->touches[c] & ~(a->touches[c] & b->touches[c]))
            return false;
    const bool goes_on = (i == 1 && p->moves_before) || (i == p->count - 2 && p->moves_after);
    return !goes_on || lies_between(w, a, middle, b, before / (before + after));
}

void points_tidy(path *p, const walk *w)
{
    for (int i = p->count - 2; i >= 0; i--) {
        if (!is_repeated(p, w, i))
            continue;
        const bool keeps_first = i == 0 && (p->count > 2 || p->before == NNQP_OPTIMAL);
        const int kept = keeps_first ? i : i + 1, other = keeps_first ? i + 1 : i;
        for (int c = 0; c < w->count; c++)
            p->points[kept].touches[c] |= p->points[other].touches[c];
        drop(p, other);
    }
    for (int i = p->count - 2; i > 0; i--)
        if (is_passed(p, w, i))
            drop(p, i);
    /* The outer end of a jump at an end of the path is just one of many solutions. */
    if (p->count > 1 && gap_after(p, 0) == 0)
        drop(p, 0);
    if (p->count > 1 && gap_after(p, p->count - 2) == 0)
        drop(p, p->count - 1);
}

/* A constraint is at a side along a line if it is there at both ends. With no `events`, count. */
static int list_events(const path *p, const walk *w, int i, path_event *events)
{
    const unsigned char *here = p->points[i].touches;
    int count = 0;
    for (int active = 1; active >= 0; active--) {
        const int neighbour = active ? i - 1 : i + 1;
        if (neighbour < 0 || neighbour == p->count)
            continue;
        const unsigned char *there = p->points[neighbour].touches;
        for (int c = 0, constraints = w->count; c < constraints; c++) {
            const unsigned changed = here[c] & ~(unsigned)there[c];
            for (path_side side = PATH_LOWER; changed && side <= PATH_ZERO; side++) {
                if (changed >> side & 1 && events)
                    events[count] = (path_event){c < w->m, active, c < w->m ? c : c - w->m, side};
                count += (int)(changed >> side & 1);
            }
        }
    }
    return count;
}

bool points_find_events(path *p, const walk *w)
{
    for (int i = 0; i < p->count; i++) {
        path_point *here = &p->points[i];
        here->events = malloc(((size_t)list_events(p, w, i, NULL) + 1) * sizeof *here->events);
        if (!here->events)
            return false;
        here->event_count = list_events(p, w, i, here->events);
    }
    return true;
}

void points_trim(path *p)
{
    if (p->count > 1 && p->points[p->count - 1].is_spare)
        drop(p, p->count - 1);
    if (p->count > 1 && p->points[0].is_spare)
        drop(p, 0);
}
