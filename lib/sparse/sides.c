#include "lib/sparse/sides.h"

#include "lib/arrays.h"
#include "lib/sparse/vectorised.h"

/* A side is in doubt if its slack and its multiplier fell at rates within this factor. */
#define CLEAR_LEAD 2

void sides_create(side_list *out, const sparse_qp *qp, bundle *memory)
{
    *out = (side_list){.qp = qp, .runs = BUNDLE_SCRATCH(memory, side_run, qp->size + 4)};
    BUNDLE_VECTORS(memory, 2 * (size_t)qp->size, &out->slack, &out->multiplier, &out->inverse,
                   &out->miss, &out->binds, &out->aim, &out->slack_step, &out->multiplier_step);
}

static const double *bounds_of(const sparse_qp *qp, int sign)
{
    return sign < 0 ? qp->lower : qp->upper;
}

void sides_list(side_list *s)
{
    const sparse_qp *qp = s->qp;
    s->run_count = s->count = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        const double *bound = bounds_of(qp, sign);
        for (int k = 0, first = 0; k < qp->size; first = k += k == first) {
            const int end = k < qp->n ? qp->n : qp->size;
            while (k < end && isfinite(bound[k]) && !qp_is_fixed(qp, k))
                k++;
            if (k > first)
                s->runs[s->run_count++] = (side_run){first, s->count, k - first, sign};
            s->count += k - first;
        }
    }
}

pair sides_start(side_list *s, const double *w, const double *f, double stiffness)
{
    pair worst = {0, 0};
    for (const side_run *r = s->runs; r < s->runs + s->run_count; r++) {
        const double *value = r->node < s->qp->n ? w : f, *bound = bounds_of(s->qp, r->sign);
        for (int k = r->node, i = r->side; k < r->node + r->count; k++, i++) {
            const double force = r->sign * stiffness * (value[k] - qp_clamp(s->qp, k, 0));
            s->slack[i] = r->sign * (bound[k] - value[k]);
            s->multiplier[i] = larger(force, 0);
            worst = (pair){larger(worst.primal, -s->slack[i]), larger(worst.dual, fabs(force))};
        }
    }
    return worst;
}

void sides_deepen(side_list *s, pair depth, double most, double *z)
{
    for (int i = 0; i < s->count; i++) {
        s->slack[i] += depth.primal;
        s->multiplier[i] = lesser(s->multiplier[i] + depth.dual, most / s->slack[i]);
        s->slack_step[i] = s->multiplier_step[i] = 0;
    }
    sides_move(s, (pair){0, 0}, z);
}

/* In the passes below, `s` is a copy, so that the compiler knows that no store changes it. */

VECTORISED void move_runs(const side_list s, pair length, double *z)
{
    for (int run = 0; run < s.run_count; run++) {
        const side_run r = s.runs[run];
        const long to_node = r.node - r.side;
#pragma omp simd
        for (long i = r.side; i < r.side + r.count; i++) {
            s.slack[i] += s.slack_step[i] * length.primal;
            s.multiplier[i] += s.multiplier_step[i] * length.dual;
            z[i + to_node] += r.sign * s.multiplier[i];
        }
    }
}

void sides_move(side_list *s, pair length, double *z)
{
    clear_values(z, s->qp->size);
    move_runs(*s, length, z);
}

VECTORISED side_sums measure_runs(const side_list s, const double *w, const double *f,
                                  double *stiffness)
{
    double products = 0, effect = 0, worst = 0;
    for (int run = 0; run < s.run_count; run++) {
        const side_run r = s.runs[run];
        const long to_node = r.node - r.side;
        const double *value = r.node < s.qp->n ? w : f, *bound = bounds_of(s.qp, r.sign);
#pragma omp simd reduction(+ : products, effect) reduction(max : worst)
        for (long i = r.side; i < r.side + r.count; i++) {
            const double slack = s.slack[i], multiplier = s.multiplier[i], inverse = 1 / slack;
            const double miss = r.sign * (bound[i + to_node] - value[i + to_node]) - slack;
            s.miss[i] = miss;
            s.inverse[i] = inverse;
            stiffness[i + to_node] += multiplier * inverse;
            worst = larger(fabs(miss) - POINT_ROUNDING * slack, worst);
            products += slack * multiplier;
            effect += miss * multiplier;
        }
    }
    return (side_sums){products, effect, worst};
}

side_sums sides_measure(side_list *s, const double *w, const double *f, double *stiffness)
{
    return measure_runs(*s, w, f, stiffness);
}

VECTORISED void push_runs(const side_list s, bool affine, double target, const newton_step n)
{
    for (int run = 0; run < s.run_count; run++) {
        const side_run r = s.runs[run];
        const long to_node = r.node - r.side;
        const bool row = r.node >= s.qp->n;
#pragma omp simd
        for (long i = r.side; i < r.side + r.count; i++) {
            const double aim = affine ? -s.slack[i] * s.multiplier[i] : (s.aim[i] += target);
            const double push = r.sign * (aim - s.multiplier[i] * s.miss[i]) * s.inverse[i];
            n.rhs[i + to_node] -= row ? push * n.compliance[i + to_node] : push;
        }
    }
}

void sides_push(side_list *s, bool affine, double target, newton_step *newton)
{
    push_runs(*s, affine, target, *newton);
}

TEMPLATE double value_change(const newton_step *n, bool row, long k)
{
    return row ? n->step[k] * n->compliance[k] + n->rhs[k] : n->step[k];
}

/* If the slack changes by some share of itself, the multiplier does by -1 less that share. */
VECTORISED double predict_runs(const side_list s, const newton_step n)
{
    double least = -1, most = 0, sum = 0, first = 0, second = 0;
    for (int run = 0; run < s.run_count; run++) {
        const side_run r = s.runs[run];
        const long to_node = r.node - r.side;
        const bool row = r.node >= s.qp->n;
#pragma omp simd reduction(+ : sum, first, second) reduction(min : least) reduction(max : most)
        for (long i = r.side; i < r.side + r.count; i++) {
            const double share =
                (s.miss[i] - r.sign * value_change(&n, row, i + to_node)) * s.inverse[i];
            const double now = s.slack[i] * s.multiplier[i], crossed = now * share * (1 + share);
            least = lesser(share, least);
            most = larger(share, most);
            sum += now;
            first += now * share;
            second += crossed;
            s.aim[i] = crossed - now;
        }
    }
    const double primal = -1 / least, dual = 1 / (1 + most);
    return clamp((sum + primal * first - dual * (sum + first) - primal * dual * second) / sum, 0,
                 1);
}

double sides_predict(side_list *s, const newton_step *newton)
{
    return predict_runs(*s, *newton);
}

VECTORISED pair step_runs(const side_list s, const newton_step n)
{
    double primal = -0.5, dual = -0.5;
    for (int run = 0; run < s.run_count; run++) {
        const side_run r = s.runs[run];
        const long to_node = r.node - r.side;
        const bool row = r.node >= s.qp->n;
#pragma omp simd reduction(min : primal, dual)
        for (long i = r.side; i < r.side + r.count; i++) {
            const double slack = s.miss[i] - r.sign * value_change(&n, row, i + to_node);
            const double multiplier = (s.aim[i] - s.multiplier[i] * slack) * s.inverse[i];
            primal = lesser(slack * s.inverse[i], primal);
            dual = lesser(multiplier / s.multiplier[i], dual);
            s.slack_step[i] = slack;
            s.multiplier_step[i] = multiplier;
        }
    }
    return (pair){-1 / primal, -1 / dual};
}

pair sides_step(side_list *s, const newton_step *newton)
{
    return step_runs(*s, *newton);
}

/* Tapia's indicator: of a slack and its multiplier, the one that ends at zero falls faster. Sets
 * s.binds to 1 or 0. */
VECTORISED double find_binding(const side_list s, pair length, pair scale)
{
    double doubtful = 0;
#pragma omp simd reduction(+ : doubtful)
    for (int i = 0; i < s.count; i++) {
        const double slack = s.slack[i], multiplier = s.multiplier[i];
        const double slack_kept = slack * (multiplier - length.dual * s.multiplier_step[i]);
        const double multiplier_kept = multiplier * (slack - length.primal * s.slack_step[i]);
        const bool unsure =
            larger(slack_kept, multiplier_kept) <= CLEAR_LEAD * lesser(slack_kept, multiplier_kept);
        const double by_size = slack * scale.dual - multiplier * scale.primal;
        s.binds[i] = (unsure ? by_size : slack_kept - multiplier_kept) < 0 ? 1 : 0;
        doubtful += unsure ? 1 : 0;
    }
    return doubtful;
}

int sides_guess(const side_list *list, pair length, pair scale, signed char *restrict active)
{
    const side_list s = *list;
    const double doubtful = find_binding(s, length, scale);
    memset(active, 0, (size_t)s.qp->size);
    for (int run = 0; run < s.run_count; run++) {
        const side_run r = s.runs[run];
        for (int k = r.node, i = r.side; k < r.node + r.count; k++, i++)
            if (!active[k])
                active[k] = (signed char)(r.sign * (int)s.binds[i]);
            else if (s.binds[i] > 0 &&
                     2 * (s.slack[i] + s.miss[i]) < s.qp->upper[k] - s.qp->lower[k])
                active[k] = (signed char)r.sign;
    }
    return (int)doubtful;
}
