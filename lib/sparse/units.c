/* The sizes that a problem's solution is likely to have, judged from its vectors. */
#include "lib/sparse/qp.h"

/* Files hold 1e-16 where they mean zero and 1e15 where they mean no bound. A number is taken for
 * such an outlier if it is this factor away from the number of its kind that is nearest one. */
#define OUTLIER 1e9

/* The geometric mean of some numbers, without zeros and outliers. */
typedef struct {
    double low, high;
    double logarithms, count;
} typical;

static typical typical_near(double ordinary)
{
    return (typical){ordinary / OUTLIER, ordinary * OUTLIER, 0, 0};
}

static void typical_add(typical *t, double value)
{
    if (fabs(value) > t->low && fabs(value) < t->high) {
        t->logarithms += rough_log2(value);
        t->count++;
    }
}

static double typical_size(const typical *t, double if_none)
{
    return t->count > 0 ? exp2(t->logarithms / t->count) : if_none;
}

static double nearer_one(double a, double b)
{
    return isnormal(b) && fabs(rough_log2(b)) < fabs(rough_log2(a)) ? fabs(b) : a;
}

/* The typical bound, or INFINITY. Sets qp->furthest to the largest that is finite. */
static double typical_room(sparse_qp *qp, double ordinary, double forced)
{
    typical room = typical_near(ordinary);
    room.high = DISTANT * (forced > 0 ? forced : 1);
    qp->furthest = 0;
    for (int k = 0; k < qp->size; k++) {
        const double bounds[] = {qp->lower[k], qp->upper[k]};
        for (int side = 0; side < 2; side++) {
            typical_add(&room, bounds[side]);
            qp->furthest = larger(qp->furthest, isinf(bounds[side]) ? 0 : fabs(bounds[side]));
        }
    }
    return typical_size(&room, INFINITY);
}

void qp_estimate_units(sparse_qp *qp)
{
    double bound = INFINITY, gradient = INFINITY;
    for (int k = 0; k < qp->size; k++) {
        bound = nearer_one(nearer_one(bound, qp->lower[k]), qp->upper[k]);
        gradient = nearer_one(gradient, qp->linear[k]);
    }
    typical forced = typical_near(bound), slope = typical_near(gradient);
    typical curvature = {.high = INFINITY};
    for (int k = 0; k < qp->size; k++) {
        typical_add(&forced, qp_clamp(qp, k, 0));
        typical_add(&slope, qp->linear[k]);
        typical_add(&curvature,
                    k < qp->n ? qp->diagonal[k] + qp->curvature[k] : 1 / qp->diagonal[k]);
    }
    qp->curved = curvature.count >= qp->n;
    const double h = typical_size(&curvature, 0), g = typical_size(&slope, 0);
    const double room = typical_room(qp, bound, typical_size(&forced, 0));
    /* The cost pulls x out until a bound stops it, or its curvature unless it is mostly flat. */
    const bool flat = isfinite(room) && 2 * curvature.count < qp->n;
    const double reach = lesser(h > 0 && g > 0 && !flat ? g / h : INFINITY, room);
    const double primal = larger(typical_size(&forced, 0), isinf(reach) ? 0 : reach);
    qp->unit.primal = isnormal(primal) ? primal : 1;
    qp->furthest = larger(qp->furthest, qp->unit.primal);
    const double dual = larger(g, h * qp->unit.primal);
    qp->unit.dual = isnormal(dual) ? dual : qp->unit.primal;
}
