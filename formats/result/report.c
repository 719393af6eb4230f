/* Results for people: a report on one problem, or a line for each problem of a batch. */
#include "formats/result/layout.h"
#include "formats/result/listing.h"

#include <math.h>
#include <string.h>

enum { NAME_WIDTH = 24, STATUS_WIDTH = 10 };

static void add_direction(report r)
{
    const result *found = r.o->result;
    const bool unbounded = found->status == NNQP_UNBOUNDED;
    buffer_add(r.out, unbounded ? "\nFrom this feasible point the objective improves without end:\n"
                                : "\nThe cost curves the wrong way along this direction:\n");
    listing list = listing_begin(
        r, unbounded ? "variable\tvalue\tdirection" : "variable\tdirection", found->n);
    for (int j = 0; j < found->n; j++)
        shortlist_offer(&list.kept, j, fabs(found->direction[j]));
    for (int j = 0; j < found->n; j++) {
        if (!listing_next(r, &list, j, false, j))
            continue;
        if (unbounded)
            buffer_printf(&list.cells, "\t" VALUE, found->x[j] + 0.0);
        buffer_printf(&list.cells, "\t" VALUE "\n", found->direction[j] + 0.0);
    }
    listing_end(r, &list, "lrr");
}

static bool listing_next_side(report r, listing *list, int position, constraint_side side,
                              bool equality)
{
    if (!listing_next(r, list, position, side.is_row, side.index))
        return false;
    buffer_printf(&list->cells, "\t%s\t%s " VALUE, quantity_kind(side.is_row),
                  equality     ? "="
                  : side.upper ? "<="
                               : ">=",
                  *side_bound(r.o->problem, side) + 0.0);
    return true;
}

static void add_conflict(report r, const conflict *c)
{
    buffer_add(r.out, c->irreducible
                          ? "\nThese cannot all hold, and without any one of them the rest can:\n"
                          : "\nThese cannot all hold; some of them may not be to blame:\n");
    listing list = listing_begin(r, "name\tkind\tlimit", c->count);
    for (int k = 0; k < c->count; k++)
        shortlist_offer(&list.kept, k, 0);
    for (int k = 0; k < c->count; k++)
        if (listing_next_side(r, &list, k, c->members[k], is_equality(r.o->problem, c->members[k])))
            buffer_add_char(&list.cells, '\n');
    listing_end(r, &list, "lll");
}

static void add_relaxation(report r, const relaxation *relaxed)
{
    buffer_printf(r.out, "\n%s feasible problem is " VALUE " away:\n",
                  relaxed->smallest ? "The nearest" : "A", relaxed->violation);
    listing list = listing_begin(r, "name\tkind\tlimit\tmoved to\tby", relaxed->count);
    for (int k = 0; k < relaxed->count; k++)
        shortlist_offer(&list.kept, k, fabs(relaxed->moves[k].to - relaxed->moves[k].from));
    for (int k = 0; k < relaxed->count; k++) {
        const moved_bound move = relaxed->moves[k];
        if (listing_next_side(r, &list, k, move.side, false))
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

static void add_statistics(text_buffer *out, const statistics *s)
{
    buffer_add_char(out, '\n');
    add_count(out, s->rows, "observation");
    if (!isnan(s->degrees_of_freedom))
        buffer_printf(out, ", %.10g degree%s of freedom", s->degrees_of_freedom,
                      s->degrees_of_freedom == 1 ? "" : "s");
    if (!isnan(s->residual_sd))
        buffer_printf(out, ", residual sd %.4g", s->residual_sd);
    if (!isnan(s->r_squared))
        buffer_printf(out, ", %sR-squared %.6g", s->centred ? "" : "uncentred ", s->r_squared);
    buffer_add_char(out, '\n');
    if (s->penalised)
        buffer_add(out, "Under a penalty there are no standard errors.\n");
    else if (s->too_large)
        buffer_add(out, "The fit is too large for standard errors.\n");
    if (s->constrained && !s->penalised)
        buffer_add(out, "These statistics treat the active constraints as equalities.\n");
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
    else if (status == NNQP_INACCURATE && outcome_message(r.o))
        buffer_printf(r.out, "\nThis is the best point found. It fails the check: %s.\n",
                      outcome_message(r.o));
    else if (status == NNQP_INACCURATE)
        buffer_add(r.out, "\nThis is the best point found. It misses the tolerances.\n");
    if (outcome_solution(r.o)) {
        list_variables(r);
        list_active_rows(r);
    }
    if (r.o->statistics)
        add_statistics(r.out, r.o->statistics);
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
