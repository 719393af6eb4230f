/* nnqp info. */
#include "cli/commands.h"
#include "cli/destination.h"
#include "cli/inputs.h"
#include "formats/result/survey.h"

static bool describe(const options *o, const parsed_input *parsed, text_buffer *out)
{
    nnqp_solver *solver = nnqp_solver_create(parsed->reading.problem);
    if (!solver) {
        out->failed = true;
        return false;
    }
    solver_configure(solver, &o->settings);
    plan chosen;
    const bool planned = solver_plan(solver, &chosen) == NNQP_OK;
    if (!planned)
        console_say(MESSAGE_ERROR, "%s: %s", parsed->heading.name, nnqp_message(solver));
    (o->format == RESULT_JSON ? survey_write_json : survey_write_text)(out, &parsed->reading,
                                                                       planned ? &chosen : NULL);
    nnqp_solver_free(solver);
    return planned;
}

exit_code command_info(const options *o, const read_settings *reading_settings)
{
    inputs problems;
    destination out = {0};
    bool going = inputs_open(&problems, o, reading_settings) &&
                 destination_open(&out, o->output, RESULT_TEXT);
    bool any_error = false, any_described = false;
    text_buffer text = {0};
    for (input next; going && inputs_next(&problems, false, &next);) {
        parsed_input parsed;
        input_parse(&next, &parsed);
        buffer_clear(&text);
        if (show_reading(&parsed)) {
            buffer_add(&text, any_described && o->format == RESULT_TEXT ? "\n" : "");
            any_error = !describe(o, &parsed, &text) || any_error;
            any_described = true;
            reading_free(&parsed.reading);
        } else {
            any_error = true;
            if (o->format == RESULT_JSON)
                result_write_json(&text, &parsed.heading);
        }
        going = destination_write(&out, &text);
    }
    buffer_free(&text);
    going = going && !problems.broken;
    inputs_close(&problems);
    const bool written = destination_close(&out, going && any_described);
    return going && written && !any_error ? EXIT_OK : EXIT_ERROR;
}
