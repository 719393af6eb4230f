/* The targets for what is made of tables: fits, parts that are matched by name, and workbooks.
 * A form feed parts the files of one input. */
#include "tests/fuzz/targets.h"

#include "formats/fit/fit.h"
#include "formats/io/encoding.h"
#include "formats/settings.h"
#include "formats/table/sheet.h"
#include "formats/table/table.h"
#include "formats/table/xlsx.h"
#include "tests/fuzz/harness.h"

static span next_file(span *rest)
{
    const char *feed = rest->at < rest->end ? memchr(rest->at, '\f', span_length(*rest)) : NULL;
    const span file = {rest->at, feed ? feed : rest->end};
    rest->at = feed ? feed + 1 : rest->end;
    return file;
}

static bool decode(span bytes, text_buffer *out)
{
    buffer_add_bytes(out, bytes.at, span_length(bytes));
    return decode_text(out, NULL) == NNQP_OK;
}

static void fit_each_way(span text, span later)
{
    const char *predict = later.at < later.end ? "later" : NULL;
    const read_options ways[] = {
        {.response = "y", .fit = true, .predict = predict},
        {.response = "y",
         .intercept = true,
         .categories = "k*",
         .missing = "drop",
         .predict = predict},
        {.response = "y", .columns = "a,?", .weights = "w", .missing = "drop"},
        {.response = "y",
         .against = "a",
         .shape = "decreasing,convex",
         .missing = "drop",
         .predict = predict},
    };
    for (size_t k = 0; k < sizeof ways / sizeof *ways; k++) {
        field_list fields = {0};
        fit_table *table;
        failure why;
        if (fit_read(text, later, &ways[k], &fields, &table, &why) == NNQP_OK)
            exercise_fields(&fields, settings_amendments(NULL), "{\"C\": [1, 2], \"A\": [1, 2]}");
        fields_free(&fields);
        fit_table_free(table);
    }
}

void fuzz_fit(span bytes)
{
    text_buffer text = {0};
    if (decode(bytes, &text)) {
        span rest = span_of_buffer(&text);
        const span first = next_file(&rest);
        fit_each_way(first, rest);
    }
    buffer_free(&text);
}

void fuzz_parts(span bytes)
{
    static const char *const keys[] = {"C",    "d",  "weights",       "P", "q", "A", "l", "C_eq",
                                       "d_eq", "ub", "variable_names"};
    text_buffer text = {0};
    amendments amend = {.forced = CONVENTION_COUNT};
    bool ok = decode(bytes, &text);
    span rest = span_of_buffer(&text);
    for (size_t k = 0; ok && k < sizeof keys / sizeof *keys; k++) {
        const span file = next_file(&rest);
        const table_request request = {NULL, is_vector_role(role_of_key(keys[k], CONVENTION_NNQP))};
        field *f = file.at < file.end ? fields_add(&amend.sets, keys[k]) : NULL;
        if (f && k == sizeof keys / sizeof *keys - 1)
            for (span names = file; ok && names.at < names.end;) {
                const span name = span_next_line(&names);
                ok = field_add_text(f, name.at, span_length(name), NULL) == NNQP_OK;
            }
        else if (f)
            ok = table_read(file, request, f, &amend.sets, NULL) == NNQP_OK;
    }
    if (ok)
        exercise_fields(&(field_list){0}, &amend, NULL);
    fields_free(&amend.sets);
    buffer_free(&text);
}

/* Checksums keep changes out of an archive's parts, so the bare parts are tried as well. */
void fuzz_workbook(span bytes)
{
    text_buffer table = {0};
    workbook_context book = {.stale = true};
    failure why;
    buffer_add_bytes(&table, bytes.at, span_length(bytes));
    const span strings = next_file(&bytes), styles = next_file(&bytes);
    if (table.data && (xlsx_to_table(&table, NULL, &why) == NNQP_OK ||
                       (read_shared_strings(strings, &book, &why) == NNQP_OK &&
                        read_styles(styles, &book, &why) == NNQP_OK &&
                        sheet_to_table(bytes, &book, &table, &why) == NNQP_OK)))
        fit_each_way(span_of_buffer(&table), span_of(""));
    strings_free(&book.strings);
    free(book.date_styles.items);
    buffer_free(&table);
}
