/* The words of the command line. Long options may not be shortened, since every shortening that
 * worked once would have to work for good. usage.c judges the whole. */
#include "cli/options.h"

#include "cli/usage.h"
#include "cli/values.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

const char *const command_names[] = {"solve", "stream", "check", "convert",
                                     "info",  "fit",    "path",  NULL};

enum {
    SOLVE = 1 << COMMAND_SOLVE | 1 << COMMAND_FIT,
    STREAM = 1 << COMMAND_STREAM,
    CHECK = 1 << COMMAND_CHECK,
    CONVERT = 1 << COMMAND_CONVERT,
    INFO = 1 << COMMAND_INFO,
    PATH = 1 << COMMAND_PATH,
    REPORTING = SOLVE | STREAM,
    SOLVING = REPORTING | PATH,
    EVERY = SOLVING | CHECK | CONVERT | INFO
};

#define FOR(mask) .commands = (mask)
#define AT(name) .member = offsetof(options, name)

static const option known[] = {
    {"--help", read_flag, FOR(EVERY), AT(help), .letter = 'h'},
    {"--version", read_flag, FOR(EVERY), AT(version)},
    {"--verbose", read_verbose, FOR(EVERY), .letter = 'v', .incidental = true},
    {"--quiet", read_quiet, FOR(EVERY), .letter = 'q', .incidental = true},

    {"--set", read_set, FOR(EVERY), AT(sets)},
    {"--subject-to", read_constraint, FOR(EVERY), AT(constraints)},
    {"--convention", read_text, FOR(EVERY), AT(reading.convention)},
    {"--response", read_text, FOR(EVERY), AT(reading.response)},
    {"--intercept", read_flag, FOR(EVERY), AT(reading.intercept)},
    {"--sheet", read_text, FOR(EVERY), AT(reading.sheet)},
    {"--columns", read_list, FOR(EVERY), AT(reading.columns)},
    {"--drop", read_list, FOR(EVERY), AT(reading.drop)},
    {"--categories", read_list, FOR(EVERY), AT(reading.categories)},
    {"--weights", read_text, FOR(EVERY), AT(reading.weights)},
    {"--missing", read_text, FOR(EVERY), AT(reading.missing)},
    {"--against", read_text, FOR(EVERY), AT(reading.against)},
    {"--shape", read_list, FOR(EVERY), AT(reading.shape)},
    {"--predict", read_text, FOR(REPORTING), AT(reading.predict)},

    {"--form", read_choice, FOR(EVERY & ~CHECK), AT(settings.form),
     .choices = {"auto", "direct", "slack", "qr", "nullspace"}},
    {"--engine", read_choice, FOR(SOLVING | INFO), AT(settings.engine),
     .choices = {"auto", "classic", "block", "sparse", "primal"}},
    {"--guess", read_choice, FOR(SOLVING | INFO), AT(settings.guess),
     .choices = {"auto", "none", "gradient", "interior"}},
    {"--eps-abs", read_tolerance, FOR(EVERY & ~CONVERT), AT(settings.eps.absolute)},
    {"--eps-rel", read_tolerance, FOR(EVERY & ~CONVERT), AT(settings.eps.relative)},
    {"--time-limit", read_seconds, FOR(SOLVING), AT(settings.time_limit)},
    {"--max-iterations", read_iterations, FOR(SOLVING), AT(settings.max_iterations)},
    {"--threads", read_threads, FOR(SOLVING | INFO), AT(settings.threads), .incidental = true},
    {"--warm-start", read_text, FOR(REPORTING), AT(warm_start), .incidental = true},
    {"--explain", read_flag, FOR(REPORTING), AT(explain)},
    {"--relax", read_flag, FOR(REPORTING), AT(relax)},
    {"--jobs", read_threads, FOR(SOLVE), AT(jobs), .letter = 'j', .incidental = true},
    {"--shard", read_shard, FOR(SOLVE | CHECK), AT(shard)},
    {"--resume", read_flag, FOR(SOLVE), AT(resume), .incidental = true},
    {"--vary", read_range, FOR(PATH), AT(vary)},
    {"--steps", read_steps, FOR(PATH), AT(steps)},

    {"--output", read_text, FOR(EVERY), AT(output), .letter = 'o', .incidental = true},
    {"--format", read_choice, FOR(EVERY & ~CONVERT), AT(format),
     .choices = {"text", "json", "csv", "tsv"}},
    {"--print", read_choice, FOR(REPORTING), AT(print),
     .choices = {"", "x", "y", "z", "objective", "status", "fit"}},
    {"--table", read_choice, FOR(REPORTING), AT(table), .choices = {"auto", "problems", "values"}},
    {"--trace", read_text, FOR(REPORTING), AT(trace), .incidental = true},
    {"--precision", read_choice, FOR(CONVERT), AT(single_precision),
     .choices = {"double", "single"}},
};

enum { OPTION_COUNT = sizeof known / sizeof *known };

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

/* NULL if there is none. *attached is the value in --jobs=2 or -j2, or NULL. A word that is a long
 * option but for a dash, such as -output, is no letter with a value. */
static const option *find_option(const char *word, const char **attached)
{
    const size_t length = strcspn(word, "=");
    const option *found = NULL;
    for (const option *k = known; k < known + OPTION_COUNT; k++) {
        const char *name = k->name + (word[1] != '-');
        if (strlen(name) == length && strncmp(word, name, length) == 0) {
            *attached = word[length] ? word + length + 1 : NULL;
            return word[1] == '-' ? k : NULL;
        }
        if (word[1] == k->letter && (takes_value(k) || is_repeated(word + 1))) {
            found = k;
            *attached = takes_value(k) && word[2] ? word + 2 : NULL;
        }
    }
    return found;
}

/* FNV-1a, continued from `hash`. */
static uint64_t hash_text(uint64_t hash, const char *text)
{
    for (; text && *text; text++)
        hash = (hash ^ (unsigned char)*text) * 0x100000001B3;
    return hash;
}

/* Take the option at words[*at], and its value. */
static nnqp_code take_option(options *o, char *const *words, int *at, bool *given, failure *why)
{
    const char *value = NULL;
    const option *found = find_option(words[*at], &value);
    if (!found) {
        refuse_option(words[*at], why);
        return NNQP_INVALID;
    }
    if (!takes_value(found) && value)
        return FAIL_INVALID(why, "%s takes no value", found->name);
    const char *next = words[*at + 1];
    if (takes_value(found) && !value && next && strncmp(next, "--", 2) != 0)
        value = words[++*at];
    if (takes_value(found) && (!value || !value[0]))
        return FAIL_INVALID(why, "%s needs a value", found->name);
    given[found - known] = true;
    o->format_given = o->format_given || found->member == offsetof(options, format);
    if (!found->incidental)
        o->fingerprint += hash_text(hash_text(0, found->name), value);
    return found->read(o, found, value, why);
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
                     .sets = calloc((size_t)count + 1, sizeof *out->sets),
                     .constraints = calloc((size_t)count + 1, sizeof *out->constraints)};
    if (!out->paths || !out->sets || !out->constraints)
        return FAIL_MEMORY(why);
    out->reading.sets = out->sets;
    out->reading.constraints = out->constraints;
    bool given[OPTION_COUNT] = {false};
    const nnqp_code code = take_words(out, count, words, given, why);
    if (code != NNQP_OK || out->help || out->version)
        return code;
    if (out->command == COMMAND_NONE)
        out->command = COMMAND_SOLVE;
    out->reading.fit = out->command == COMMAND_FIT;
    for (int k = 0; k < OPTION_COUNT; k++)
        if (given[k] && !(known[k].commands & 1 << out->command))
            return FAIL_INVALID(why, "%s is not an option of %s", known[k].name,
                                command_names[out->command]);
    return usage_settle(out, why);
}

void options_free(options *o)
{
    free((void *)o->paths);
    free((void *)o->sets);
    free((void *)o->constraints);
    strings_free(&o->lists);
    free(o->vary.key);
}
