/* A result as one line of JSON. docs/schemas/result.schema.json describes it. */
#include "formats/result/layout.h"
#include "formats/result/members.h"
#include "formats/result/write.h"

static void add_point(text_buffer *out, const outcome *o)
{
    const result *solution = outcome_solution(o);
    member_add_number(out, ", \"objective\": ", outcome_objective(o));
    member_add_vector(out, ", \"x\": ", outcome_x(o), o->result->n);
    member_add_vector(out, ", \"y\": ", solution ? solution->y : NULL, o->result->m);
    member_add_vector(out, ", \"z\": ", solution ? solution->z : NULL, o->result->n);
    member_add_residuals(out, o->relaxation ? NULL : solution);
}

static void add_certificate(text_buffer *out, const outcome *o)
{
    const result *r = o->result;
    char spare[LABEL_LENGTH];
    if (r->status == NNQP_UNBOUNDED || r->status == NNQP_NONCONVEX) {
        member_add_vector(out, ", \"certificate\": {\"direction\": ", r->direction, r->n);
    } else if (r->status != NNQP_INFEASIBLE) {
        return;
    } else if (r->crossed != CROSSED_NONE) {
        member_add_string(out, ", \"certificate\": {\"crossed\": ",
                          label_of(o->problem, r->crossed == CROSSED_ROW, r->crossed_index, spare));
    } else {
        member_add_vector(out, ", \"certificate\": {\"y\": ", r->certificate_y, r->m);
        member_add_vector(out, ", \"z\": ", r->certificate_z, r->n);
    }
    buffer_add_char(out, '}');
}

/* Opens the object of item `position` in a list of constraints. */
static void open_side(text_buffer *out, const nnqp_problem *problem, constraint_side side,
                      int position)
{
    char spare[LABEL_LENGTH];
    member_add_string(out, position ? ", {\"kind\": " : "{\"kind\": ", quantity_kind(side.is_row));
    member_add_number(out, ", \"index\": ", side.index);
    member_add_string(out, ", \"name\": ", label_of(problem, side.is_row, side.index, spare));
    member_add_string(out, ", \"side\": ", side.upper ? "upper" : "lower");
}

static void add_conflict(text_buffer *out, const nnqp_problem *problem, const conflict *c)
{
    member_add_boolean(out, ", \"conflict\": {\"irreducible\": ", c->irreducible);
    buffer_add(out, ", \"members\": [");
    for (int k = 0; k < c->count; k++) {
        open_side(out, problem, c->members[k], k);
        member_add_number(out, ", \"bound\": ", *side_bound(problem, c->members[k]));
        member_add_boolean(out, ", \"equality\": ", is_equality(problem, c->members[k]));
        buffer_add_char(out, '}');
    }
    buffer_add(out, "]}");
}

static void add_relaxation(text_buffer *out, const outcome *o)
{
    const relaxation *r = o->relaxation;
    member_add_string(out, ", \"relaxation\": {\"status\": ", nnqp_status_name(r->solution.status));
    member_add_number(out, ", \"violation\": ", r->violation);
    member_add_boolean(out, ", \"smallest\": ", r->smallest);
    member_add_residuals(out, outcome_solution(o));
    buffer_add(out, ", \"moves\": [");
    for (int k = 0; k < r->count; k++) {
        open_side(out, o->problem, r->moves[k].side, k);
        member_add_number(out, ", \"from\": ", r->moves[k].from);
        member_add_number(out, ", \"to\": ", r->moves[k].to);
        member_add_number(out, ", \"by\": ", r->moves[k].to - r->moves[k].from);
        buffer_add_char(out, '}');
    }
    buffer_add(out, "]}");
}

static void add_statistics(text_buffer *out, const statistics *s, int n)
{
    member_add_number(out, ", \"statistics\": {\"rows\": ", s->rows);
    member_add_number(out, ", \"degrees_of_freedom\": ", s->degrees_of_freedom);
    member_add_number(out, ", \"residual_sd\": ", s->residual_sd);
    member_add_number(out, ", \"r_squared\": ", s->r_squared);
    member_add_vector(out, ", \"standard_errors\": ", s->standard_errors, n);
    buffer_add_char(out, '}');
}

static void add_predictions(text_buffer *out, const outcome *o)
{
    for (int i = 0; i < prediction_count(o); i++)
        member_add_number(out, i ? ", " : ", \"predictions\": [", prediction(o, i));
    buffer_add(out, prediction_count(o) > 0 ? "]" : "");
}

static void add_phases(text_buffer *out, const outcome *o)
{
    buffer_add(out, ", \"phases\": [");
    for (int k = 0; k < outcome_phase_count(o); k++) {
        const phase_record step = outcome_phase(o, k);
        member_add_string(out, k ? ", {\"name\": " : "{\"name\": ", step.name);
        member_add_number(out, ", \"iterations\": ", (double)step.iterations);
        member_add_number(out, ", \"seconds\": ", whole_nanoseconds(step.seconds));
        buffer_add_char(out, '}');
    }
    buffer_add_char(out, ']');
}

static void add_method(text_buffer *out, const outcome *o)
{
    const result *r = o->result;
    member_add_string(out, ", \"form\": ", form_name(r->form));
    member_add_string(out, ", \"engine\": ", engine_name(r->engine));
    member_add_string(out, ", \"answer_from\": ", r->from_guess ? "guess" : "nnls");
    member_add_number(out, ", \"iterations\": {\"nnls\": ", (double)r->iterations.nnls);
    member_add_number(out, ", \"proximal\": ", (double)r->iterations.proximal);
    member_add_number(out, ", \"guess\": ", (double)r->iterations.guess);
    buffer_add_char(out, '}');
    add_phases(out, o);
    member_add_number(out, ", \"time\": {\"read\": ", whole_nanoseconds(o->read_seconds));
    member_add_number(out, ", \"solve\": ", whole_nanoseconds(r->seconds));
    if (o->conflict || o->relaxation)
        member_add_number(out, ", \"diagnose\": ", whole_nanoseconds(o->diagnose_seconds));
    buffer_add_char(out, '}');
}

static void add_labels(text_buffer *out, const char *key, const nnqp_problem *problem, bool is_row)
{
    char spare[LABEL_LENGTH];
    buffer_add(out, key);
    for (int i = 0; i < quantity_count(problem, is_row); i++)
        member_add_string(out, i ? ", " : "", label_of(problem, is_row, i, spare));
    buffer_add_char(out, ']');
}

static void add_warnings(text_buffer *out, const outcome *o)
{
    const int count = o->problem->warning_count;
    if (count == 0 && !o->result->warning)
        return;
    buffer_add(out, ", \"warnings\": [");
    for (int k = 0; k < count; k++)
        member_add_string(out, k ? ", " : "", o->problem->warnings[k]);
    if (o->result->warning)
        member_add_string(out, count ? ", " : "", o->result->warning);
    buffer_add_char(out, ']');
}

static void add_result(text_buffer *out, const outcome *o)
{
    add_point(out, o);
    add_certificate(out, o);
    if (o->conflict)
        add_conflict(out, o->problem, o->conflict);
    if (o->relaxation)
        add_relaxation(out, o);
    if (o->statistics)
        add_statistics(out, o->statistics, o->problem->n);
    add_predictions(out, o);
    add_method(out, o);
    if (o->problem->variable_names)
        add_labels(out, ", \"variable_names\": [", o->problem, false);
    if (o->problem->row_names)
        add_labels(out, ", \"row_names\": [", o->problem, true);
    add_warnings(out, o);
}

void result_open_json(text_buffer *out, const outcome *o)
{
    members_open(out, o->name);
    member_add_string(out, ", \"status\": ", outcome_status(o));
    if (outcome_message(o))
        member_add_string(out, ", \"message\": ", outcome_message(o));
    if (!o->error)
        add_result(out, o);
    if (o->file)
        member_add_string(out, ", \"file\": ", o->file);
    if (o->line)
        member_add_number(out, ", \"line\": ", (double)o->line);
    if (o->column)
        member_add_number(out, ", \"column\": ", o->column);
}

void result_write_json(text_buffer *out, const outcome *o)
{
    result_open_json(out, o);
    buffer_add(out, "}\n");
}
