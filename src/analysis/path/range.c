/* A certificate found at one value of t holds on a whole half-line of them, since its margin is
 * linear in t. So each solve that fails cuts the range, usually right at its true end. */
#include "src/analysis/path/range.h"

#include "lib/sizes.h"

/* Each probe at least halves the range, or doubles its distance from zero. */
enum { MOST_PROBES = 60 };

/* An end is proved once the cut is this near, as a share of the path's scale: the rounding of the
 * sums of a certificate that is a million times ill-conditioned. */
#define CUT_ACCURACY 1e-9

/* Keep the values of t at which `margin` is at least zero. Returns whether any are left. */
static bool cut(range *r, line margin, nnqp_status beyond)
{
    if (margin.rate == 0)
        return margin.at_zero >= 0;
    const double root = 0 - margin.at_zero / margin.rate;
    const int side = margin.rate < 0;
    if (side ? root < r->end[1] : root > r->end[0]) {
        r->end[side] = root;
        r->beyond[side] = beyond;
    }
    return r->end[0] <= r->end[1];
}

void range_uncross(const family *f, range *r)
{
    range narrowed = *r;
    for (int i = 0; i < f->at.A.rows + f->at.n; i++) {
        const line low = family_bound(f, i, false), high = family_bound(f, i, true);
        const line width = {high.at_zero - low.at_zero, high.rate - low.rate};
        if (!cut(&narrowed, width, NNQP_INFEASIBLE))
            return;
    }
    *r = narrowed;
}

static void add_multiple(line *sum, double factor, line term)
{
    if (factor != 0)
        *sum = (line){sum->at_zero + factor * term.at_zero, sum->rate + factor * term.rate};
}

/* What is negative wherever the result's certificate holds: the bounds that the multipliers push
 * on, or the slope of the cost along the ray. */
static line margin_of(const family *f, const result *r)
{
    line sum = {0, 0};
    if (r->status == NNQP_INFEASIBLE && r->crossed != CROSSED_NONE)
        return (line){-1, 0};
    for (int i = 0; r->status == NNQP_INFEASIBLE && i < r->m + r->n; i++) {
        const double y = i < r->m ? r->certificate_y[i] : r->certificate_z[i - r->m];
        add_multiple(&sum, y, family_bound(f, i, y > 0));
    }
    for (int j = 0; r->status == NNQP_UNBOUNDED && j < r->n; j++) {
        add_multiple(&sum, r->direction[j], family_entry(f, NNQP_Q, j));
        add_multiple(&sum, fabs(r->direction[j]), family_lasso(f, j));
    }
    return sum;
}

static bool has_certificate(const result *r)
{
    return r->status == NNQP_INFEASIBLE || r->status == NNQP_UNBOUNDED;
}

/* Inside the range, and no farther from its end nearest `last` than that end is from zero. */
static double next_probe(const range *r, double last)
{
    const int side = fabs(last - r->end[1]) < fabs(last - r->end[0]);
    const double near = clamp(last, r->end[0], r->end[1]), room = (r->end[!side] - near) / 2;
    return near + copysign(lesser(fabs(room), near == 0 ? 1 : fabs(near)), room);
}

nnqp_code range_find_solution(family *f, range *r, double *t, const result **out)
{
    enum { MOST_INACCURATE = 4 };
    const range asked = *r;
    for (int probe = 0, inaccurate = 0;; probe++) {
        const nnqp_code code = family_solve(f, *t, out);
        inaccurate += (*out)->status == NNQP_INACCURATE;
        const bool may_go_on = has_certificate(*out) || (*out)->status == NNQP_INACCURATE;
        if (code != NNQP_OK || !may_go_on || probe == MOST_PROBES || inaccurate == MOST_INACCURATE)
            return code;
        /* Where one value alone has a solution, rounding may put the two cuts the wrong way. */
        if (has_certificate(*out) && !cut(r, margin_of(f, *out), (*out)->status)) {
            const double middle = r->end[0] / 2 + r->end[1] / 2;
            if (!(r->end[0] > r->end[1] && r->end[0] - r->end[1] <= CUT_ACCURACY * fabs(middle)))
                return NNQP_OK;
            r->end[0] = r->end[1] = clamp(middle, asked.end[0], asked.end[1]);
        }
        const double next = next_probe(r, *t);
        if (next == *t)
            return NNQP_OK;
        *t = next;
    }
}

/* How far past t the half-line begins that a certificate rules out. */
static double distance_to_cut(const family *f, const result *r, double t, int side)
{
    range left = {{-INFINITY, INFINITY}, {NNQP_OPTIMAL, NNQP_OPTIMAL}};
    cut(&left, margin_of(f, r), r->status);
    return fabs(left.end[side] - t);
}

nnqp_code range_prove_end(family *f, double t, double limit, double scale, result *claim)
{
    enum { CLOSER = 16, MOST_TRIES = 8 };
    const int side = limit > t;
    double distance = lesser(scale, fabs(limit - t));
    family_set(f, side ? t + distance : t - distance);
    if (certify_claim(f->check, &f->at, f->settings.eps, claim->status, claim) &&
        distance_to_cut(f, claim, t, side) <= CUT_ACCURACY * scale)
        return NNQP_OK;
    claim->status = NNQP_INACCURATE;
    for (int probe = 0; probe < MOST_TRIES && claim->status == NNQP_INACCURATE; probe++) {
        const result *r = NULL;
        const nnqp_code code = family_solve(f, side ? t + distance : t - distance, &r);
        if (code != NNQP_OK || !has_certificate(r))
            return code;
        distance = lesser(distance, distance_to_cut(f, r, t, side));
        if (distance <= CUT_ACCURACY * scale)
            claim->status = r->status;
        distance /= CLOSER;
    }
    return NNQP_OK;
}
