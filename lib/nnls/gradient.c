#include "lib/nnls/gradient.h"

#include "lib/arrays.h"

#include <math.h>

/* The power method finds the dual's largest curvature from below, so the step keeps a margin. */
enum { POWER_ITERATIONS = 6 };
#define STEP_MARGIN 0.8

void gradient_lay_out(gradient_guess *g, arena *memory, int n, int m)
{
    g->multiplier = arena_take(memory, (size_t)m + (size_t)n, sizeof(double));
    g->previous = arena_take(memory, (size_t)m + (size_t)n, sizeof(double));
    g->ahead = arena_take(memory, (size_t)m + (size_t)n, sizeof(double));
    g->origin = arena_take(memory, (size_t)n, sizeof(double));
    g->force = arena_take(memory, (size_t)n, sizeof(double));
    g->size = arena_take(memory, (size_t)n, sizeof(double));
}

/* The constraints' values at w = share origin - M'y, for y over all of them. */
static void find_values_at(gradient_guess *g, nnls *e, double share, const double *y)
{
    copy_values(g->force, y + e->m, e->n);
    clear_values(g->size, e->n);
    e->k->combine_sized(&e->A, 0, e->m, y, y, g->force, g->size);
    nnls_transform(e, g->force, e->w);
    e->k->rotate(e->n, (double[]){-1, share, 0, 1}, e->w, g->origin);
    nnls_find_values(e);
}

/* The diagonal preconditioner; zero for a constraint that can never be active. */
static double metric(const price_list *list, int i)
{
    const bool empty = list->weight[i] * sqrt(DBL_MIN) >= 1;
    return empty || (isinf(list->low[i]) && isinf(list->high[i])) ? 0 : list->weight[i];
}

void gradient_begin(gradient_guess *g, nnls *e)
{
    const price_list *list = &e->list;
    double *y = g->multiplier, curvature = 1;
    copy_values(g->origin, e->w, e->n);
    for (int i = 0; i < list->count; i++)
        y[i] = 1 + sin(i); /* any start without a pattern */
    for (int iteration = 0; iteration < POWER_ITERATIONS && curvature > 0; iteration++) {
        const double length = sqrt(e->k->dot(list->count, y, y));
        for (int i = 0; i < list->count; i++)
            y[i] *= metric(list, i) / length;
        find_values_at(g, e, 0, y);
        for (int i = 0; i < list->count; i++)
            y[i] = metric(list, i) * list->value[i];
        curvature = sqrt(e->k->dot(list->count, y, y));
    }
    g->step = curvature > 0 ? STEP_MARGIN / curvature : 0;
    g->momentum = 1;
    clear_values(y, list->count);
    clear_values(g->previous, list->count);
}

void gradient_iterate(gradient_guess *g, nnls *e)
{
    const price_list *list = &e->list;
    const double next = (1 + sqrt(1 + 4 * g->momentum * g->momentum)) / 2;
    double *ahead = g->ahead;
    for (int i = 0; i < list->count; i++)
        ahead[i] =
            g->multiplier[i] + (g->momentum - 1) / next * (g->multiplier[i] - g->previous[i]);
    find_values_at(g, e, 1, ahead);
    for (int i = 0; i < list->count; i++) {
        const double step = g->step * metric(list, i) * metric(list, i);
        const double above = ahead[i] + step * (list->value[i] - list->high[i]);
        const double below = ahead[i] + step * (list->value[i] - list->low[i]);
        g->previous[i] = g->multiplier[i];
        g->multiplier[i] = above > 0 ? above : below < 0 ? below : 0;
    }
    g->momentum = next;
}

void gradient_end(const gradient_guess *g, nnls *e)
{
    copy_values(e->w, g->origin, e->n);
}
