/* Results for people: a report on one problem, or a line for each problem of a batch. */
#include "formats/result/layout.h"
#include "formats/result/write.h"

#include <math.h>
#include <string.h>

/* A shortened list keeps its ends, so that a report with two lists fits a tall screen. */
enum { LIST_HEAD = 10, LIST_TAIL = 3, LONG_LIST = 20 };
enum { NAME_WIDTH = 24, STATUS_WIDTH = 10 };

/* An interior point gives every constraint some multiplier. One is shown as active only if it is
 * also this near its bound. */
#define NEAR_BOUND 1e-6

#define VALUE "%.10g"

typedef struct {
    text_buffer *out;
    const result_style *style;
    const outcome *o;
} report;

/* A table on its way into the report. */
typedef struct {
    text_buffer cells;
    int count, next;
    bool shorten;
} listing;

static const char *paint(const result_style *style, const char *code)
{
    return style->colour ? code : NULL;
}

static listing listing_begin(report r, const char *titles, int count)
{
    listing list = {.count = count, .shorten = r.style->shorten && count > LONG_LIST};
    buffer_printf(&list.cells, "%s\n", titles);
    return list;
}

/* Start the next line with a constraint's name; false if that line is left out. */
static bool listing_next(report r, listing *list, bool is_row, int index)
{
    const int position = list->next++;
    if (list->shorten && position >= LIST_HEAD && position < list->count - LIST_TAIL) {
        if (position == LIST_HEAD)
            buffer_printf(&list->cells, "(%d more)\n", list->count - LIST_HEAD - LIST_TAIL);
        return false;
    }
    char spare[LABEL_LENGTH];
    add_plain(&list->cells, label_of(r.o->problem, is_row, index, spare));
    return true;
}

static void listing_end(report r, listing *list, const char *alignment)
{
    buffer_add_char(r.out, '\n');
    add_aligned(r.out, &list->cells, alignment, paint(r.style, PAINT_FAINT));
}

/* Where a variable or row stands against its bounds, or NULL if it is clear of them. */
static const char *standing(quantity q)
{
    const double near = NEAR_BOUND * (1 + fabs(q.value));
    if (q.value < q.lower - near)
        return "below lower";
    if (q.value > q.upper + near)
        return "above upper";
    if (q.lower == q.upper)
        return "fixed";
    if (q.value == q.lower || (q.multiplier < 0 && q.value <= q.lower + near))
        return "at lower";
    if (q.value == q.upper || (q.multiplier > 0 && q.value >= q.upper - near))
        return "at upper";
    return NULL;
}

static int count_active(const outcome *o, bool is_row)
{
    int count = 0;
    for (int i = 0; i < quantity_count(o->problem, is_row); i++)
        count += standing(outcome_quantity(o, is_row, i)) != NULL;
    return count;
}

/* Every variable, or the active rows. */
static void add_quantities(report r, bool is_row)
{
    const int active = count_active(r.o, is_row), all = quantity_count(r.o->problem, is_row);
    if (is_row && active == 0)
        return;
    const char *titles = is_row   ? "active row\tvalue\tbound\tmultiplier"
                         : active ? "variable\tvalue\tbound\tmultiplier"
                                  : "variable\tvalue";
    listing list = listing_begin(r, titles, is_row ? active : all);
    for (int i = 0; i < all; i++) {
        const quantity q = outcome_quantity(r.o, is_row, i);
        const char *where = standing(q);
        if ((is_row && !where) || !listing_next(r, &list, is_row, i))
            continue;
        buffer_printf(&list.cells, "\t" VALUE, q.value + 0.0);
        if (where)
            buffer_printf(&list.cells, "\t%s\t%.6g", where, q.multiplier + 0.0);
        buffer_add_char(&list.cells, '\n');
    }
    listing_end(r, &list, "lrlr");
}

static void add_direction(report r)
{
    const result *found = r.o->result;
    const bool unbounded = found->status == NNQP_UNBOUNDED;
    buffer_add(r.out, unbounded ? "\nFrom this feasible point the objective improves without end:\n"
                                : "\nThe cost curves the wrong way along this direction:\n");
    listing list = listing_begin(
        r, unbounded ? "variable\tvalue\tdirection" : "variable\tdirection", found->n);
    for (int j = 0; j < found->n; j++) {
        if (!listing_next(r, &list, false, j))
            continue;
        if (unbounded)
            buffer_printf(&list.cells, "\t" VALUE, found->x[j] + 0.0);
        buffer_printf(&list.cells, "\t" VALUE "\n", found->direction[j] + 0.0);
    }
    listing_end(r, &list, "lrr");
}

static bool listing_next_side(report r, listing *list, constraint_side side)
{
    if (!listing_next(r, list, side.is_row, side.index))
        return false;
    buffer_printf(&list->cells, "\t%s\t%s " VALUE, quantity_kind(side.is_row),
                  side.upper ? "<=" : ">=", *side_bound(r.o->problem, side) + 0.0);
    return true;
}

static void add_conflict(report r, const conflict *c)
{
    buffer_add(r.out, c->irreducible
                          ? "\nThese cannot all hold, and without any one of them the rest can:\n"
                          : "\nThese cannot all hold; some of them may not be to blame:\n");
    listing list = listing_begin(r, "name\tkind\tlimit", c->count);
    for (int k = 0; k < c->count; k++)
        if (listing_next_side(r, &list, c->members[k]))
            buffer_add_char(&list.cells, '\n');
    listing_end(r, &list, "lll");
}

static void add_relaxation(report r, const relaxation *relaxed)
{
    buffer_printf(r.out, "\n%s feasible problem is " VALUE " away:\n",
                  relaxed->smallest ? "The nearest" : "A", relaxed->violation);
    listing list = listing_begin(r, "name\tkind\tlimit\tmoved to\tby", relaxed->count);
    for (int k = 0; k < relaxed->count; k++) {
        const moved_bound move = relaxed->moves[k];
        if (listing_next_side(r, &list, move.side))
            buffer_printf(&list.cells, "\t" VALUE "\t%+.6g\n", move.to, move.to - move.from);
    }
    listing_end(r, &list, "lllrr");
    buffer_printf(r.out, "\nWith those moves: %s", nnqp_status_name(relaxed->solution.status));
    if (outcome_solution(r.o))
        buffer_printf(r.out, ", objective " VALUE, outcome_objective(r.o) + 0.0);
    buffer_add_char(r.out, '\n');
}

static void add_infeasibility(report r)
{
    const result *found = r.o->result;
    if (r.o->conflict)
        add_conflict(r, r.o->conflict);
    if (r.o->relaxation)
        add_relaxation(r, r.o->relaxation);
    if (r.o->conflict || r.o->relaxation)
        return;
    if (found->crossed != CROSSED_NONE) {
        const bool is_row = found->crossed == CROSSED_ROW;
        const quantity q = outcome_quantity(r.o, is_row, found->crossed_index);
        char spare[LABEL_LENGTH];
        buffer_printf(r.out, "\nThe %s ", quantity_kind(is_row));
        add_plain(r.out, label_of(r.o->problem, is_row, found->crossed_index, spare));
        buffer_printf(r.out, " must be at least " VALUE " and at most " VALUE ".\n", q.lower,
                      q.upper);
        return;
    }
    buffer_add(r.out, "\nNo point satisfies all the constraints. --explain names those that "
                      "conflict,\nand --relax solves the nearest feasible problem.\n");
}

static void add_status(text_buffer *out, const result_style *style, const outcome *o)
{
    const char *code = PAINT_RED;
    if (!o->error && o->result->status == NNQP_OPTIMAL)
        code = PAINT_GREEN;
    else if (!o->error && (o->result->status == NNQP_LIMIT || o->result->status == NNQP_INACCURATE))
        code = PAINT_YELLOW;
    add_painted(out, paint(style, code), outcome_status(o));
}

static void add_footer(report r)
{
    const result *found = r.o->result, *solution = outcome_solution(r.o);
    buffer_add_char(r.out, '\n');
    if (solution)
        buffer_printf(r.out, "residuals: primal %.2g, dual %.2g, gap %.2g\n",
                      solution->residuals.primal, solution->residuals.dual,
                      solution->residuals.gap);
    add_count(r.out, found->n, "variable");
    buffer_add(r.out, ", ");
    add_count(r.out, found->m, "row");
    buffer_add(r.out, "; ");
    if (r.o->problem->least_squares)
        buffer_printf(r.out, "%s form, ", form_name(found->form));
    buffer_printf(r.out, "%s engine, ", engine_name(found->engine));
    add_count(r.out, outcome_iterations(r.o), "iteration");
    buffer_add(r.out, ", ");
    add_duration(r.out, found->seconds);
    buffer_add_char(r.out, '\n');
}

static void add_findings(report r)
{
    const nnqp_status status = r.o->result->status;
    if (status == NNQP_INFEASIBLE)
        add_infeasibility(r);
    else if (status == NNQP_UNBOUNDED || status == NNQP_NONCONVEX)
        add_direction(r);
    else if (status == NNQP_LIMIT)
        buffer_add(r.out, "\nStopped early. This is the best point so far, not a solution.\n");
    else if (status == NNQP_INACCURATE)
        buffer_add(r.out, "\nThis is the best point found. It misses the tolerances.\n");
    if (outcome_solution(r.o)) {
        add_quantities(r, false);
        add_quantities(r, true);
    }
    add_footer(r);
}

void result_write_report(text_buffer *out, const result_style *style, const outcome *o)
{
    if (o->error && !style->batch)
        return; /* its message is all there is to say, and that goes to standard error */
    add_painted(out, paint(style, PAINT_BOLD), o->name);
    buffer_add(out, ": ");
    add_status(out, style, o);
    if (outcome_solution(o) && !o->relaxation)
        buffer_printf(out, ", objective " VALUE, outcome_objective(o) + 0.0);
    buffer_add_char(out, '\n');
    if (!o->error)
        add_findings((report){out, style, o});
    if (style->batch)
        buffer_add_char(out, '\n');
}

void result_write_line_header(text_buffer *out, const result_style *style)
{
    add_painted(out, paint(style, PAINT_FAINT),
                "problem                   status              objective  iterations  time");
    buffer_add_char(out, '\n');
}

void result_write_line(text_buffer *out, const result_style *style, const outcome *o)
{
    const size_t start = out->length;
    add_plain(out, o->name);
    pad_from(out, start, NAME_WIDTH);
    buffer_add(out, "  ");
    add_status(out, style, o);
    if (!o->error) {
        buffer_printf(out, "%*s", STATUS_WIDTH - (int)strlen(outcome_status(o)), "");
        if (outcome_solution(o))
            buffer_printf(out, "  %17.10g", outcome_objective(o) + 0.0);
        else
            buffer_printf(out, "  %17s", "-");
        buffer_printf(out, "  %10ld  ", outcome_iterations(o));
        add_duration(out, o->result->seconds);
    }
    buffer_add_char(out, '\n');
    if (o->conflict || o->relaxation) {
        add_infeasibility((report){out, style, o});
        buffer_add_char(out, '\n');
    }
}
