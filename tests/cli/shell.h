/* Run the command as a user does: from a shell, in a scratch folder, with nnqp on the PATH.
 *
 * The folder starts with one small problem for each status, such as optimal.json, and with
 * error.json. $EXAMPLES is docs/examples. */
#ifndef TESTS_CLI_SHELL_H
#define TESTS_CLI_SHELL_H

#include <criterion/criterion.h>

/* Valid until the next command. */
typedef struct {
    int code;
    const char *out, *err;
} ending;

void scratch_enter(void);
void scratch_leave(void);
#define SHELL_SUITE(name) TestSuite(name, .init = scratch_enter, .fini = scratch_leave)

void put_file(const char *path, const char *text);

/* A pipeline has the code of its last failing part. */
ending shell(const char *command);

/* Standard output must be exactly `out`, unless that is NULL. */
ending expect_output(const char *command, int code, const char *out);

/* Standard error must contain `part`, and standard output be empty. */
void expect_refusal(const char *command, int code, const char *part);

/* Standard output must be these numbers, to nine digits, between any separators. */
void expect_numbers(const char *command, int code, const char *numbers);

void expect_within(const char *text, const char *part);

#endif
