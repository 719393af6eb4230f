#include "tests/formats/files.h"

#include "formats/write.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char scratch[] = "/tmp/nnqp-test-XXXXXX";

void enter_scratch(void)
{
    cr_assert(mkdtemp(scratch) && chdir(scratch) == 0);
}

void leave_scratch(void)
{
    DIR *folder = opendir(scratch);
    for (const struct dirent *e; folder && (e = readdir(folder));)
        unlink(e->d_name);
    if (folder)
        closedir(folder);
    rmdir(scratch);
}

void put_bytes(const char *path, const void *bytes, size_t count)
{
    unlink(path); /* truncating makes some file systems wait for the disk */
    FILE *file = fopen(path, "wb");
    cr_assert(file && fwrite(bytes, 1, count, file) == count && fclose(file) == 0);
}

void put_file(const char *path, const char *text)
{
    text_buffer copy = {0};
    buffer_add(&copy, text);
    for (char *c = copy.data; (c = strchr(c, '`'));)
        *c = '"';
    put_bytes(path, copy.data, copy.length);
    buffer_free(&copy);
}

nnqp_code read_with(const char *path, const char *options, reading *out, failure *why)
{
    enum { MOST_SETS = 8 };
    char words[FAILURE_LENGTH], *rest;
    snprintf(words, sizeof words, "%s", options ? options : "");
    const char *sets[MOST_SETS], *constraints[MOST_SETS];
    read_options chosen = {.sets = sets, .constraints = constraints};
    for (char *word = strtok_r(words, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
        if (strcmp(word, "--intercept") == 0)
            chosen.intercept = true;
        else if (strcmp(word, "--response") == 0)
            chosen.response = strtok_r(NULL, " ", &rest);
        else if (strcmp(word, "--convention") == 0)
            chosen.convention = strtok_r(NULL, " ", &rest);
        else if (strcmp(word, "--subject-to") == 0)
            constraints[chosen.constraint_count++] = strtok_r(NULL, " ", &rest);
        else
            sets[chosen.set_count++] = strtok_r(NULL, " ", &rest);
    }
    read_settings *settings;
    *out = (reading){0};
    nnqp_code code = read_settings_create(&settings, &chosen, why);
    if (code == NNQP_OK)
        code = read_problem(path, settings, out, why);
    read_settings_free(settings);
    return code;
}

void summarise(const nnqp_problem *problem, text_buffer *out)
{
    nnqp_problem unnamed = *problem;
    unnamed.name = NULL;
    text_buffer json = {0};
    cr_assert_eq(problem_to_json(&unnamed, &json, NULL), NNQP_OK);
    bool quoted = false;
    for (const char *c = strchr(json.data, ',') + 1; c < json.data + json.length - 2; c++) {
        quoted = quoted != (*c == '"' && c[-1] != '\\');
        if (*c != '"' && (quoted || (*c != ' ' && *c != '\n')))
            buffer_add_char(out, *c);
    }
    buffer_free(&json);
}

static void expect_problem(const nnqp_problem *problem, const char *outcome)
{
    char wanted[FAILURE_LENGTH], *rest;
    snprintf(wanted, sizeof wanted, "%s", outcome);
    text_buffer got = {0};
    summarise(problem, &got);
    buffer_add(&got, problem->warning_count ? " " : "");
    cr_expect(strcmp(got.data, strtok_r(wanted, "~", &rest)) == 0, "wanted %s\n got %s %s", outcome,
              got.data, problem->warning_count ? problem->warnings[0] : "");
    for (int i = 0; i < problem->warning_count; i++) {
        const char *part = strtok_r(NULL, "~", &rest);
        cr_expect(part && strstr(problem->warnings[i], part), "wanted %s\n got %s", outcome,
                  problem->warnings[i]);
    }
    buffer_free(&got);
}

void expect_outcome(const char *path, const char *options, const char *outcome)
{
    reading r;
    failure why;
    if (read_with(path, options, &r, &why) == NNQP_OK)
        expect_problem(r.problem, outcome);
    else
        cr_expect(outcome[0] == '!' && strstr(why.message, outcome + 1), "wanted %s\n got %s",
                  outcome, why.message);
    reading_free(&r);
}

void expect_examples(const char *path, const example *examples, size_t count)
{
    for (const example *e = examples; e < examples + count; e++) {
        put_file(path, e->text);
        expect_outcome(e->options && strstr(e->options, path) ? NULL : path, e->options,
                       e->outcome);
    }
}
