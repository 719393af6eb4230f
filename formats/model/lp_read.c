#include "formats/io/number.h"
#include "formats/model/builder.h"
#include "formats/model/lp_tokens.h"
#include "formats/model/model.h"

#include <math.h>
#include <stdio.h>

enum { OBJECTIVE = -1 };

typedef struct {
    lp_tokens t;
    model_builder model;
    bool open_below;        /* OR-Tools states every finite lower bound, 0 included */
    int freed, first_freed; /* how many were declared free after a bound, and which was first */
    failure *why;
} lp_reader;

static nnqp_code expected(const lp_reader *r, const char *what)
{
    if (r->t.kind == LP_NO_MORE)
        return FAIL_INVALID(r->why, "expected %s, but the file is cut short", what);
    return FAIL_INVALID(r->why, "expected %s, but found \"%.*s\"", what, SHOWN(r->t.text));
}

/* A signed number or infinity. Nothing is consumed if there is none. */
static bool take_constant(lp_tokens *t, double *value)
{
    lp_tokens ahead = *t;
    const double sign = lp_take_signs(&ahead);
    const bool infinite = ahead.kind == LP_NAME && span_is_any(ahead.text, "inf|infinity");
    if (ahead.kind != LP_NUMBER && !infinite)
        return false;
    *value = sign * (infinite ? INFINITY : ahead.value);
    *t = ahead;
    lp_advance(t);
    return true;
}

static bool take_two(lp_tokens *t)
{
    double value;
    return t->kind == LP_NUMBER && t->value == 2 && take_constant(t, &value);
}

static nnqp_code take_variable(lp_reader *r, int *j)
{
    const span name = r->t.text;
    *j = 0;
    if (r->t.kind != LP_NAME || span_is_any(name, "inf|infinity|nan") || strchr(".,;", *name.at))
        return expected(r, "a variable");
    *j = names_find(&r->model.columns, name.at, span_length(name));
    if (*j < 0)
        *j = model_add_column(&r->model, name);
    lp_advance(&r->t);
    return *j >= 0 ? NNQP_OK : FAIL_MEMORY(r->why);
}

/* The signs and the number before a variable. Sets *bare if a number stands with no variable. */
static double take_coefficient(lp_tokens *t, bool *bare)
{
    double value = lp_take_signs(t);
    *bare = t->kind == LP_NUMBER;
    if (*bare) {
        value *= t->value;
        lp_advance(t);
        *bare = !lp_take_mark(t, "*") && t->kind != LP_NAME;
    }
    return value;
}

/* After the bracket of [ a x^2 + b x * y ] / 2. */
static nnqp_code read_quadratic(lp_reader *r, double sign)
{
    for (bool first = true; !lp_take_mark(&r->t, "]"); first = false) {
        if (!first && r->t.kind != LP_SIGN)
            return expected(r, "+, - or ]");
        bool bare;
        int i, j;
        const double value = sign * take_coefficient(&r->t, &bare);
        nnqp_code code = take_variable(r, &i);
        if (code != NNQP_OK)
            return code;
        j = i;
        if (lp_take_mark(&r->t, "*"))
            code = take_variable(r, &j);
        else if (!lp_take_mark(&r->t, "^") || !take_two(&r->t))
            code = expected(r, "^2, or * and a variable");
        if (code != NNQP_OK)
            return code;
        if (!model_add_symmetric(&r->model, i, j, i == j ? value : value / 2))
            return FAIL_MEMORY(r->why);
    }
    return lp_take_mark(&r->t, "/") && take_two(&r->t) ? NNQP_OK
                                                       : expected(r, "/ 2 after the bracket");
}

static nnqp_code read_term(lp_reader *r, int row, double *constant)
{
    bool bare;
    const double value = take_coefficient(&r->t, &bare);
    if (bare && r->t.spaced && row != OBJECTIVE)
        return FAIL_INVALID(r->why,
                            "a number stands alone; if it names a variable, have Gurobi write MPS");
    if (bare) {
        *constant += value;
        return NNQP_OK;
    }
    if (lp_is_mark(&r->t, "[") && row != OBJECTIVE)
        return FAIL_INVALID(r->why, "quadratic constraints are not supported");
    if (lp_take_mark(&r->t, "["))
        return read_quadratic(r, value);
    int j;
    const nnqp_code code = take_variable(r, &j);
    if (code != NNQP_OK)
        return code;
    if (lp_is_mark(&r->t, "^") || lp_is_mark(&r->t, "*"))
        return FAIL_INVALID(r->why, row == OBJECTIVE ? "quadratic terms belong inside [ ... ] / 2"
                                                     : "quadratic constraints are not supported");
    if (row == OBJECTIVE)
        r->model.q.items[j] += value;
    else if (!triplets_add(&r->model.A, row, j, value))
        return FAIL_MEMORY(r->why);
    return NNQP_OK;
}

/* It may be empty. */
static nnqp_code read_sum(lp_reader *r, int row, double *constant)
{
    if (r->t.kind >= LP_MINIMISE || lp_is_comparison(r->t.kind))
        return NNQP_OK;
    nnqp_code code;
    do
        code = read_term(r, row, constant);
    while (code == NNQP_OK && r->t.kind == LP_SIGN);
    return code;
}

typedef struct {
    double lower, upper; /* NaN where nothing is said */
} interval;

/* Record `it comparison value`, or with `reversed`, `value comparison it`. */
static bool narrow(interval *range, lp_kind comparison, bool reversed, double value)
{
    const bool lower = comparison == LP_EQUALS || (comparison == LP_AT_LEAST) != reversed;
    const bool upper = comparison == LP_EQUALS || !lower;
    if ((lower && !isnan(range->lower)) || (upper && !isnan(range->upper)))
        return false;
    range->lower = lower ? value : range->lower;
    range->upper = upper ? value : range->upper;
    return true;
}

/* A number and a comparison that open a statement, as in 1 <= x. */
static bool take_left_side(lp_tokens *t, interval *range)
{
    lp_tokens ahead = *t;
    double value;
    if (!take_constant(&ahead, &value) || !lp_is_comparison(ahead.kind))
        return false;
    const lp_kind comparison = ahead.kind;
    lp_advance(&ahead);
    lp_tokens beyond = ahead;
    double second;
    if (take_constant(&beyond, &second) && (beyond.starts_line || beyond.kind >= LP_MINIMISE))
        return false; /* 0 <= 5 is a whole row, with no variables */
    *t = ahead;
    return narrow(range, comparison, true, value);
}

static nnqp_code read_right_side(lp_reader *r, interval *range)
{
    const lp_kind comparison = r->t.kind;
    if (!lp_is_comparison(comparison))
        return expected(r, "+, -, <=, >= or =");
    lp_advance(&r->t);
    double value;
    if (!take_constant(&r->t, &value))
        return expected(r, "a number");
    if (!narrow(range, comparison, false, value))
        return FAIL_INVALID(r->why, "the two comparisons must point the same way");
    return NNQP_OK;
}

static nnqp_code read_row(lp_reader *r)
{
    const int row = r->model.l.count;
    char numbered[sizeof "c2147483647"];
    span name = r->t.text;
    if (r->t.kind == LP_LABEL) {
        lp_advance(&r->t);
    } else {
        snprintf(numbered, sizeof numbered, "c%u", row + 1U);
        name = span_of(numbered);
    }
    interval range = {NAN, NAN};
    double constant = 0;
    const bool opened = take_left_side(&r->t, &range);
    nnqp_code code = read_sum(r, row, &constant);
    if (code == NNQP_OK && (!opened || !r->t.starts_line || lp_is_comparison(r->t.kind)))
        code = read_right_side(r, &range);
    if (code != NNQP_OK)
        return code;
    if (lp_is_mark(&r->t, "->"))
        return FAIL_INVALID(r->why, "indicator constraints are not supported");
    /* Or x >= 2 y would be read as x >= 2, and the start of another row. */
    if (!r->t.starts_line && r->t.kind != LP_LABEL && r->t.kind != LP_NO_MORE)
        return expected(r, "the row to end after its right-hand side");
    return model_add_row(&r->model, name, isnan(range.lower) ? -INFINITY : range.lower - constant,
                         isnan(range.upper) ? INFINITY : range.upper - constant) >= 0
               ? NNQP_OK
               : FAIL_MEMORY(r->why);
}

static nnqp_code read_bound(lp_reader *r)
{
    interval range = {NAN, NAN};
    const bool opened = take_left_side(&r->t, &range);
    int j;
    nnqp_code code = take_variable(r, &j);
    if (code != NNQP_OK)
        return code;
    if (!opened && r->t.kind == LP_NAME && span_is(r->t.text, "free")) {
        /* CBC writes x <= 3 and then x Free for a variable with no lower bound. */
        if (isfinite(r->model.ub.items[j]) ||
            (isfinite(r->model.lb.items[j]) && r->model.lb.items[j] != 0))
            r->first_freed = r->freed++ ? r->first_freed : j;
        range = (interval){-INFINITY, NAN};
        lp_advance(&r->t);
    } else if (!opened || lp_is_comparison(r->t.kind)) {
        code = read_right_side(r, &range);
    }
    if (r->open_below && isnan(range.lower))
        range.lower = -INFINITY;
    if (!isnan(range.lower))
        r->model.lb.items[j] = range.lower;
    if (!isnan(range.upper))
        r->model.ub.items[j] = range.upper;
    return code;
}

static nnqp_code read_section(lp_reader *r)
{
    const lp_kind kind = r->t.kind;
    const bool lazy = span_is(r->t.text, "lazy"), scenario = span_is(r->t.text, "scenario");
    const char *refusal = kind == LP_REFUSED ? lp_refusal(&r->t) : NULL;
    if (kind != LP_ROWS && kind != LP_BOUNDS && kind != LP_REFUSED)
        return expected(r, kind == LP_NO_MORE ? "End" : "+, - or a section such as Subject To");
    lp_advance(&r->t);
    if (lazy && r->t.kind == LP_NUMBER && !r->t.starts_line)
        lp_advance(&r->t); /* Gurobi's level of laziness */
    if (refusal && (r->t.kind < LP_MINIMISE || scenario))
        return FAIL_INVALID(r->why, "%s are not supported", refusal);
    nnqp_code code = NNQP_OK;
    while (code == NNQP_OK && r->t.kind < LP_MINIMISE)
        code = kind == LP_ROWS ? read_row(r) : read_bound(r);
    return code;
}

static bool is_lp_solve(const lp_tokens *t)
{
    return (t->kind == LP_LABEL && span_is_any(t->text, "min|max")) || span_starts(t->text, "/");
}

/* GLPK's own reader takes no constant, so it writes one as a comment after the objective. */
static double commented_constant(span objective)
{
    static const char opening[] = "\\* constant term = ";
    const char *at = memmem(objective.at, span_length(objective), opening, strlen(opening));
    double value;
    return at && number_scan(at + strlen(opening), objective.end, &value) ? value : 0;
}

static nnqp_code read_model(lp_reader *r)
{
    if (is_lp_solve(&r->t))
        return FAIL_INVALID(
            r->why, "this is lp_solve's LP format, not CPLEX's: lp_solve -wfmps converts it");
    if (r->t.kind != LP_MINIMISE && r->t.kind != LP_MAXIMISE)
        return expected(r, "Minimize or Maximize");
    const char *objective = r->t.text.at;
    r->model.maximise = r->t.kind == LP_MAXIMISE;
    lp_advance(&r->t);
    if (span_starts((span){r->t.text.at, r->t.rest.end}, "multi-objectives"))
        return FAIL_INVALID(r->why, "several objectives are not supported");
    if (r->t.kind == LP_LABEL)
        lp_advance(&r->t);
    nnqp_code code = read_sum(r, OBJECTIVE, &r->model.r);
    r->model.r += commented_constant((span){objective, r->t.text.at});
    while (code == NNQP_OK && r->t.kind != LP_END)
        code = read_section(r);
    if (code != NNQP_OK)
        return code;
    lp_advance(&r->t);
    return r->t.kind == LP_NO_MORE ? NNQP_OK : expected(r, "nothing after End");
}

/* The rest of the opening comment that starts with `mark`; `at` is NULL if there is none. */
static span opening_comment(span text, const char *mark)
{
    while (span_starts(text, "\\")) {
        const span line = span_next_line(&text);
        if (span_starts(line, mark))
            return span_trim((span){line.at + strlen(mark), line.end});
    }
    return (span){0};
}

static bool uses_column(const triplet_list *entries, int j)
{
    for (int k = 0; k < entries->count; k++)
        if (entries->cols[k] == j)
            return true;
    return false;
}

/* Our own last variable that carries the constant becomes one again, unless it was edited. */
static void fold_constant(model_builder *model, span name)
{
    const int j = model->q.count - 1;
    if (!name.at || j < 1 || !span_equals(name, span_of(model->columns.list.items[j])) ||
        model->lb.items[j] != 1 || model->ub.items[j] != 1 || uses_column(&model->A, j) ||
        uses_column(&model->P, j))
        return;
    model->r += model->q.items[j];
    free(model->columns.list.items[j]);
    model->columns.list.count = model->q.count = model->lb.count = model->ub.count = j;
}

nnqp_code lp_read(span text, field_list *out, failure *why)
{
    lp_reader r = {.t = lp_tokens_start(text, false),
                   .model.name = opening_comment(text, LP_NAME_COMMENT),
                   .open_below = opening_comment(text, "\\ Generated by MPModelProtoExporter").at,
                   .why = why};
    r.t.spaced = opening_comment(text, "\\ LP format - for model browsing").at;
    nnqp_code code = read_model(&r);
    if (code != NNQP_OK)
        failure_at_line(why, r.t.line);
    else if (!model_warn_columns(&r.model, r.first_freed, r.freed,
                                 "free after a bound: an upper bound is kept, as CBC means it, and "
                                 "a lower one is not",
                                 out))
        code = FAIL_MEMORY(why);
    if (code == NNQP_OK) {
        fold_constant(&r.model, opening_comment(text, LP_CONSTANT_COMMENT));
        code = model_to_fields(&r.model, out, why);
    }
    builder_free(&r.model);
    return code;
}

bool lp_recognise(span text)
{
    const lp_kind first = lp_tokens_start(text, false).kind;
    return first == LP_MINIMISE || first == LP_MAXIMISE;
}
