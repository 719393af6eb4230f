/* Reading files that a test writes, and comparing the problem with a line of text. */
#ifndef TESTS_FORMATS_FILES_H
#define TESTS_FORMATS_FILES_H

#include "formats/io/buffer.h"
#include "formats/source.h"

#include <criterion/criterion.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* A suite's .init and .fini: each test works in a new folder of its own. */
void enter_scratch(void);
void leave_scratch(void);

void put_bytes(const char *path, const void *bytes, size_t count);

/* A backquote in the text is written as a double quote. */
void put_file(const char *path, const char *text);

/* `options` are words of a command line, or NULL; `path` may be NULL. */
nnqp_code read_with(const char *path, const char *options, reading *out, failure *why);

/* The problem's JSON without its format, name, quotes and layout: "P:[[2]],q:[1],r:0". */
void summarise(const nnqp_problem *problem, text_buffer *out);

/* `outcome` is the summary, then " ~" and part of each warning; or "!" and part of the error. */
void expect_outcome(const char *path, const char *options, const char *outcome);

typedef struct {
    const char *text, *outcome, *options;
} example;

/* Write each example to `path` and read it. If its options name the path, it is only a part. */
void expect_examples(const char *path, const example *examples, size_t count);
#define EXPECT_EXAMPLES(path, examples) expect_examples((path), (examples), COUNT(examples))

#endif
