/* Whether the parts of a command line make sense together. */
#ifndef CLI_USAGE_H
#define CLI_USAGE_H

#include "cli/options.h"

#include <sys/stat.h>

/* Give each operand its role, choose the output format, and refuse what cannot be meant. */
nnqp_code usage_settle(options *o, failure *why);

/* `extensions` is as in "jsonl|ndjson". Case and a last .gz are ignored. */
bool has_extension(const char *path, const char *extensions);
bool names_gzip(const char *path);
bool is_standard_stream(const char *path);

/* The files that --set, --subject-to and --predict read. Some of them are NULL. */
int option_file_count(const options *o);
const char *option_file(const options *o, int k);

/* Whether `path`, which may be NULL or "-" for standard input, leads to that very file. */
bool is_file(const char *path, const struct stat *file);

#endif
