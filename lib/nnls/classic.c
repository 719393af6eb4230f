#include "lib/nnls/classic.h"

#include <math.h>
#include <string.h>

/* A few roundings: the error of one well-behaved sum, as a share of its terms. */
#define ROUNDING (8 * REAL_EPSILON)

/* A row this close to the members' span (a squared sine) may be violated only through their own
 * drift, and is not taken as a seed. */
#define NEARLY_DEPENDENT real_sqrt(REAL_EPSILON)

/* Entries of a null vector below this share of its largest are rounding, and block no step. */
#define NULL_VECTOR_NOISE (4096 * REAL_EPSILON)

void nnls_lay_out(nnls *e, arena *memory, const kernels *k, const matrix *A, bool orthogonal)
{
    const int n = A->cols;
    const size_t capacity = (size_t)n + 1, constraints = (size_t)A->rows + (size_t)n;
    e->k = k;
    e->n = n;
    e->m = A->rows;
    e->A = *A;
    e->list.count = (int)constraints;
    real **const for_each_constraint[] = {&e->list.value,     &e->list.low,    &e->list.high,
                                          &e->list.tolerance, &e->list.weight, &e->list.score};
    for (size_t i = 0; i < sizeof for_each_constraint / sizeof *for_each_constraint; i++)
        *for_each_constraint[i] = arena_take(memory, constraints, sizeof(real));
    real **const for_each_member[] = {&e->w, &e->lambda, &e->residual, &e->h, &e->delta};
    for (size_t i = 0; i < sizeof for_each_member / sizeof *for_each_member; i++)
        *for_each_member[i] = arena_take(memory, capacity, sizeof(real));
    e->members = arena_take(memory, capacity, sizeof *e->members);
    e->leaving = arena_take(memory, capacity, sizeof *e->leaving);
    gram_lay_out(&e->factor, memory, k, n, orthogonal);
    e->T = arena_take(memory, (size_t)n * e->factor.ld, sizeof(real));
    e->diagonal = e->estimated = false;
    e->removals = 0;
}

static panel dense_rows(const nnls *e, int first, int last)
{
    return (panel){last - first, e->n, e->A.values + (size_t)first * (size_t)e->n, (size_t)e->n,
                   false};
}

static panel inverse_factor(const nnls *e)
{
    return (panel){e->n, e->n, e->T, e->factor.ld, true};
}

void nnls_measure_rows(nnls *e, const real *inverse_diagonal, int first, int last)
{
    real *weight = e->list.weight;
    if (e->A.start) {
        for (int i = first; i < last; i++) {
            weight[i] = 0;
            for (int k = e->A.start[i]; k < e->A.start[i + 1]; k++)
                weight[i] += e->A.values[k] * e->A.values[k] * inverse_diagonal[e->A.index[k]];
        }
    } else if (first < last) {
        const panel rows = dense_rows(e, first, last);
        e->k->multiply_squares(&rows, inverse_diagonal, weight + first);
    }
}

void nnls_weigh(nnls *e, const real *inverse_diagonal)
{
    real *weight = e->list.weight;
    memcpy(weight + e->m, inverse_diagonal, (size_t)e->n * sizeof *weight);
    e->k->inverse_roots(e->list.count, weight);
    e->factor.count = 0;
    e->removals = 0;
}

void nnls_transform(const nnls *e, const real *x, real *out)
{
    if (e->diagonal) {
        for (int j = 0; j < e->n; j++)
            out[j] = e->T[j] * x[j];
        return;
    }
    const panel T = inverse_factor(e);
    memset(out, 0, (size_t)e->n * sizeof *out);
    e->k->combine(&T, 1, x, out);
}

void nnls_form_row(const nnls *e, int constraint, real *out)
{
    const real one = 1;
    const int variable = constraint - e->m;
    const matrix_row row =
        variable < 0 ? matrix_get_row(&e->A, constraint) : (matrix_row){1, &variable, &one};
    if (!row.index) {
        nnls_transform(e, row.values, out);
        return;
    }
    memset(out, 0, (size_t)e->n * sizeof *out);
    for (int k = 0; k < row.count; k++) {
        const int j = row.index[k];
        if (e->diagonal)
            out[j] = row.values[k] * e->T[j];
        else
            e->k->axpy(e->n - j, row.values[k], e->T + (size_t)j * (e->factor.ld + 1), out + j);
    }
}

void nnls_set_member(nnls *e, int position, int constraint, bool upper, const real *row)
{
    const real length = real_sqrt(e->k->dot(e->n, row, row));
    const real scale = (upper ? (real)1 : (real)-1) / (length > 0 ? length : 1);
    e->k->scale(e->n, scale, row, gram_row(&e->factor, position));
    e->members[position] =
        (nnls_member){constraint, e->list.low[constraint] == e->list.high[constraint], scale,
                      e->list.weight[constraint]};
    e->list.weight[constraint] = 0;
    e->lambda[position] = 0;
}

/* Returns the new pivot. */
static real append(nnls *e, int constraint, bool upper)
{
    real *row = gram_row(&e->factor, e->factor.count);
    nnls_form_row(e, constraint, row);
    nnls_set_member(e, e->factor.count, constraint, upper, row);
    return gram_append(&e->factor);
}

static void remove_last(nnls *e)
{
    const nnls_member *last = &e->members[--e->factor.count];
    e->list.weight[last->constraint] = last->weight;
}

void nnls_clear(nnls *e)
{
    while (e->factor.count > 0)
        remove_last(e);
    e->removals = 0;
}

void nnls_remove(nnls *e, const int *positions, int count)
{
    if (count == 0)
        return;
    for (int i = positions[0], passed = 0; i < e->factor.count; i++) {
        if (passed < count && positions[passed] == i) {
            e->list.weight[e->members[i].constraint] = e->members[i].weight;
            passed++;
        } else {
            e->members[i - passed] = e->members[i];
            e->lambda[i - passed] = e->lambda[i];
            e->residual[i - passed] = e->residual[i];
        }
    }
    gram_remove(&e->factor, positions, count);
    e->removals += count;
}

void nnls_begin(nnls *e, const real *gradient)
{
    e->noise = ROUNDING;
    e->dependence = e->factor.orthogonal ? REAL_EPSILON : 64 * REAL_EPSILON;
    nnls_transform(e, gradient, e->w);
    e->k->scale(e->n, -1, e->w, e->w);
    e->gain = -e->k->dot(e->n, e->w, e->w) / 2;
    int gone = 0;
    for (int i = 0; i < e->factor.count; i++) {
        nnls_member *member = &e->members[i];
        member->equality = e->list.low[member->constraint] == e->list.high[member->constraint];
        if (isinf(nnls_bound(e, member)))
            e->leaving[gone++] = i;
    }
    nnls_remove(e, e->leaving, gone);
}

void nnls_seed(nnls *e, int constraint, bool upper)
{
    if (e->list.weight[constraint] == 0 || isinf((upper ? e->list.high : e->list.low)[constraint]))
        return;
    if (!(append(e, constraint, upper) > NEARLY_DEPENDENT))
        remove_last(e);
}

/* Steps 9 and 10: the member whose multiplier is first to reach zero along delta, within `*length`,
 * which is shortened to that point. Of several at zero, the one that falls fastest. */
static int find_blocker(nnls *e, real noise, real *length)
{
    int blocker = -1, crossing = 0;
    for (int i = 0; i < e->factor.count; i++) {
        const real fall = -e->delta[i];
        e->leaving[crossing] = i;
        crossing += (e->lambda[i] < *length * fall) & (fall > noise) & !e->members[i].equality;
    }
    for (int k = 0; k < crossing; k++) {
        const int i = e->leaving[k];
        const real reach = e->lambda[i] > 0 ? e->lambda[i] / -e->delta[i] : 0;
        if (blocker < 0 || reach < *length ||
            (reach == *length && e->delta[i] < e->delta[blocker])) {
            *length = reach;
            blocker = i;
        }
    }
    return blocker;
}

static void advance(nnls *e, real length, int first, int blocker)
{
    e->k->axpy(e->factor.count, length, e->delta, e->lambda);
    gram_combine(&e->factor, -length, e->delta, e->h, first, e->w);
    if (blocker >= 0)
        nnls_remove(e, &blocker, 1);
}

void nnls_find_direction(nnls *e)
{
    const gram *g = &e->factor;
    gram_forward(g, 0, e->residual);
    gram_project(g, g->count, e->w, e->h);
    for (int i = 0; i < g->count; i++)
        e->delta[i] = e->h[i] -= e->residual[i];
    gram_backward(g, e->delta);
}

void nnls_minimise(nnls *e)
{
    const gram *g = &e->factor;
    int blocker = 0;
    while (blocker >= 0 && g->count > 0) {
        for (int i = 0; i < g->count; i++)
            e->residual[i] = nnls_bound(e, &e->members[i]);
        nnls_find_direction(e); /* step 7 */
        real curvature = 0;
        for (int i = 0; i < g->count; i++)
            curvature += e->h[i] * e->h[i] * g->pivot[i];
        real length = 1;
        blocker = find_blocker(e, 0, &length);
        e->gain += length * (1 - length / 2) * curvature;
        advance(e, length, 0, blocker);
    }
}

void nnls_find_step(nnls *e)
{
    real *step = e->list.value + e->m;
    const panel T = inverse_factor(e);
    if (e->diagonal)
        nnls_transform(e, e->w, step);
    else
        e->k->multiply(&T, e->w, step);
}

void nnls_find_rows(nnls *e, int first, int last)
{
    real *value = e->list.value;
    const real *step = value + e->m;
    if (e->A.start) {
        for (int i = first; i < last; i++) {
            real sum = 0;
            for (int k = e->A.start[i]; k < e->A.start[i + 1]; k++)
                sum += e->A.values[k] * step[e->A.index[k]];
            value[i] = sum;
        }
    } else if (first < last) {
        const panel rows = dense_rows(e, first, last);
        e->k->multiply(&rows, step, value + first);
    }
}

/* The direction that raises the last multiplier by one and keeps the other members at their
 * bounds. When the last pivot is zero, M'delta = 0. */
static void find_entering_direction(nnls *e)
{
    const int last = e->factor.count - 1;
    for (int i = 0; i < last; i++)
        e->delta[i] = -e->factor.upper[(size_t)i * e->factor.ld + (size_t)last];
    e->delta[last] = e->h[last] = 1;
    e->k->solve_upper(last, e->factor.upper, e->factor.ld, e->delta);
}

static real excess_of(const nnls *e, const nnls_member *member)
{
    return member->scale * e->list.value[member->constraint] - nnls_bound(e, member);
}

/* Whether the last member is violated by more than rounding and the other members' drift explain.
 * Leaves the violation that counts in its residual. */
static bool truly_violated(nnls *e)
{
    const int last = e->factor.count - 1;
    const real floor = e->noise * real_sqrt(e->k->dot(e->n, e->w, e->w));
    real excess = 0, doubt = 0;
    for (int i = e->factor.pivot[last] > NEARLY_DEPENDENT ? last : 0; i <= last; i++) {
        const nnls_member *member = &e->members[i];
        excess += e->delta[i] * excess_of(e, member);
        doubt += real_abs(e->delta[i]) *
                 (floor + real_abs(member->scale) * e->list.tolerance[member->constraint]);
    }
    e->residual[last] = excess;
    return excess > doubt;
}

/* Steps 7 to 12 for the last member: raise its multiplier until its row holds. */
static nnls_outcome enter(nnls *e)
{
    for (;; find_entering_direction(e)) {
        const int last = e->factor.count - 1;
        const real pivot = e->factor.pivot[last], excess = e->residual[last];
        const real spread = e->k->dot(last + 1, e->delta, e->delta);
        const bool dependent = !(pivot > e->dependence * spread);
        real length = pivot > 0 ? excess / pivot : (real)INFINITY;
        const int blocker =
            find_blocker(e, dependent ? NULL_VECTOR_NOISE * real_sqrt(spread) : 0, &length);
        if (blocker < 0 && dependent)
            return NNLS_CONFLICT;
        e->residual[last] = excess - length * pivot;
        e->gain += length * (excess - length * pivot / 2);
        advance(e, length, last, blocker);
        if (blocker < 0)
            return NNLS_MOVED;
    }
}

nnls_outcome nnls_step(nnls *e)
{
    price_list *list = &e->list;
    for (;;) {
        const int i = e->k->price(list);
        if (i < 0)
            return NNLS_SOLVED;
        if (e->estimated && i < e->m)
            nnls_find_rows(e, i, i + 1);
        e->violation = nnls_violation(e, i);
        const bool clear = append(e, i, list->value[i] > list->high[i]) > NEARLY_DEPENDENT;
        find_entering_direction(e);
        if ((clear || !e->estimated) && truly_violated(e))
            return enter(e);
        remove_last(e);
        if (e->estimated)
            nnls_find_rows(e, 0, e->m);
        else
            list->tolerance[i] = 2 * e->violation;
        e->estimated = false;
    }
}

nnls_outcome nnls_accept_pivot(nnls *e)
{
    e->dependence = 64 * ROUNDING * ROUNDING;
    find_entering_direction(e);
    return enter(e);
}

void nnls_relax_last(nnls *e)
{
    const int last = e->factor.count - 1;
    const nnls_member member = e->members[last];
    const real lambda = e->lambda[last];
    const real violation = lambda > 0 ? e->residual[last] / real_abs(member.scale) : e->violation;
    e->list.tolerance[member.constraint] += 2 * violation;
    remove_last(e);
    if (lambda > 0) {
        nnls_form_row(e, member.constraint, e->factor.scratch);
        e->k->axpy(e->n, lambda * member.scale, e->factor.scratch, e->w);
        nnls_minimise(e);
    }
}

void nnls_multipliers(const nnls *e, const real *coefficients, real *y, real *z)
{
    memset(y, 0, (size_t)e->m * sizeof *y);
    memset(z, 0, (size_t)e->n * sizeof *z);
    for (int i = 0; i < e->factor.count; i++) {
        const nnls_member *member = &e->members[i];
        if (member->equality ? coefficients[i] != 0 : coefficients[i] > 0)
            *(member->constraint < e->m ? y + member->constraint : z + member->constraint - e->m) =
                coefficients[i] * member->scale;
    }
}
