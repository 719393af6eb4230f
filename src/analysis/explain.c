/* The smallest of a few sets that are proved to conflict goes through a deletion filter. Members
 * are left out in runs, the least weighty first. While the others still conflict, the set shrinks
 * to the support of their certificate and the run doubles; otherwise the run halves, and a single
 * member without which the others can be satisfied is needed for good. */
#include "src/analysis/explain.h"

#include "src/analysis/suspects.h"
#include "src/api/solver.h"
#include "src/problem/derive.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A conflict of so few is taken in at a glance, and no smaller one is sought by an LP. Of longer
 * ones, so many that share no row are compared. */
enum { FEW_MEMBERS = 6, MOST_COMPARED = 3 };

typedef struct {
    constraint_side side;
    double weight; /* its multiplier in the last certificate, for a row of largest entry 1 */
    bool needed;   /* the other members can be satisfied */
} member;

/* members[0..settled) were tried alone and stay; the rest are sorted by rising weight. */
typedef struct {
    const nnqp_problem *problem;
    budget budget;
    member *members;
    int count, settled;
    int *column; /* n: a variable's place in the trial problem, or -1 */
} filter;

typedef enum { TRIAL_CONFLICTS, TRIAL_SATISFIED, TRIAL_UNDECIDED, TRIAL_STOPPED } verdict;

static int by_weight(const void *first, const void *second)
{
    const double a = ((const member *)first)->weight, b = ((const member *)second)->weight;
    return (a > b) - (a < b);
}

static int by_place(const void *first, const void *second)
{
    const constraint_side *a = first, *b = second;
    if (a->is_row != b->is_row)
        return a->is_row ? -1 : 1;
    return a->index != b->index ? a->index - b->index : a->upper - b->upper;
}

static void add_member(filter *f, member m, double multiplier)
{
    const matrix_row row = side_row(f->problem, &m.side);
    double largest = 0;
    for (int k = 0; k < row.count; k++)
        largest = fmax(largest, fabs(row.values[k]));
    m.weight = fabs(multiplier) * largest;
    f->members[f->count++] = m;
}

static void sort_unsettled(filter *f)
{
    qsort(f->members + f->settled, (size_t)(f->count - f->settled), sizeof *f->members, by_weight);
}

static void start_from_certificate(filter *f, const result *proof)
{
    const int m = f->problem->A.rows;
    for (int c = 0; c < constraint_count(f->problem); c++) {
        const double multiplier = c < m ? proof->certificate_y[c] : proof->certificate_z[c - m];
        if (multiplier != 0)
            add_member(f, (member){.side = side_of(f->problem, c, multiplier > 0)}, multiplier);
    }
    sort_unsettled(f);
}

/* Two crossed bounds conflict, and no certificate can weigh one side against the other. */
static void start_from_crossed(filter *f, const result *proof)
{
    for (int upper = 0; upper <= 1; upper++)
        add_member(
            f, (member){.side = {proof->crossed == CROSSED_ROW, upper, proof->crossed_index}}, 1);
}

/* Row k of a trial that leaves out the next `omitted` members. */
static const member *kept_member(const filter *f, int omitted, int k)
{
    return &f->members[k < f->settled ? k : k + omitted];
}

/* Number the variables that the kept members touch, and count their coefficients. */
static int number_columns(const filter *f, int omitted, size_t *entries)
{
    memset(f->column, -1, (size_t)f->problem->n * sizeof *f->column);
    *entries = 0;
    for (int k = 0; k < f->count - omitted; k++) {
        const matrix_row row = side_row(f->problem, &kept_member(f, omitted, k)->side);
        for (int t = 0; t < row.count; t++) {
            if (row.values[t] != 0) {
                f->column[row_column(row, t)] = 0;
                ++*entries;
            }
        }
    }
    int used = 0;
    for (int j = 0; j < f->problem->n; j++)
        if (f->column[j] == 0)
            f->column[j] = used++;
    return used > 0 ? used : 1;
}

/* The kept members as the rows of a problem with the cost curvature |x|^2 / 2. */
static nnqp_code build_trial(const filter *f, int omitted, double curvature, nnqp_problem **out,
                             failure *why)
{
    size_t entries;
    const int n = number_columns(f, omitted, &entries), rows = f->count - omitted;
    nnqp_problem *trial = derived_create((size_t)n, (size_t)rows, entries);
    if (!trial || !rows_reserve(&trial->P, n, n, (size_t)n))
        return derived_finish(trial, false, out, why);
    rows_append_diagonal(&trial->P, 0, n, curvature);
    for (int k = 0; k < rows; k++) {
        const constraint_side *side = &kept_member(f, omitted, k)->side;
        const double bound = *side_bound(f->problem, *side);
        derived_append_row(trial, NO_ENTRIES, side->upper ? -INFINITY : bound,
                           side->upper ? bound : INFINITY);
        const matrix_row row = side_row(f->problem, side);
        for (int t = 0; t < row.count; t++)
            rows_put(&trial->A, f->column[row_column(row, t)], row.values[t]);
    }
    return derived_finish(trial, true, out, why);
}

/* Keep the members that the trial's certificate uses. */
static void shrink(filter *f, int omitted, const double *certificate)
{
    const filter before = *f;
    f->count = f->settled = 0;
    for (int k = 0; k < before.count - omitted; k++) {
        if (certificate[k] != 0) {
            add_member(f, *kept_member(&before, omitted, k), certificate[k]);
            f->settled += k < before.settled;
        }
    }
    sort_unsettled(f);
}

/* A point that missed the optimum may satisfy the rows all the same. It does if it is optimal,
 * with no multipliers, once the cost is gone. */
static nnqp_code test_point(nnqp_problem *trial, tolerances eps, result *r, bool *satisfies)
{
    memset(trial->P.values, 0, matrix_stored(&trial->P) * sizeof *trial->P.values);
    memset(r->y, 0, (size_t)r->m * sizeof *r->y);
    memset(r->z, 0, (size_t)r->n * sizeof *r->z);
    return verify_result(trial, eps, r, satisfies);
}

static nnqp_code try_without(filter *f, int omitted, double curvature, verdict *out, failure *why)
{
    nnqp_problem *trial;
    nnqp_code code = build_trial(f, omitted, curvature, &trial, why);
    if (code != NNQP_OK)
        return code;
    result r;
    code = budget_solve(&f->budget, trial, &r, why);
    bool satisfied = r.status == NNQP_OPTIMAL;
    if (r.status == NNQP_INACCURATE &&
        test_point(trial, f->budget.settings.eps, &r, &satisfied) != NNQP_OK)
        code = FAIL_MEMORY(why);
    *out = satisfied ? TRIAL_SATISFIED : r.status == NNQP_LIMIT ? TRIAL_STOPPED : TRIAL_UNDECIDED;
    if (r.status == NNQP_INFEASIBLE) {
        *out = TRIAL_CONFLICTS;
        shrink(f, omitted, r.certificate_y);
    }
    result_free(&r);
    nnqp_problem_free(trial);
    return code;
}

/* The point of least norm is the cheapest to find. Where that fails, ask for any point. */
static nnqp_code decide(filter *f, int omitted, verdict *out, failure *why)
{
    const nnqp_code code = try_without(f, omitted, 1, out, why);
    return code == NNQP_OK && *out == TRIAL_UNDECIDED ? try_without(f, omitted, 0, out, why) : code;
}

static nnqp_code run_filter(filter *f, failure *why)
{
    for (int omitted = 1; f->settled < f->count;) {
        if (omitted > f->count - f->settled)
            omitted = f->count - f->settled;
        verdict v;
        const nnqp_code code = decide(f, omitted, &v, why);
        if (code != NNQP_OK || v == TRIAL_STOPPED || clock_seconds() > f->budget.deadline)
            return code;
        if (v == TRIAL_CONFLICTS) {
            omitted *= 2;
        } else if (omitted > 1) {
            omitted /= 2;
        } else {
            f->members[f->settled++].needed = v == TRIAL_SATISFIED;
        }
    }
    return NNQP_OK;
}

/* Take the marked sides in place of the members, if they are fewer and do conflict. */
static nnqp_code consider(filter *f, const bool *marked, failure *why)
{
    const int sides = 2 * constraint_count(f->problem);
    filter other = *f;
    other.count = 0;
    other.members = calloc((size_t)f->count, sizeof *other.members);
    if (!other.members)
        return FAIL_MEMORY(why);
    for (int k = 0; k < sides && other.count < f->count; k++)
        if (marked[k])
            add_member(&other, (member){.side = side_of(f->problem, k / 2, k % 2)}, 1);
    verdict v = TRIAL_UNDECIDED;
    const nnqp_code code =
        other.count > 0 && other.count < f->count ? decide(&other, 0, &v, why) : NNQP_OK;
    free(v == TRIAL_CONFLICTS ? f->members : other.members);
    if (v == TRIAL_CONFLICTS)
        *f = other;
    return code;
}

static nnqp_code seek_smaller(filter *f, failure *why)
{
    const size_t sides = 2 * (size_t)constraint_count(f->problem);
    bool *marked = calloc(2 * sides, sizeof *marked);
    if (!marked)
        return FAIL_MEMORY(why);
    bool *excused = marked + sides, more = true;
    nnqp_code code = suspects_by_propagation(f->problem, marked, why);
    if (code == NNQP_OK)
        code = consider(f, marked, why);
    for (int k = 0; code == NNQP_OK && more && k < MOST_COMPARED && f->count > FEW_MEMBERS; k++) {
        memset(marked, 0, sides * sizeof *marked);
        code = suspects_by_least_norm(f->problem, &f->budget, excused, marked, why);
        if (code == NNQP_OK)
            code = consider(f, marked, why);
        more = false;
        for (int side = 0; side < 2 * f->problem->A.rows; side++) {
            more = more || marked[side];
            excused[side] = excused[side] || marked[side];
        }
    }
    free(marked);
    return code;
}

static nnqp_code list_members(const filter *f, conflict *out, failure *why)
{
    out->members = calloc((size_t)f->count + 1, sizeof *out->members);
    if (!out->members)
        return FAIL_MEMORY(why);
    out->irreducible = true;
    for (int k = 0; k < f->count; k++) {
        out->members[k] = f->members[k].side;
        out->irreducible = out->irreducible && f->members[k].needed;
    }
    qsort(out->members, (size_t)f->count, sizeof *out->members, by_place);
    out->count = f->count;
    return NNQP_OK;
}

nnqp_code conflict_find(const nnqp_problem *problem, const settings *s, const result *proof,
                        conflict *out, failure *why)
{
    *out = (conflict){0};
    if (proof->status != NNQP_INFEASIBLE)
        return FAIL_INVALID(why, "only an infeasible problem has a conflict");
    filter f = {.problem = problem,
                .budget = budget_with_free_choice(budget_begin(s)),
                .members = calloc((size_t)constraint_count(problem) + 1, sizeof *f.members),
                .column = calloc((size_t)problem->n, sizeof *f.column)};
    nnqp_code code = f.members && f.column ? NNQP_OK : FAIL_MEMORY(why);
    if (code == NNQP_OK) {
        (proof->crossed ? start_from_crossed : start_from_certificate)(&f, proof);
        code = f.count > 2 ? seek_smaller(&f, why) : NNQP_OK;
    }
    if (code == NNQP_OK)
        code = run_filter(&f, why);
    if (code == NNQP_OK)
        code = list_members(&f, out, why);
    free(f.members);
    free(f.column);
    return code;
}

void conflict_free(conflict *c)
{
    free(c->members);
    *c = (conflict){0};
}
