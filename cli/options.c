/* The words of the command line. Long options may not be shortened, since every shortening that
 * worked once would have to work for good. usage.c judges the whole. */
#include "cli/options.h"

#include "cli/usage.h"
#include "formats/io/number.h"
#include "formats/io/spelling.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* More jobs or threads than this are a slip of the finger. */
enum { MOST_AT_ONCE = 1024 };

const char *const command_names[] = {"solve", "stream", "check", "convert",
                                     "info",  "fit",    "path",  NULL};

enum {
    SOLVE = 1 << COMMAND_SOLVE | 1 << COMMAND_FIT,
    STREAM = 1 << COMMAND_STREAM,
    CHECK = 1 << COMMAND_CHECK,
    CONVERT = 1 << COMMAND_CONVERT,
    INFO = 1 << COMMAND_INFO,
    PATH = 1 << COMMAND_PATH,
    SOLVING = SOLVE | STREAM | PATH,
    EVERY = SOLVING | CHECK | CONVERT | INFO
};

typedef enum {
    OPTION_HELP,
    OPTION_VERSION,
    OPTION_VERBOSE,
    OPTION_QUIET,
    OPTION_INTERCEPT,
    OPTION_EXPLAIN,
    OPTION_RELAX,
    OPTION_RESUME,
    OPTION_SET, /* from here on they take a value */
    OPTION_RESPONSE,
    OPTION_CONVENTION,
    OPTION_WARM_START,
    OPTION_OUTPUT,
    OPTION_TRACE,
    OPTION_FORMAT,
    OPTION_PRINT,
    OPTION_TABLE,
    OPTION_FORM,
    OPTION_ENGINE,
    OPTION_GUESS,
    OPTION_EPS_ABS,
    OPTION_EPS_REL,
    OPTION_TIME_LIMIT,
    OPTION_MAX_ITERATIONS,
    OPTION_THREADS,
    OPTION_JOBS,
    OPTION_SHARD,
    OPTION_VARY,
    OPTION_STEPS,
    OPTION_PRECISION,
    OPTION_COUNT
} option;

static const struct {
    const char *name;
    char letter;
    int commands;
    const char *choices[7]; /* in the order of their enumeration; "" is no choice */
} known[OPTION_COUNT] = {
    [OPTION_HELP] = {"--help", 'h', EVERY, {0}},
    [OPTION_VERSION] = {"--version", 0, EVERY, {0}},
    [OPTION_VERBOSE] = {"--verbose", 'v', EVERY, {0}},
    [OPTION_QUIET] = {"--quiet", 'q', EVERY, {0}},
    [OPTION_INTERCEPT] = {"--intercept", 0, EVERY, {0}},
    [OPTION_EXPLAIN] = {"--explain", 0, SOLVE | STREAM, {0}},
    [OPTION_RELAX] = {"--relax", 0, SOLVE | STREAM, {0}},
    [OPTION_RESUME] = {"--resume", 0, SOLVE, {0}},
    [OPTION_SET] = {"--set", 0, EVERY, {0}},
    [OPTION_RESPONSE] = {"--response", 0, EVERY, {0}},
    [OPTION_CONVENTION] = {"--convention", 0, EVERY, {0}},
    [OPTION_WARM_START] = {"--warm-start", 0, SOLVE | STREAM, {0}},
    [OPTION_OUTPUT] = {"--output", 'o', EVERY, {0}},
    [OPTION_TRACE] = {"--trace", 0, SOLVE | STREAM, {0}},
    [OPTION_FORMAT] = {"--format", 0, EVERY & ~CONVERT, {"text", "json", "csv", "tsv"}},
    [OPTION_PRINT] = {"--print", 0, SOLVING, {"", "x", "y", "z", "objective", "status", "fit"}},
    [OPTION_TABLE] = {"--table", 0, SOLVE | STREAM, {"auto", "problems", "values"}},
    [OPTION_FORM] = {"--form", 0, EVERY & ~CHECK, {"auto", "direct", "slack", "qr", "nullspace"}},
    [OPTION_ENGINE] = {"--engine", 0, SOLVING | INFO, {"auto", "classic", "block", "sparse"}},
    [OPTION_GUESS] = {"--guess", 0, SOLVING | INFO, {"auto", "none", "gradient", "interior"}},
    [OPTION_EPS_ABS] = {"--eps-abs", 0, EVERY & ~CONVERT, {0}},
    [OPTION_EPS_REL] = {"--eps-rel", 0, EVERY & ~CONVERT, {0}},
    [OPTION_TIME_LIMIT] = {"--time-limit", 0, SOLVING, {0}},
    [OPTION_MAX_ITERATIONS] = {"--max-iterations", 0, SOLVING, {0}},
    [OPTION_THREADS] = {"--threads", 0, SOLVING | INFO, {0}},
    [OPTION_JOBS] = {"--jobs", 'j', SOLVE, {0}},
    [OPTION_SHARD] = {"--shard", 0, SOLVE | CHECK, {0}},
    [OPTION_VARY] = {"--vary", 0, PATH, {0}},
    [OPTION_STEPS] = {"--steps", 0, PATH, {0}},
    [OPTION_PRECISION] = {"--precision", 0, CONVERT, {"double", "single"}},
};

/* The one of `words` that a slip or two of the finger turns into `typed`, or NULL. */
static const char *nearest_word(const char *typed, const char *const *words, int count)
{
    const char *nearest = NULL;
    int least = (strlen(typed) > 3 ? 3 : 2) * EDIT_COST;
    for (int k = 0; k < count; k++) {
        const int distance = spelling_distance(typed, words[k]);
        if (distance < least && distance < (int)strlen(words[k]) * EDIT_COST) {
            least = distance;
            nearest = words[k];
        }
    }
    return nearest;
}

static int choice_count(option which)
{
    int count = 0;
    while (count < (int)(sizeof known->choices / sizeof *known->choices) &&
           known[which].choices[count])
        count++;
    return count;
}

static nnqp_code read_choice(option which, const char *word, int *choice, failure *why)
{
    const char *const *choices = known[which].choices;
    const int count = choice_count(which);
    for (*choice = 0; *choice < count; ++*choice)
        if (strcmp(word, choices[*choice]) == 0)
            return NNQP_OK;
    text_buffer list = {0};
    for (int k = choices[0][0] ? 0 : 1; k < count; k++)
        buffer_printf(&list, "%s%s", !list.length ? "" : k + 1 < count ? ", " : " or ", choices[k]);
    const char *meant = nearest_word(word, choices, count);
    if (meant)
        buffer_printf(&list, "; did you mean %s?", meant);
    failure_set(why, NNQP_INVALID, "%s cannot be '%s': it takes %s", known[which].name, word,
                list.failed ? "another value" : list.data);
    buffer_free(&list);
    return NNQP_INVALID;
}

static nnqp_code take_choice(options *o, option which, const char *word, failure *why)
{
    int choice = 0;
    if (read_choice(which, word, &choice, why) != NNQP_OK)
        return NNQP_INVALID;
    o->format_given = o->format_given || which == OPTION_FORMAT;
    if (which == OPTION_FORMAT)
        o->format = choice;
    else if (which == OPTION_PRINT)
        o->print = choice;
    else if (which == OPTION_TABLE)
        o->table = choice;
    else if (which == OPTION_FORM)
        o->settings.form = choice;
    else if (which == OPTION_ENGINE)
        o->settings.engine = choice;
    else if (which == OPTION_PRECISION)
        o->single_precision = choice;
    else
        o->settings.guess = choice;
    return NNQP_OK;
}

static bool is_whole(const char *from, const char *to, double least, double most, double *value)
{
    return number_parse(from, to, value) && *value >= least && *value <= most &&
           *value == floor(*value);
}

static nnqp_code take_amount(option which, const char *word, double most, double *out, failure *why)
{
    if (number_parse(word, word + strlen(word), out) && *out >= 0 && *out <= most)
        return NNQP_OK;
    return FAIL_INVALID(why, "%s takes a number of at least 0, not '%s'", known[which].name, word);
}

static nnqp_code take_iterations(options *o, const char *word, failure *why)
{
    if (is_whole(word, word + strlen(word), 0, INFINITY, &o->settings.max_iterations))
        return NNQP_OK;
    return FAIL_INVALID(why, "--max-iterations takes a whole number of at least 0, not '%s'", word);
}

static nnqp_code take_threads(option which, const char *word, int *out, failure *why)
{
    double count = 0;
    if (strcmp(word, "auto") != 0 && !is_whole(word, word + strlen(word), 0, MOST_AT_ONCE, &count))
        return FAIL_INVALID(why, "%s takes auto or a whole number up to %d, not '%s'",
                            known[which].name, MOST_AT_ONCE, word);
    *out = (int)count;
    return NNQP_OK;
}

static nnqp_code take_shard(options *o, const char *word, failure *why)
{
    const char *slash = strchr(word, '/');
    double shard = 0, count = 0;
    if (!slash || !is_whole(slash + 1, slash + strlen(slash), 1, INT_MAX, &count) ||
        !is_whole(word, slash, 1, count, &shard))
        return FAIL_INVALID(why, "--shard takes K/N with K from 1 to N, as in 2/8, not '%s'", word);
    o->shard = (int)shard - 1;
    o->shard_count = (int)count;
    return NNQP_OK;
}

/* A key may hold a name with = or : in it, and a number cannot. */
static nnqp_code take_range(options *o, const char *word, failure *why)
{
    const char *equals = strrchr(word, '='), *colon = equals ? strchr(equals, ':') : NULL;
    varied_key *v = &o->vary;
    if (v->key)
        return FAIL_INVALID(why, "a path has one parameter, but --vary is given twice");
    if (!colon || equals == word || !number_parse(equals + 1, colon, &v->from) ||
        !number_parse(colon + 1, colon + strlen(colon), &v->to) || isnan(v->from) || isnan(v->to))
        return FAIL_INVALID(why, "--vary takes KEY=FROM:TO, as in lasso=0:inf, not '%s'", word);
    v->key = strndup(word, (size_t)(equals - word));
    return v->key ? NNQP_OK : FAIL_MEMORY(why);
}

static nnqp_code take_steps(options *o, const char *word, failure *why)
{
    double count = 0;
    if (!is_whole(word, word + strlen(word), 2, INT_MAX, &count))
        return FAIL_INVALID(why, "--steps takes a whole number of at least 2, not '%s'", word);
    o->steps = (int)count;
    return NNQP_OK;
}

static nnqp_code take_number(options *o, option which, const char *word, failure *why)
{
    switch (which) {
    case OPTION_EPS_ABS:
        return take_amount(which, word, DBL_MAX, &o->settings.eps.absolute, why);
    case OPTION_EPS_REL:
        return take_amount(which, word, DBL_MAX, &o->settings.eps.relative, why);
    case OPTION_TIME_LIMIT:
        return take_amount(which, word, INFINITY, &o->settings.time_limit, why);
    case OPTION_MAX_ITERATIONS:
        return take_iterations(o, word, why);
    case OPTION_THREADS:
        return take_threads(which, word, &o->settings.threads, why);
    case OPTION_JOBS:
        return take_threads(which, word, &o->jobs, why);
    case OPTION_VARY:
        return take_range(o, word, why);
    case OPTION_STEPS:
        return take_steps(o, word, why);
    default:
        return take_shard(o, word, why);
    }
}

static nnqp_code take_value(options *o, option which, const char *word, failure *why)
{
    const char **const texts[OPTION_COUNT] = {
        [OPTION_SET] = o->sets + o->reading.set_count,
        [OPTION_RESPONSE] = &o->reading.response,
        [OPTION_CONVENTION] = &o->reading.convention,
        [OPTION_WARM_START] = &o->warm_start,
        [OPTION_OUTPUT] = &o->output,
        [OPTION_TRACE] = &o->trace,
    };
    if (!word || !word[0])
        return FAIL_INVALID(why, "%s needs a value", known[which].name);
    if (known[which].choices[0])
        return take_choice(o, which, word, why);
    if (!texts[which])
        return take_number(o, which, word, why);
    *texts[which] = word;
    o->reading.set_count += which == OPTION_SET;
    return NNQP_OK;
}

static void take_flag(options *o, option which)
{
    bool *const flags[OPTION_SET] = {
        [OPTION_HELP] = &o->help,
        [OPTION_VERSION] = &o->version,
        [OPTION_INTERCEPT] = &o->reading.intercept,
        [OPTION_EXPLAIN] = &o->explain,
        [OPTION_RELAX] = &o->relax,
        [OPTION_RESUME] = &o->resume,
    };
    if (flags[which])
        *flags[which] = true;
    else
        o->verbosity = which == OPTION_QUIET ? VERBOSITY_QUIET : VERBOSITY_DETAILED;
}

static void refuse_option(const char *word, failure *why)
{
    enum { LONGEST_GUESS = 40 };
    char typed[LONGEST_GUESS];
    const size_t length = strcspn(word, "="), dashes = strspn(word, "-");
    snprintf(typed, sizeof typed, "%.*s", (int)(length - dashes), word + dashes);
    const char *names[OPTION_COUNT], *meant = NULL;
    for (int k = OPTION_COUNT - 1; k >= 0; k--) {
        names[k] = known[k].name + 2;
        if (strlen(typed) > 2 && strncmp(typed, names[k], strlen(typed)) == 0)
            meant = names[k];
    }
    meant = meant ? meant : nearest_word(typed, names, OPTION_COUNT);
    failure_set(why, NNQP_INVALID, "unknown option %.*s%s%s%s", (int)length, word,
                meant ? "; did you mean --" : "", meant ? meant : "", meant ? "?" : "");
}

/* As in -vv, which means no more than -v. */
static bool is_repeated(const char *letters)
{
    return !letters[strspn(letters, (char[]){letters[0], '\0'})];
}

/* OPTION_COUNT if there is none. *attached is the value in --jobs=2 or -j2, or NULL. A word that is
 * a long option but for a dash, such as -output, is no letter with a value. */
static option find_option(const char *word, const char **attached)
{
    const size_t length = strcspn(word, "=");
    option which = OPTION_COUNT;
    for (option k = 0; k < OPTION_COUNT; k++) {
        const char *name = known[k].name + (word[1] != '-');
        if (strlen(name) == length && strncmp(word, name, length) == 0) {
            *attached = word[length] ? word + length + 1 : NULL;
            return word[1] == '-' ? k : OPTION_COUNT;
        }
        if (word[1] == known[k].letter && (k >= OPTION_SET || is_repeated(word + 1))) {
            which = k;
            *attached = k >= OPTION_SET && word[2] ? word + 2 : NULL;
        }
    }
    return which;
}

/* Take the option at words[*at], and its value. */
static nnqp_code take_option(options *o, char *const *words, int *at, bool *given, failure *why)
{
    const char *value = NULL;
    const option which = find_option(words[*at], &value);
    if (which >= OPTION_COUNT) {
        refuse_option(words[*at], why);
        return NNQP_INVALID;
    }
    given[which] = true;
    if (which < OPTION_SET) {
        take_flag(o, which);
        return value ? FAIL_INVALID(why, "%s takes no value", known[which].name) : NNQP_OK;
    }
    const char *next = words[*at + 1];
    if (!value && next && strncmp(next, "--", 2) != 0)
        value = words[++*at];
    return take_value(o, which, value, why);
}

/* The first word that is no option is a command, or else a file to solve. */
static nnqp_code take_first_word(options *o, const char *word, failure *why)
{
    if (strcmp(word, "help") == 0) {
        o->help = true;
        return NNQP_OK;
    }
    for (o->command = 0; o->command < COMMAND_NONE; o->command++)
        if (strcmp(word, command_names[o->command]) == 0)
            return NNQP_OK;
    const char *meant = nearest_word(word, command_names, COMMAND_NONE);
    if (meant && !strpbrk(word, "./") && access(word, F_OK) != 0)
        return FAIL_INVALID(why, "'%s' is no command and no file; did you mean %s?", word, meant);
    o->command = COMMAND_SOLVE;
    o->paths[o->path_count++] = word;
    return NNQP_OK;
}

static nnqp_code take_words(options *o, int count, char *const *words, bool *given, failure *why)
{
    bool only_files = false;
    nnqp_code code = NNQP_OK;
    for (int at = 1; code == NNQP_OK && at < count; at++) {
        const char *word = words[at];
        if (!only_files && strcmp(word, "--") == 0)
            only_files = true;
        else if (!only_files && word[0] == '-' && word[1])
            code = take_option(o, words, &at, given, why);
        else if (!only_files && o->command == COMMAND_NONE)
            code = take_first_word(o, word, why);
        else
            o->paths[o->path_count++] = word;
    }
    return code;
}

nnqp_code options_parse(options *out, int count, char *const *words, failure *why)
{
    *out = (options){.command = COMMAND_NONE,
                     .verbosity = VERBOSITY_NORMAL,
                     .settings = settings_default(),
                     .paths = calloc((size_t)count + 1, sizeof *out->paths),
                     .sets = calloc((size_t)count + 1, sizeof *out->sets)};
    if (!out->paths || !out->sets)
        return FAIL_MEMORY(why);
    out->reading.sets = out->sets;
    bool given[OPTION_COUNT] = {false};
    const nnqp_code code = take_words(out, count, words, given, why);
    if (code != NNQP_OK || out->help || out->version)
        return code;
    if (out->command == COMMAND_NONE)
        out->command = COMMAND_SOLVE;
    for (option k = 0; k < OPTION_COUNT; k++)
        if (given[k] && !(known[k].commands & 1 << out->command))
            return FAIL_INVALID(why, "%s is not an option of %s", known[k].name,
                                command_names[out->command]);
    return usage_settle(out, why);
}

void options_free(options *o)
{
    free((void *)o->paths);
    free((void *)o->sets);
    free(o->vary.key);
}
