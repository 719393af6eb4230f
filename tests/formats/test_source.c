#include "formats/io/input.h"
#include "formats/keys/isolated.h"
#include "formats/update.h"
#include "tests/formats/files.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

TestSuite(source, .init = enter_scratch, .fini = leave_scratch);

static const char json[] = "{\n\"P\": 2,\n\"q\": 1}\n", summary[] = "P:[[2]],q:[1],r:0";

static void put_gzip(const char *path, const char *mode, const char *text)
{
    gzFile file = gzopen(path, mode);
    cr_assert(file && gzputs(file, text) >= 0 && gzclose(file) == Z_OK);
}

/* Each problem's name, or its error, joined by bars. */
static void expect_items(const char *path, const char *wanted)
{
    problem_source *source;
    failure why;
    text_buffer got = {0};
    buffer_add(&got, "");
    cr_assert_eq(source_open(&source, path, NULL, &why), NNQP_OK, "%s", why.message);
    for (source_item item; source_next(source, &item);) {
        reading r;
        const bool ok = source_parse(source, &item, &r, &why) == NNQP_OK;
        buffer_printf(&got, "%.30s|", ok ? r.problem->name : why.message);
        reading_free(&r);
    }
    cr_expect(strcmp(got.data, wanted) == 0, "wanted %s\n got %s", wanted, got.data);
    buffer_free(&got);
    source_close(source);
}

Test(source, content_outranks_the_extension)
{
    put_file("p.mat", json);
    expect_outcome("p.mat", NULL, summary);
    put_file("p.json", "min x\nend\n");
    expect_outcome("p.json", NULL, "P:[[0]],q:[1],r:0,lb:[0],variable_names:[x]");
    static const example examples[] = {
        {"hello\n", "!p: the format is not recognised"},
        {"Octave-1-L", "!use save -v7"},
        {"MATLAB 5.0 MAT-file", "!cut short"},
    };
    EXPECT_EXAMPLES("p", examples);
    expect_outcome(".", NULL, "!.: cannot read: Is a directory");
    put_bytes("p", "ab\0\0\0c", 6);
    expect_outcome("p", NULL, "!not text");
}

Test(source, utf16_with_and_without_a_mark)
{
    for (size_t variant = 0; variant < 4; variant++) {
        const size_t big = variant % 2, skipped = variant / 2 * 2;
        char wide[2 * sizeof json] = {0};
        memcpy(wide, big ? "\xFE\xFF" : "\xFF\xFE", 3);
        for (size_t k = 0; json[k]; k++)
            wide[2 + 2 * k + big] = json[k];
        put_bytes("p.json", wide + skipped, sizeof wide - skipped);
        expect_outcome("p.json", NULL, summary);
    }
}

Test(source, gzip_whole_joined_and_cut)
{
    put_gzip("p.json.gz", "w", "{\"P\": 2,\n");
    put_gzip("p.json.gz", "a", "\"q\": 1}");
    expect_outcome("p.json.gz", NULL, summary);
    expect_items("p.json.gz", "p|");
    put_gzip("p.gz", "w", json);
    cr_assert_eq(truncate("p.gz", 20), 0);
    expect_outcome("p.gz", NULL, "!p.gz: the gzip data is cut short");
}

Test(source, a_huge_file_is_refused_unread)
{
    text_buffer start = {0};
    buffer_printf(&start, "NAME\n%100000s", "");
    put_file("p.mps", start.data);
    buffer_free(&start);
    cr_assert_eq(truncate("p.mps", 3LL << 30), 0);
    expect_outcome("p.mps", NULL, "!limit of 2 GiB");
}

Test(source, a_bad_line_spoils_only_itself)
{
    put_file("b", "\uFEFF{`q`:1}\r\n\n{`q`:[1,\n{`q`:1, `name`:`n`}");
    expect_items("b", "b:1|b: line 3: column 9: invalid J|n|");
    put_file("b", "oops\n{`q`:1}\n");
    expect_items("b", "b: line 1: column 1: invalid J|b:2|");
    expect_outcome("b", NULL, "!line 2: expected one problem");
    put_file("b", "{`q`:1}\n\n");
    expect_items("b", "b|");
    put_file("b", "{`P`:\n{`shape`:[1,1], `rows`:0, `cols`:0, `values`:1}\n}");
    expect_items("b", "b|");
}

Test(source, a_pipe_gives_each_line_as_it_comes, .timeout = 10)
{
    static const char line[] = "{\"q\": 1}\n";
    int ends[2];
    cr_assert(pipe(ends) == 0 && dup2(ends[0], STDIN_FILENO) == STDIN_FILENO);
    problem_source *source = NULL;
    source_item item;
    for (long number = 1; number <= 2; number++) {
        cr_assert_eq(write(ends[1], line, sizeof line - 1), sizeof line - 1);
        cr_assert(source || source_open(&source, "-", NULL, NULL) == NNQP_OK);
        cr_assert(source_next(source, &item) && item.line == number && source_may_wait(source));
        source_item_free(&item);
    }
    close(ends[1]);
    cr_expect_not(source_next(source, &item));
    source_close(source);
}

/* `wanted` lists the vectors that change, by number, or is "!" and part of the error. */
static void expect_update(updater *u, const char *line, const char *wanted)
{
    update changes;
    failure why;
    text_buffer got = {0};
    if (updater_read(u, line, strlen(line), &changes, &why) != NNQP_OK) {
        cr_expect(wanted[0] == '!' && strstr(why.message, wanted + 1), "%s", why.message);
        return;
    }
    static const char *const keys[] = {"q", "d",       "l",     "u",    "lb",    "ub",
                                       "r", "weights", "ridge", "soft", "lasso", "smooth"};
    buffer_add(&got, changes.name ? changes.name : "");
    for (nnqp_matrix which = NNQP_P; which <= NNQP_A; which++) {
        const matrix *a = &changes.matrices[which];
        for (int k = 0; k < a->rows * a->cols; k++)
            buffer_printf(&got, " %.*s%g", k == 0, &"PCA"[which],
                          matrix_entry(a, k / a->cols, k % a->cols));
    }
    for (const vector_update *v = changes.vectors; v < changes.vectors + changes.count; v++) {
        buffer_printf(&got, " %s", keys[v->which]);
        for (int i = 0; i < v->length; i++)
            buffer_printf(&got, " %g", v->values[i]);
    }
    cr_expect(strcmp(got.data, wanted) == 0, "wanted %s\n got %s", wanted, got.data);
    buffer_free(&got);
}

Test(source, updates_use_the_keys_of_the_file)
{
    reading r;
    put_file("p", "{`f`:[1,2], `A`:[1,1], `b`:3, `Aeq`:[1,0], `beq`:4, `maximise`:1, "
                  "`variable_names`:[`a`,`b`]}");
    cr_assert_eq(read_with("p", NULL, &r, NULL), NNQP_OK);
    updater *u = updater_create(&r);
    expect_update(u, "{\"b\": 5, \"name\": \"step\"}", "step u 5 4");
    expect_update(u, "{\"b\": 9, \"f\": [1]}", "!f has 1 entry");
    expect_update(u, "{\"beq\": [6]}", " l -inf 6 u 5 6");
    expect_update(u, "{\"f\": {\"b\": 7}, \"lb\": 0}", " q -1 -7 lb 0 0");
    expect_update(u, "{\"lb\": null}", " lb -inf -inf");
    expect_update(u, "{}", "");
    expect_update(u, "{\"H\": 1}", "!H is 1 by 1, but must stay 2 by 2");
    expect_update(u, "{\"H\": [[-1, 0], [0, -2]]}", " P1 0 0 2");
    expect_update(u, "{\"A\": [7, 8]}", " A7 8 1 0");
    expect_update(u, "{\"A\": [9, 9], \"Aeq\": [1, NaN]}", "!Aeq is not a number");
    expect_update(u, "{\"Aeq\": [[2, 3]], \"soft\": 4}", " A7 8 2 3 soft 4 4");
    expect_update(u, "{\"lasso\": {\"b\": 2}, \"smooth\": 3}", " lasso 0 2 smooth 3");
    expect_update(u, "{\"lasso\": -1}", "!is negative");
    expect_update(u, "{\"ridge\": 1}", "!has no ridge");
    expect_update(u, "{\"C\": 1}", "!has no C");
    expect_update(u, "{\"knots\": [1, 2]}", "!knots cannot change");
    expect_update(u, "{\"d\": 1}", "!has no d");
    expect_update(u, "{\"lbb\": 1}", "!nearest known key is \"lb\"");
    expect_update(u, "{\"f\": [1, 2], \"q\": [1, 2]}", "!the same vector");
    expect_update(u, "{\"f\": [1, NaN]}", "!not a number");
    updater_free(u);
    reading_free(&r);
}

static nnqp_code end_as_told(void *context, field_list *out, failure *why)
{
    const int number = *(int *)context;
    if (number > 0)
        raise(number);
    return number < 0 ? FAIL_INVALID(why, "refused")
                      : field_set_number(fields_add(out, "r"), 7, why);
}

Test(source, a_child_hands_back_its_fields_its_refusal_or_its_crash)
{
    int number = 0;
    const isolated_reader child = {end_as_told, &number, 10, "ended"};
    field_list fields = {0};
    failure why;
    cr_assert_eq(read_isolated(&child, &fields, &why), NNQP_OK);
    cr_expect_eq(field_entry(fields_find(&fields, "r"), 0), 7);
    fields_free(&fields);
    for (number = -1; number <= SIGKILL; number += SIGKILL + 1) {
        cr_expect_eq(read_isolated(&child, &fields, &why), NNQP_INVALID);
        cr_expect_str_eq(why.message, number < 0 ? "refused" : "ended");
    }
}
