#include "tests/fuzz/harness.h"

#include "formats/json/fields.h"
#include "formats/model/model.h"
#include "formats/settings.h"
#include "formats/update.h"
#include "formats/write.h"

#include <stdio.h>
#include <stdlib.h>

/* A few bytes can state a huge sparse shape, which is legal and only slows the search. */
enum { LARGEST_SIZE = 300 };

static bool is_small(const field_list *fields)
{
    for (int i = 0; i < fields->count; i++) {
        const field *f = &fields->items[i];
        if (f->numbers.rows > LARGEST_SIZE || f->numbers.cols > LARGEST_SIZE ||
            !is_small(&f->members))
            return false;
        for (int k = 0; strcmp(f->key, "shape") == 0 && k < field_length(f); k++)
            if (field_entry(f, k) > LARGEST_SIZE)
                return false;
    }
    return true;
}

static void require(bool holds, const char *what, const text_buffer *file)
{
    if (holds)
        return;
    fprintf(stderr, "%s:\n%s\n", what, file->data);
    abort();
}

static void check_json(const nnqp_problem *problem)
{
    text_buffer first = {0}, second = {0};
    field_list fields = {0};
    reading again = {0};
    failure why;
    require(problem_to_json(problem, &first, &why) == NNQP_OK &&
                json_read_fields(&first, false, &fields, &why) == NNQP_OK &&
                assemble_problem(&fields, settings_amendments(NULL), &again.problem, &again.keys,
                                 &why) == NNQP_OK &&
                problem_to_json(again.problem, &second, &why) == NNQP_OK,
            why.message, &first);
    require(strcmp(first.data, second.data) == 0, "changed on its way through JSON", &first);
    reading_free(&again);
    fields_free(&fields);
    buffer_free(&first);
    buffer_free(&second);
}

static void check_model(const nnqp_problem *problem, bool lp)
{
    text_buffer file = {0}, notes = {0};
    field_list fields = {0};
    failure why;
    if ((lp ? lp_write : mps_write)(problem, &file, &notes, &why) == NNQP_OK)
        require((lp ? lp_read : mps_read)(span_of_buffer(&file), &fields, &why) == NNQP_OK,
                why.message, &file);
    fields_free(&fields);
    buffer_free(&file);
    buffer_free(&notes);
}

void exercise_fields(field_list *fields, const amendments *amend, const char *line)
{
    reading r = {0};
    failure why;
    if (is_small(fields) && assemble_problem(fields, amend, &r.problem, &r.keys, &why) == NNQP_OK) {
        check_json(r.problem);
        if (!r.problem->least_squares) {
            check_model(r.problem, false);
            check_model(r.problem, true);
        }
        updater *u = line ? updater_create(&r) : NULL;
        update changes;
        if (u)
            updater_read(u, line, strlen(line), &changes, &why);
        updater_free(u);
    }
    reading_free(&r);
    fields_free(fields);
}
