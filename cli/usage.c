#include "cli/usage.h"

#include "formats/code/code.h"
#include "formats/io/span.h"
#include "formats/result/gathered.h"
#include "formats/write.h"
#include "src/plan/table.h"

#include <string.h>
#include <strings.h>

bool has_extension(const char *path, const char *extensions)
{
    return span_is_any(path_extension(path), extensions);
}

bool names_gzip(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, ".gz") == 0;
}

bool is_standard_stream(const char *path)
{
    return path && strcmp(path, "-") == 0;
}

static nnqp_code settle_operands(options *o, failure *why)
{
    static const char *const forms[] = {"solve FILE...",
                                        "stream FILE",
                                        "check FILE RESULT",
                                        "convert IN OUT",
                                        "info FILE...",
                                        "fit TABLE --response NAME",
                                        "path FILE --vary KEY=FROM:TO"};
    const char **last = o->command == COMMAND_CHECK                   ? &o->checked
                        : o->command == COMMAND_CONVERT && !o->output ? &o->output
                                                                      : NULL;
    if (last && o->path_count > 0)
        *last = o->paths[--o->path_count];
    const bool takes_one =
        o->command == COMMAND_STREAM || o->command == COMMAND_CONVERT || o->command == COMMAND_PATH;
    if ((last && !*last) || (o->path_count == 0 && o->reading.set_count == 0))
        return FAIL_INVALID(why, "a file is missing: nnqp %s", forms[o->command]);
    if (takes_one && o->path_count > 1)
        return FAIL_INVALID(why, "there are too many files: nnqp %s", forms[o->command]);
    if (o->command == COMMAND_FIT && !o->reading.response)
        return FAIL_INVALID(why, "the column to fit is missing: nnqp %s", forms[o->command]);
    if (o->command == COMMAND_PATH && !o->vary.key)
        return FAIL_INVALID(why, "the parameter is missing: nnqp %s", forms[o->command]);
    return NNQP_OK;
}

int option_file_count(const options *o)
{
    return o->reading.set_count + o->reading.constraint_count + 1;
}

/* The number of --set KEY=NUMBER is taken for a file that does not exist. */
const char *option_file(const options *o, int k)
{
    if (k < o->reading.set_count) {
        const char *equals = strchr(o->sets[k], '=');
        return equals ? equals + 1 : NULL;
    }
    k -= o->reading.set_count;
    if (k < o->reading.constraint_count)
        return o->constraints[k][0] == '@' ? o->constraints[k] + 1 : NULL;
    return o->reading.predict;
}

static nnqp_code refuse_shared_input(const options *o, failure *why)
{
    int readers = (o->command == COMMAND_STREAM) + is_standard_stream(o->warm_start) +
                  is_standard_stream(o->checked);
    for (int k = 0; k < o->path_count; k++)
        readers += is_standard_stream(o->paths[k]);
    for (int k = 0; k < option_file_count(o); k++)
        readers += is_standard_stream(option_file(o, k));
    if (readers > 1)
        return FAIL_INVALID(why, "standard input can be read only once%s",
                            o->command == COMMAND_STREAM ? ", and stream reads its lines there"
                                                         : "");
    return NNQP_OK;
}

bool is_file(const char *path, const struct stat *file)
{
    struct stat other;
    if (!path || (is_standard_stream(path) ? fstat(0, &other) : stat(path, &other)) != 0)
        return false;
    return other.st_dev == file->st_dev && other.st_ino == file->st_ino;
}

static nnqp_code refuse_overwrite(const options *o, const char *path, failure *why)
{
    struct stat file;
    if (!path || stat(path, &file) != 0 || !S_ISREG(file.st_mode))
        return NNQP_OK;
    bool is_input = is_file(o->checked, &file);
    for (int k = 0; k < o->path_count; k++)
        is_input = is_input || is_file(o->paths[k], &file);
    for (int k = 0; k < option_file_count(o); k++)
        is_input = is_input || is_file(option_file(o, k), &file);
    return is_input ? FAIL_INVALID(why, "%s is an input, and would be overwritten", path) : NNQP_OK;
}

static nnqp_code settle_conversion(const options *o, failure *why)
{
    if (o->settings.form != NNQP_FORM_AUTO && o->settings.form != NNQP_FORM_DIRECT &&
        o->settings.form != NNQP_FORM_SLACK)
        return FAIL_INVALID(why, "convert writes --form direct or --form slack, not %s",
                            form_name(o->settings.form));
    if (o->single_precision && !is_code_path(o->output))
        return FAIL_INVALID(why, "--precision is that of a solver in C, and %s is no NAME.c",
                            o->output);
    if (!is_standard_stream(o->output) && !can_write_problem(o->output) && !is_code_path(o->output))
        return FAIL_INVALID(
            why,
            "%s: the extension must be one of %s, or .c for a solver; - is JSON on standard output",
            o->output, problem_extensions);
    return NNQP_OK;
}

static nnqp_code settle_format(options *o, failure *why)
{
    static const char *const extensions[] = {[RESULT_JSON] = "json|jsonl|ndjson",
                                             [RESULT_CSV] = "csv",
                                             [RESULT_TSV] = "tsv",
                                             [RESULT_MAT] = "mat",
                                             [RESULT_NPZ] = "npz",
                                             [RESULT_NPY] = "npy"};
    if (o->command == COMMAND_STREAM && !o->format_given && !o->reading.predict)
        o->format = RESULT_JSON;
    for (result_format format = RESULT_JSON; o->output && format <= RESULT_NPY; format++)
        if (has_extension(o->output, extensions[format]))
            o->format = format;
    if (o->output && (names_gzip(o->output) || has_extension(o->output, "xls|xlsx|h5|mps|qps|lp")))
        return FAIL_INVALID(
            why, "%s: results are written as .json, .csv, .tsv, .mat, .npz, .npy or text",
            o->output);
    if ((o->command == COMMAND_CHECK || o->command == COMMAND_INFO) && o->format > RESULT_JSON)
        return FAIL_INVALID(why, "%s writes text or json", command_names[o->command]);
    if (o->command == COMMAND_PATH && is_gathered(o->format))
        return FAIL_INVALID(why, "path writes text, json, csv or tsv");
    return NNQP_OK;
}

/* The formats that hold a whole result hold its predictions too. */
static nnqp_code settle_print(options *o, failure *why)
{
    const bool whole = o->format == RESULT_MAT || o->format == RESULT_NPZ;
    if (o->print != PRINT_NOTHING && o->reading.predict)
        return FAIL_INVALID(why, "--print and --predict each replace the report; give one of them");
    if (o->print != PRINT_NOTHING && whole)
        return FAIL_INVALID(why, "--print writes text, which %s cannot hold", o->output);
    if (o->format == RESULT_NPY && o->print > PRINT_Z)
        return FAIL_INVALID(why, "a .npy file holds x, y, z or predictions; .npz holds all");
    if (o->reading.predict && !whole && o->format != RESULT_JSON)
        o->print = PRINT_PREDICTIONS;
    if (o->format == RESULT_NPY && o->print == PRINT_NOTHING)
        o->print = PRINT_X;
    return NNQP_OK;
}

nnqp_code usage_settle(options *o, failure *why)
{
    if (settle_operands(o, why) != NNQP_OK || read_options_check(&o->reading, why) != NNQP_OK ||
        refuse_shared_input(o, why) != NNQP_OK)
        return NNQP_INVALID;
    if (o->command == COMMAND_CONVERT)
        return settle_conversion(o, why);
    if (settings_validate(&o->settings, why) != NNQP_OK)
        return NNQP_INVALID;
    if (is_standard_stream(o->output))
        o->output = NULL;
    if (o->output && o->trace && strcmp(o->output, o->trace) == 0)
        return FAIL_INVALID(why, "-o and --trace both name %s", o->output);
    if (refuse_overwrite(o, o->output, why) != NNQP_OK ||
        refuse_overwrite(o, o->trace, why) != NNQP_OK)
        return NNQP_INVALID;
    if (o->resume && !o->output)
        return FAIL_INVALID(why, "--resume needs -o FILE, to find the results in FILE.partial");
    return settle_format(o, why) == NNQP_OK ? settle_print(o, why) : NNQP_INVALID;
}
