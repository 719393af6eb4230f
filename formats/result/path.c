#include "formats/result/path.h"

#include "formats/result/layout.h"
#include "formats/result/members.h"

static char separator_of(result_format format)
{
    return format == RESULT_CSV ? ',' : '\t';
}

static void add_title(text_buffer *out, result_format format, const char *title)
{
    if (format == RESULT_TEXT)
        add_plain(out, title);
    else
        table_add_text(out, separator_of(format), title);
}

void path_write_header(text_buffer *out, result_format format, const nnqp_problem *problem,
                       const char *key)
{
    static const char *const figures[] = {"objective", "misfit", "penalty"};
    char spare[LABEL_LENGTH];
    if (format == RESULT_JSON)
        return;
    buffer_add(out, format == RESULT_TEXT ? "# " : "");
    add_title(out, format, key);
    for (int k = 0; k < (problem->least_squares ? 3 : 1); k++)
        buffer_printf(out, "%c%s", separator_of(format), figures[k]);
    for (int j = 0; j < problem->n; j++) {
        buffer_add_char(out, separator_of(format));
        add_title(out, format, label_of(problem, false, j, spare));
    }
    buffer_add_char(out, '\n');
}

static void add_cells(text_buffer *out, char separator, const double *values, int count)
{
    for (int k = 0; k < count; k++) {
        buffer_add_char(out, separator);
        buffer_add_number(out, values[k]);
    }
}

static void add_events(text_buffer *out, const nnqp_problem *problem, const path_point *point)
{
    static const char *const sides[] = {
        [PATH_LOWER] = "lower", [PATH_UPPER] = "upper", [PATH_ZERO] = "zero"};
    char spare[LABEL_LENGTH];
    buffer_add(out, ", \"events\": [");
    for (int k = 0; k < point->event_count; k++) {
        const path_event *e = &point->events[k];
        member_add_string(out, k ? ", {\"kind\": " : "{\"kind\": ", quantity_kind(e->is_row));
        member_add_number(out, ", \"index\": ", e->index);
        member_add_string(out, ", \"name\": ", label_of(problem, e->is_row, e->index, spare));
        member_add_string(out, ", \"side\": ", sides[e->side]);
        member_add_string(out, ", \"change\": ", e->active ? "active" : "free");
        buffer_add_char(out, '}');
    }
    buffer_add_char(out, ']');
}

void path_write_point(text_buffer *out, result_format format, outcome heading,
                      const path_point *point)
{
    const bool is_fit = heading.problem->least_squares;
    heading.result = &point->result;
    if (format == RESULT_JSON) {
        result_open_json(out, &heading);
        member_add_number(out, ", \"parameter\": ", point->parameter);
        if (is_fit && outcome_solution(&heading)) {
            member_add_number(out, ", \"misfit\": ", point->misfit);
            member_add_number(out, ", \"penalty\": ", point->penalty);
        }
        add_events(out, heading.problem, point);
        buffer_add(out, "}\n");
    } else if (outcome_solution(&heading)) {
        const double figures[] = {point->result.objective, point->misfit, point->penalty};
        buffer_add_number(out, point->parameter);
        add_cells(out, separator_of(format), figures, is_fit ? 3 : 1);
        add_cells(out, separator_of(format), point->result.x, point->result.n);
        buffer_add_char(out, '\n');
    }
}
