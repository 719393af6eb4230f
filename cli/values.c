#include "cli/values.h"

#include "formats/io/number.h"
#include "formats/io/spelling.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <string.h>

/* More jobs or threads than this are a slip of the finger. */
enum { MOST_AT_ONCE = 1024 };

static void *member(options *o, const option *self)
{
    return (char *)o + self->member;
}

const char *nearest_word(const char *typed, const char *const *words, int count)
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

nnqp_code read_flag(options *o, const option *self, const char *word, failure *why)
{
    (void)word, (void)why;
    *(bool *)member(o, self) = true;
    return NNQP_OK;
}

nnqp_code read_quiet(options *o, const option *self, const char *word, failure *why)
{
    (void)self, (void)word, (void)why;
    o->verbosity = VERBOSITY_QUIET;
    return NNQP_OK;
}

nnqp_code read_verbose(options *o, const option *self, const char *word, failure *why)
{
    (void)self, (void)word, (void)why;
    o->verbosity = VERBOSITY_DETAILED;
    return NNQP_OK;
}

nnqp_code read_text(options *o, const option *self, const char *word, failure *why)
{
    (void)why;
    *(const char **)member(o, self) = word;
    return NNQP_OK;
}

/* A repeat adds to the list. */
nnqp_code read_list(options *o, const option *self, const char *word, failure *why)
{
    const char **list = member(o, self);
    text_buffer joined = {0};
    buffer_printf(&joined, "%s%s%s", *list ? *list : "", *list ? "," : "", word);
    const bool fits = !joined.failed && strings_add(&o->lists, joined.data, joined.length);
    buffer_free(&joined);
    if (!fits)
        return FAIL_MEMORY(why);
    *list = o->lists.items[o->lists.count - 1];
    return NNQP_OK;
}

nnqp_code read_set(options *o, const option *self, const char *word, failure *why)
{
    (void)self, (void)why;
    o->sets[o->reading.set_count++] = word;
    return NNQP_OK;
}

nnqp_code read_constraint(options *o, const option *self, const char *word, failure *why)
{
    (void)self, (void)why;
    o->constraints[o->reading.constraint_count++] = word;
    return NNQP_OK;
}

nnqp_code read_choice(options *o, const option *self, const char *word, failure *why)
{
    const char *const *choices = self->choices;
    int count = 0;
    for (; count < MOST_CHOICES && choices[count]; count++) {
        if (strcmp(word, choices[count]) == 0) {
            *(int *)member(o, self) = count;
            return NNQP_OK;
        }
    }
    text_buffer list = {0};
    for (int k = count > 0 && !choices[0][0]; k < count; k++)
        buffer_printf(&list, "%s%s", !list.length ? "" : k + 1 < count ? ", " : " or ", choices[k]);
    const char *meant = nearest_word(word, choices, count);
    if (meant)
        buffer_printf(&list, "; did you mean %s?", meant);
    failure_set(why, NNQP_INVALID, "%s cannot be '%s': it takes %s", self->name, word,
                list.failed ? "another value" : list.data);
    buffer_free(&list);
    return NNQP_INVALID;
}

static bool is_whole(const char *from, const char *to, double least, double most, double *value)
{
    return number_parse(from, to, value) && *value >= least && *value <= most &&
           *value == floor(*value);
}

static nnqp_code read_amount(const option *self, const char *word, double most, double *out,
                             failure *why)
{
    if (number_parse(word, word + strlen(word), out) && *out >= 0 && *out <= most)
        return NNQP_OK;
    return FAIL_INVALID(why, "%s takes a number of at least 0, not '%s'", self->name, word);
}

nnqp_code read_tolerance(options *o, const option *self, const char *word, failure *why)
{
    return read_amount(self, word, DBL_MAX, member(o, self), why);
}

nnqp_code read_seconds(options *o, const option *self, const char *word, failure *why)
{
    return read_amount(self, word, INFINITY, member(o, self), why);
}

nnqp_code read_iterations(options *o, const option *self, const char *word, failure *why)
{
    if (is_whole(word, word + strlen(word), 0, INFINITY, member(o, self)))
        return NNQP_OK;
    return FAIL_INVALID(why, "%s takes a whole number of at least 0, not '%s'", self->name, word);
}

nnqp_code read_threads(options *o, const option *self, const char *word, failure *why)
{
    double count = 0;
    if (strcmp(word, "auto") != 0 && !is_whole(word, word + strlen(word), 0, MOST_AT_ONCE, &count))
        return FAIL_INVALID(why, "%s takes auto or a whole number up to %d, not '%s'", self->name,
                            MOST_AT_ONCE, word);
    *(int *)member(o, self) = (int)count;
    return NNQP_OK;
}

nnqp_code read_steps(options *o, const option *self, const char *word, failure *why)
{
    double count = 0;
    if (!is_whole(word, word + strlen(word), 2, INT_MAX, &count))
        return FAIL_INVALID(why, "%s takes a whole number of at least 2, not '%s'", self->name,
                            word);
    o->steps = (int)count;
    return NNQP_OK;
}

nnqp_code read_shard(options *o, const option *self, const char *word, failure *why)
{
    const char *slash = strchr(word, '/');
    double shard = 0, count = 0;
    if (!slash || !is_whole(slash + 1, slash + strlen(slash), 1, INT_MAX, &count) ||
        !is_whole(word, slash, 1, count, &shard))
        return FAIL_INVALID(why, "%s takes K/N with K from 1 to N, as in 2/8, not '%s'", self->name,
                            word);
    o->shard = (int)shard - 1;
    o->shard_count = (int)count;
    return NNQP_OK;
}

/* A key may hold a name with = or : in it, and a number cannot. */
nnqp_code read_range(options *o, const option *self, const char *word, failure *why)
{
    const char *equals = strrchr(word, '='), *colon = equals ? strchr(equals, ':') : NULL;
    varied_key *v = member(o, self);
    if (v->key)
        return FAIL_INVALID(why, "a path has one parameter, but --vary is given twice");
    if (!colon || equals == word || !number_parse(equals + 1, colon, &v->from) ||
        !number_parse(colon + 1, colon + strlen(colon), &v->to) || isnan(v->from) || isnan(v->to))
        return FAIL_INVALID(why, "--vary takes KEY=FROM:TO, as in lasso=0:inf, not '%s'", word);
    v->key = strndup(word, (size_t)(equals - word));
    return v->key ? NNQP_OK : FAIL_MEMORY(why);
}
