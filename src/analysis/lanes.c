#include "src/analysis/lanes.h"

#include "lib/kernels/kernels.h"
#include "src/check/tolerances.h"

#include <limits.h>
#include <math.h>

/* A pivot below this share of its terms has too few digits left for refinement to converge. */
#define SMALLEST_PIVOT 1e-10

/* After so many exchanges without fewer violations, one constraint moves at a time (Murty). */
enum { PATIENCE = 3 };

#define INLINED static inline __attribute__((always_inline))

/* A comparison of vectors gives -1 where it is true. */
#define ALL(value) ((value) - (lane_values){0})
#define MAGNITUDES(values) ((lane_values)((lane_integers)(values)&LLONG_MAX))
#define WHERE(truth, values) ((lane_values)((truth) & (lane_integers)(values)))
#define CHOOSE(truth, yes, no) (((truth) & (yes)) | (~(truth) & (no)))

lanes *lanes_lay_out(arena *memory, int n, int rows)
{
    const size_t size = (size_t)n + (size_t)rows;
    lanes sizing, *placed = arena_take(memory, 1, sizeof *placed), *s = placed ? placed : &sizing;
    *s = (lanes){.n = n, .size = (int)size};
    s->K = arena_take(memory, size * size, sizeof *s->K);
    s->lower = arena_take(memory, size, sizeof *s->lower);
    s->upper = arena_take(memory, size, sizeof *s->upper);
    s->side = arena_take(memory, size, sizeof *s->side);
    s->wanted = arena_take(memory, size, sizeof *s->wanted);
    s->factor = arena_take(memory, size * (size + 1) / 2, sizeof *s->factor);
    lane_values **const vectors[] = {&s->q, &s->v, &s->w, &s->inverse_pivots, &s->sizes, &s->step};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_take(memory, size, sizeof(lane_values));
    return placed;
}

/* Row i of the lower triangle. */
INLINED lane_values *factor_row(const lanes *s, int i)
{
    return s->factor + i * (i + 1) / 2;
}

/* A row that depends on those before it is passed over too. */
INLINED void invert_pivot(lanes *s, int j)
{
    const lane_values pivots = factor_row(s, j)[j];
    const lane_integers unknown = j < s->n ? s->side[j] == 0 : s->side[j] != 0;
    const lane_integers sound = MAGNITUDES(pivots) > SMALLEST_PIVOT * s->sizes[j];
    s->inverse_pivots[j] = WHERE(unknown & sound, 1 / pivots);
    if (j < s->n)
        s->solved &= sound | ~unknown;
}

INLINED void factorise(lanes *s)
{
    const int size = s->size;
    lane_values *restrict column = s->step;
    for (int i = 0; i < size; i++) {
        lane_values *row = factor_row(s, i);
        for (int j = 0; j <= i; j++)
            row[j] = ALL(s->K[i * size + j]);
        s->sizes[i] = row[i];
    }
    for (int j = 0; j < size; j++) {
        invert_pivot(s, j);
        const lane_values inverse = s->inverse_pivots[j];
        for (int i = j + 1; i < size; i++) {
            lane_values *restrict row = factor_row(s, i);
            column[i] = row[j];
            const lane_values multiplier = row[j] *= inverse;
            for (int k = j + 1; k <= i; k++)
                row[k] -= multiplier * column[k];
            s->sizes[i] += MAGNITUDES(multiplier * column[i]);
        }
    }
}

INLINED void correct(lanes *s)
{
    lane_values *restrict step = s->step;
    for (int i = 0; i < s->size; i++) {
        const lane_values *row = factor_row(s, i);
        lane_values sum = step[i];
        for (int k = 0; k < i; k++)
            sum -= row[k] * step[k];
        step[i] = sum;
    }
    for (int i = 0; i < s->size; i++)
        step[i] *= -s->inverse_pivots[i];
    for (int i = s->size - 1; i > 0; i--) {
        const lane_values *row = factor_row(s, i), known = step[i];
        for (int k = 0; k < i; k++)
            step[k] -= row[k] * known;
    }
}

/* w, and the sizes of its terms. */
INLINED void multiply(lanes *s)
{
    for (int i = 0; i < s->size; i++) {
        const double *row = s->K + (size_t)i * (size_t)s->size;
        lane_values sum = s->q[i], size = MAGNITUDES(sum);
        for (int j = 0; j < s->size; j++) {
            const lane_values term = row[j] * s->v[j];
            sum += term;
            size += MAGNITUDES(term);
        }
        s->w[i] = sum;
        s->sizes[i] = size;
    }
}

INLINED void solve_working_sets(lanes *s, bool bounds_are_zero)
{
    factorise(s);
    for (int i = 0; i < s->size; i++) {
        const lane_values bounds =
            WHERE(s->side[i] < 0, ALL(s->lower[i])) + WHERE(s->side[i] > 0, ALL(s->upper[i]));
        s->v[i] = i < s->n ? bounds : ALL(0);
        s->step[i] = i < s->n ? ALL(0) : -bounds;
    }
    if (!bounds_are_zero)
        multiply(s);
    for (int i = 0; i < s->size; i++)
        s->step[i] += bounds_are_zero ? s->q[i] : s->w[i];
    correct(s);
    for (int i = 0; i < s->size; i++)
        s->v[i] += s->step[i];
    multiply(s);
}

/* Where constraint i should be held instead, if it is violated. */
INLINED void choose_side(lanes *s, int i)
{
    const bool row = i >= s->n;
    const lane_integers side = s->side[i];
    const lane_values noise = ROUNDING_NOISE * s->sizes[i];
    const lane_values value = row ? s->w[i] : s->v[i], multiplier = row ? s->v[i] : -s->w[i];
    const lane_values beyond = row ? noise : ALL(0), against = row ? ALL(0) : noise;
    const lane_integers broken = (value < s->lower[i] - beyond) - (value > s->upper[i] + beyond);
    const lane_integers pulls =
        ((side < 0) & (multiplier > against)) | ((side > 0) & (multiplier < -against));
    s->wanted[i] = side;
    if (s->lower[i] != s->upper[i])
        s->wanted[i] = CHOOSE(side == 0, broken, side & ~pulls);
}

typedef struct {
    lane_integers fewest, patience, moving;
} exchanges;

/* Rows enter one at a time, lest they depend on each other. */
INLINED void exchange(lanes *s, exchanges *e)
{
    lane_integers violations = {0}, row_entered = {0};
    for (int i = 0; i < s->size; i++) {
        choose_side(s, i);
        violations -= s->wanted[i] != s->side[i];
    }
    const lane_integers gained = violations < e->fewest;
    e->patience = CHOOSE(gained, PATIENCE, e->patience - 1);
    e->fewest = CHOOSE(gained, violations, e->fewest);
    lane_integers may_move = e->moving = s->solved & (violations > 0);
    for (int i = s->size - 1; i >= 0; i--) {
        lane_integers moves = may_move & (s->wanted[i] != s->side[i]);
        if (i >= s->n) {
            moves &= ~row_entered | (s->side[i] != 0);
            row_entered |= moves & (s->side[i] == 0);
        }
        s->side[i] = CHOOSE(moves, s->wanted[i], s->side[i]);
        may_move &= ~moves | (e->patience >= 0);
    }
}

INLINED void solve(lanes *s)
{
    const lane_integers none = {0};
    bool bounds_are_zero = true, any = true;
    for (int i = 0; i < s->size; i++) {
        s->side[i] = s->lower[i] == s->upper[i] ? ~none : none;
        bounds_are_zero &= i >= s->n || ((s->lower[i] == 0 || isinf(s->lower[i])) &&
                                         (s->upper[i] == 0 || isinf(s->upper[i])));
    }
    s->solved = ~none;
    s->iterations = none;
    exchanges e = {none + INT_MAX, none, none};
    for (int left = 2 * s->size + PATIENCE; any && left >= 0; left--) {
        solve_working_sets(s, bounds_are_zero);
        exchange(s, &e);
        s->iterations -= e.moving;
        any = false;
        for (int lane = 0; lane < LANE_COUNT; lane++)
            any |= e.moving[lane] != 0;
    }
    s->solved &= ~e.moving;
}

/* The same arithmetic in each instruction set. */
#ifdef __x86_64__
__attribute__((target("avx2"))) static void solve_avx2(lanes *s)
{
    solve(s);
}

__attribute__((target("avx512f"))) static void solve_avx512(lanes *s)
{
    solve(s);
}
#else
#define solve_avx2 solve
#define solve_avx512 solve
#endif

void lanes_solve(lanes *s)
{
    if (kernels_at(2))
        solve_avx512(s);
    else if (kernels_at(1))
        solve_avx2(s);
    else
        solve(s);
}

void lanes_correct(lanes *s)
{
    correct(s);
}
