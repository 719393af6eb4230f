#include "cli/resume.h"

#include "cli/signals.h"
#include "cli/usage.h"

static bool is_unchanged(const session *s, const char *path)
{
    if (!partial_predates(&s->partial, path))
        return true;
    console_say(MESSAGE_WARNING, "%s is newer than %s, so its problems are solved again", path,
                s->partial.name);
    return false;
}

static bool may_keep_any(const session *s)
{
    bool may = s->partial.earlier.at != NULL;
    for (int k = 0; may && k < option_file_count(s->options); k++)
        may = is_unchanged(s, option_file(s->options, k));
    return may;
}

static bool keep_column(session *s, const parsed_input *parsed, int column, tally *kept)
{
    char spare[COLUMN_NAME_LENGTH];
    const char *name =
        parsed->heading.error ? parsed->heading.name : column_heading(parsed, column, spare).name;
    const size_t before = s->partial.kept;
    nnqp_status status;
    if (!partial_keep(&s->partial, name, &status)) {
        if (s->partial.foreign)
            console_say(MESSAGE_WARNING,
                        "%s has another result in the place of %s, so from there "
                        "all is solved again",
                        s->partial.name, name);
        return false;
    }
    const bool agrees = (status == NNQP_UNSOLVED) == (parsed->heading.error != NULL);
    if (agrees)
        kept->by_status[status]++;
    else
        s->partial.kept = before; /* a missing file may have arrived since */
    return agrees;
}

/* All of its columns, or none. */
static bool keep_input(session *s, const parsed_input *parsed)
{
    const size_t before = s->partial.kept;
    const int columns = parsed->heading.error ? 1 : parsed->reading.problem->d_columns;
    tally kept = {0};
    bool whole = true;
    for (int k = 0; whole && k < columns; k++)
        whole = keep_column(s, parsed, k, &kept);
    if (whole && is_unchanged(s, parsed->heading.file))
        tally_add(&s->delivered, &kept);
    else
        s->partial.kept = before;
    return s->partial.kept > before;
}

static bool settle(session *s)
{
    if (!s->partial.name)
        return true;
    if (interrupted() && s->partial.earlier.at) {
        s->cut_short = true; /* the results not yet looked at stay too */
        return true;
    }
    if (tally_total(&s->delivered) > 0) {
        text_buffer kept = {0};
        tally_describe(&kept, &s->delivered);
        console_say(MESSAGE_NOTE, "kept from %s: %s", s->partial.name, kept.data ? kept.data : "");
        buffer_free(&kept);
    }
    return partial_settle(&s->partial);
}

bool resume_inputs(session *s, inputs *in, parsed_input *first, bool *found)
{
    *found = false;
    const bool offered = may_keep_any(s);
    for (input next; offered && !*found && inputs_next(in, true, &next);) {
        input_parse(&next, first);
        *found = !keep_input(s, first);
        if (!*found)
            reading_free(&first->reading);
    }
    return settle(s);
}

bool resume_columns(session *s, const parsed_input *parsed, long *column, long stride)
{
    if (may_keep_any(s) && is_unchanged(s, parsed->heading.file))
        while (*column < parsed->reading.problem->d_columns &&
               keep_column(s, parsed, (int)*column, &s->delivered))
            *column += stride;
    return settle(s);
}
