/* nnqp convert. */
#include "cli/commands.h"
#include "cli/destination.h"
#include "cli/inputs.h"
#include "cli/usage.h"
#include "formats/code/code.h"
#include "formats/io/span.h"
#include "formats/write.h"
#include "src/form/stacked.h"

static bool write_standard_output(const nnqp_problem *problem)
{
    text_buffer json = {0};
    failure why;
    destination out;
    bool written = destination_open(&out, NULL, RESULT_TEXT);
    if (problem_to_json(problem, &json, &why) != NNQP_OK) {
        console_say(MESSAGE_ERROR, "%s", why.message);
        written = false;
    }
    written = written && destination_write(&out, &json);
    buffer_free(&json);
    return destination_close(&out, written) && written;
}

static bool write_file(const nnqp_problem *problem, const char *path, bool single)
{
    text_buffer notes = {0};
    failure why;
    const bool written =
        (is_code_path(path) ? code_write(problem, path, single, &notes, &why)
                            : write_problem(problem, path, &notes, &why)) == NNQP_OK;
    for (span rest = span_of(written && notes.data ? notes.data : ""); rest.at < rest.end;) {
        const span note = span_next_line(&rest);
        console_say(MESSAGE_WARNING, "%s: %.*s", path, (int)span_length(note), note.at);
    }
    if (!written)
        console_say(MESSAGE_ERROR, "%s", why.message);
    buffer_free(&notes);
    return written;
}

exit_code command_convert(const options *o, const read_settings *reading_settings)
{
    reading from = {0};
    if (!read_only_problem(o, reading_settings, &from))
        return EXIT_ERROR;
    nnqp_problem *stacked = NULL;
    failure why;
    bool written = false;
    if (o->settings.form != NNQP_FORM_AUTO &&
        stacked_qp(from.problem, o->settings.form, &stacked, &why) != NNQP_OK) {
        console_say(MESSAGE_ERROR, "%s: %s", from.problem->name, why.message);
    } else {
        const nnqp_problem *problem = stacked ? stacked : from.problem;
        written = is_standard_stream(o->output)
                      ? write_standard_output(problem)
                      : write_file(problem, o->output, o->single_precision);
    }
    nnqp_problem_free(stacked);
    reading_free(&from);
    return written ? EXIT_OK : EXIT_ERROR;
}
