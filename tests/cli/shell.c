#include "tests/cli/shell.h"

#include "formats/io/input.h"
#include "formats/io/output.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static char folder[] = "/tmp/nnqp-test-XXXXXX";
static text_buffer printed, said;

void put_file(const char *path, const char *text)
{
    cr_assert_eq(output_write_whole(path, text, strlen(text), NULL), NNQP_OK);
}

void scratch_enter(void)
{
    cr_assert(mkdtemp(folder) && chdir(folder) == 0);
    /* x = (0.25, 1.75), y = 1.5 and the objective is -6.125. */
    put_file("optimal.json", "{\"P\": [[2, 0], [0, 2]], \"q\": [-2, -5], \"A\": [[1, 1]], "
                             "\"u\": [2], \"lb\": 0}\n");
    /* Only `sum` and the upper bounds of a and b conflict. */
    put_file("infeasible.json",
             "{\"P\": [[1, 0, 0], [0, 1, 0], [0, 0, 1]], \"q\": [0, 0, 0], \"ub\": 1, "
             "\"A\": [[1, 0, 1], [1, 1, 0]], \"l\": [0, 5], \"row_names\": [\"bystander\", "
             "\"sum\"], \"variable_names\": [\"a\", \"b\", \"c\"]}\n");
    put_file("unbounded.json", "{\"P\": [[1, 0], [0, 0]], \"q\": [0, -1], \"lb\": 0}\n");
    put_file("nonconvex.json",
             "{\"P\": [[1, 0], [0, -1]], \"q\": [0, 0], \"lb\": -1, \"ub\": 1}\n");
    put_file("error.json", "{\"P\": [[1, 0], [0]], \"q\": [0, 0]}\n");
}

static int run_bash(const char *script, const char *argument)
{
    const pid_t child = fork();
    if (child == 0) {
        execlp("bash", "bash", "-o", "pipefail", "-c", script, "bash", argument, (char *)NULL);
        _exit(EXIT_FAILURE);
    }
    int status = 0;
    return child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status)
               ? WEXITSTATUS(status)
               : -1;
}

void scratch_leave(void)
{
    run_bash("rm -rf -- \"$1\"", folder);
    buffer_free(&printed);
    buffer_free(&said);
}

ending shell(const char *command)
{
    const int code = run_bash("eval \"$1\" </dev/null >.out 2>.err", command);
    buffer_free(&printed);
    buffer_free(&said);
    cr_assert_eq(input_read_whole(".out", &printed, NULL), NNQP_OK);
    cr_assert_eq(input_read_whole(".err", &said, NULL), NNQP_OK);
    /* A sanitizer ends the process with the code of an ordinary error. */
    cr_assert(!strstr(said.data, "Sanitizer"), "%s\n%s", command, said.data);
    return (ending){code, printed.data, said.data};
}

ending expect_output(const char *command, int code, const char *out)
{
    const ending e = shell(command);
    cr_expect_eq(e.code, code, "%s\nexits %d, not %d\n%s%s", command, e.code, code, e.out, e.err);
    if (out)
        cr_expect_str_eq(e.out, out, "%s\nprints\n%s\nnot\n%s", command, e.out, out);
    return e;
}

void expect_within(const char *text, const char *part)
{
    cr_expect(strstr(text, part), "there is no '%s' in\n%s", part, text);
}

void expect_refusal(const char *command, int code, const char *part)
{
    expect_within(expect_output(command, code, "").err, part);
}

static bool next_number(const char **text, double *value)
{
    char *end = NULL;
    *text += strspn(*text, " \t\n,[]");
    *value = strtod(*text, &end);
    const bool found = end != *text;
    *text = end;
    return found;
}

void expect_numbers(const char *command, int code, const char *numbers)
{
    const char *all = expect_output(command, code, NULL).out, *out = all, *rest = numbers;
    bool same = true;
    for (double got = 0, wanted = 0; same && next_number(&rest, &wanted);)
        same = next_number(&out, &got) &&
               (isnan(wanted) ? isnan(got) : fabs(got - wanted) <= 1e-9 * (1 + fabs(wanted)));
    cr_expect(same && !out[strspn(out, " \t\n,[]")], "%s\nprints\n%s\nnot\n%s", command, all,
              numbers);
}
