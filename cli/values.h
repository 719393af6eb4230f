/* An option, and the ways to read its value into `options`. */
#ifndef CLI_VALUES_H
#define CLI_VALUES_H

#include "cli/options.h"

enum { MOST_CHOICES = 7 };

typedef struct option option;

/* `word` is NULL for a flag. */
typedef nnqp_code value_reader(options *o, const option *self, const char *word, failure *why);

struct option {
    const char *name;
    value_reader *read;
    size_t member;                     /* the offset in `options` of what it sets */
    const char *choices[MOST_CHOICES]; /* in the order of their enumeration; "" is no choice */
    int commands;                      /* a bit for each that has it */
    char letter;
    bool incidental; /* results do not depend on it */
};

value_reader read_flag, read_quiet, read_verbose;
value_reader read_text, read_list, read_choice, read_set, read_constraint;
value_reader read_tolerance, read_seconds, read_iterations, read_threads, read_steps;
value_reader read_shard, read_range;

static inline bool takes_value(const option *self)
{
    return self->read != read_flag && self->read != read_quiet && self->read != read_verbose;
}

/* The one of `words` that a slip or two of the finger turns into `typed`, or NULL. */
const char *nearest_word(const char *typed, const char *const *words, int count);

#endif
