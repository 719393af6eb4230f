#include "formats/model/expression.h"

#include "formats/io/number.h"
#include "formats/io/spelling.h"
#include "formats/size_limits.h"

#include <math.h>
#include <stdlib.h>

static int find_variable(const variable_table *v, span name)
{
    return name_index_find(&v->index, v->names, name.at, span_length(name));
}

bool variables_index(variable_table *out, char *const *names, int count, int first_matched)
{
    *out = (variable_table){names, count, first_matched, {0}, calloc((size_t)count, sizeof(bool))};
    for (int j = 0; out->repeated && j < count; j++) {
        const int earlier = find_variable(out, span_of(names[j]));
        if (earlier >= 0)
            out->repeated[earlier] = true;
        else if (!name_index_add(&out->index, names, j))
            return false;
    }
    return out->repeated != NULL;
}

void variables_free(variable_table *variables)
{
    name_index_free(&variables->index);
    free(variables->repeated);
}

static bool matches_any(const variable_table *v, span pattern)
{
    for (int j = v->first_matched; j < v->count; j++)
        if (pattern_matches(pattern, v->names[j]))
            return true;
    return false;
}

static bool is_number(span text)
{
    double value;
    return number_scan(text.at, text.end, &value) == text.end;
}

/* Whether it reads as 2*x or x*2, which as a pattern would match 2020x or x12. */
static bool is_product(const variable_table *v, span text)
{
    const char *star = memchr(text.at, '*', span_length(text));
    if (!star)
        return false;
    span left = {text.at, star}, right = {star, text.end};
    while (span_starts(right, "*"))
        right.at++;
    return right.at < right.end &&
           (is_number(left) ||
            (find_variable(v, left) >= 0 && (is_number(right) || find_variable(v, right) >= 0)));
}

/* Headers hold all sorts of marks, as in 2020Q1, floor-area or species=Adelie. A word between
 * blanks that names variables is one name, whatever tokens it would make. */
static void prefer_whole_word(expression_reader *r)
{
    span rest = {r->t.text.at, r->t.rest.end};
    const span word = span_next_word(&rest);
    if (r->t.kind == LP_NO_MORE || word.end <= r->t.rest.at || is_number(word))
        return;
    const bool pattern = is_pattern(word) && *word.at != '*' && !is_product(r->variables, word);
    if (find_variable(r->variables, word) < 0 && !(pattern && matches_any(r->variables, word)))
        return;
    r->t.kind = LP_NAME;
    r->t.text = word;
    r->t.rest = rest;
}

static bool is_quoted(span text)
{
    return span_length(text) >= 2 && lp_is_quote(*text.at) && text.end[-1] == *text.at;
}

static span unquoted(span text)
{
    return is_quoted(text) ? (span){text.at + 1, text.end - 1} : text;
}

span expression_take_label(expression_reader *r)
{
    prefer_whole_word(r);
    const span text = r->t.text;
    if (r->t.kind != LP_LABEL)
        return (span){text.at, text.at};
    lp_advance(&r->t);
    return unquoted(text);
}

nnqp_code expression_expected(const expression_reader *r, const char *what)
{
    if (r->t.kind == LP_NO_MORE)
        return FAIL_INVALID(r->why, "expected %s, but the constraint ends", what);
    return FAIL_INVALID(r->why, "expected %s, but found \"%.*s\"", what, SHOWN(r->t.text));
}

static nnqp_code add_term(expression_reader *r, int column, double value)
{
    return triplets_add(&r->terms, r->side, column, value) ? NNQP_OK : FAIL_MEMORY(r->why);
}

/* Sets *j to the variable of that name, or to TERM_EACH for a pattern that matches some. */
static nnqp_code look_up(const expression_reader *r, span text, int *j)
{
    const variable_table *v = r->variables;
    const span name = unquoted(text);
    *j = find_variable(v, name);
    if (*j >= 0 && v->repeated[*j])
        return FAIL_INVALID(r->why, "two variables are called \"%.*s\"", SHOWN(name));
    if (*j >= 0)
        return NNQP_OK;
    *j = TERM_EACH;
    if (!is_quoted(text) && lp_is_quote(*text.at))
        return FAIL_INVALID(r->why, "the quote is not closed");
    if (!is_quoted(text) && is_product(v, name))
        return FAIL_INVALID(r->why,
                            "\"%.*s\" is a product or a pattern: put blanks around the * of "
                            "a product, or quotes around a pattern",
                            SHOWN(name));
    if (is_pattern(name) && matches_any(v, name))
        return NNQP_OK;
    const char *nearest = nearest_name(name, v->names, v->count);
    const bool plain = !nearest[strcspn(nearest, " +-^:<>=/,")];
    return FAIL_INVALID(r->why, "%s \"%.*s\"; the nearest name is \"%.100s\"%s",
                        is_pattern(name) ? "no variable matches" : "there is no variable",
                        SHOWN(name), nearest, plain || is_quoted(text) ? "" : ", in quotes");
}

/* An item of sum(...) runs to the next comma or to the closing bracket, so it needs no quotes. */
static void take_whole_item(lp_tokens *t)
{
    if (t->kind == LP_NO_MORE || lp_is_quote(*t->text.at))
        return;
    const char *at = t->text.at;
    for (int open = 0; at < t->rest.end && (open > 0 || (*at != ',' && *at != ')')); at++)
        open += (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
    if (at == t->text.at || at == t->rest.end)
        return;
    t->kind = LP_NAME;
    t->text = span_trim((span){t->text.at, at});
    t->rest.at = at;
}

static nnqp_code mark_item(expression_reader *r, bool *summed)
{
    const variable_table *v = r->variables;
    take_whole_item(&r->t);
    if (r->t.kind != LP_NAME)
        return expression_expected(r, "a name or a pattern");
    int named;
    const nnqp_code code = look_up(r, r->t.text, &named);
    const span item = r->t.text;
    if (code != NNQP_OK && (is_product(v, item) || memchr(item.at, '+', span_length(item))))
        return expression_expected(r, "names or patterns, with commas between");
    if (code != NNQP_OK)
        return code;
    if (named >= 0)
        summed[named] = true;
    for (int j = v->first_matched; named < 0 && j < v->count; j++)
        summed[j] |= pattern_matches(unquoted(r->t.text), v->names[j]);
    lp_advance(&r->t);
    return NNQP_OK;
}

/* After "sum(". A variable that several items match counts once. */
static nnqp_code read_summed(expression_reader *r)
{
    bool *summed = calloc((size_t)r->variables->count, sizeof *summed);
    if (!summed)
        return FAIL_MEMORY(r->why);
    nnqp_code code;
    do
        code = mark_item(r, summed);
    while (code == NNQP_OK && lp_take_mark(&r->t, ","));
    for (int j = 0; code == NNQP_OK && j < r->variables->count; j++)
        code = summed[j] ? add_term(r, j, 1) : NNQP_OK;
    free(summed);
    return code != NNQP_OK || lp_take_mark(&r->t, ")") ? code : expression_expected(r, ")");
}

/* Go on from within the current token. */
static void resume_at(lp_tokens *t, const char *at)
{
    t->rest.at = at;
    lp_advance(t);
}

static bool take_sum_opening(expression_reader *r)
{
    span rest = {r->t.text.at, r->t.rest.end};
    const bool named = !span_is(r->t.text, "sum") && find_variable(r->variables, r->t.text) >= 0;
    if (!span_starts(rest, "sum") || named)
        return false;
    rest = span_trim((span){rest.at + strlen("sum"), rest.end});
    if (!span_starts(rest, "("))
        return false;
    resume_at(&r->t, rest.at + 1);
    return true;
}

static nnqp_code read_bracketed(expression_reader *r)
{
    if (++r->depth > MAX_NESTING)
        return FAIL_INVALID(r->why, "brackets nest deeper than %d levels", MAX_NESTING);
    const nnqp_code code = expression_read(r);
    r->depth--;
    return code != NNQP_OK || lp_take_mark(&r->t, ")") ? code : expression_expected(r, "+, - or )");
}

static nnqp_code read_operand(expression_reader *r)
{
    if (lp_take_mark(&r->t, "("))
        return read_bracketed(r);
    if (r->t.kind != LP_NAME)
        return expression_expected(r, "a variable or a number");
    if (take_sum_opening(r))
        return read_summed(r);
    int j;
    const nnqp_code code = look_up(r, r->t.text, &j);
    if (code != NNQP_OK)
        return code;
    if (j == TERM_EACH && r->each.at && !span_equals(r->each, unquoted(r->t.text)))
        return FAIL_INVALID(r->why, "a constraint may have only one pattern outside sum(...)");
    if (j == TERM_EACH)
        r->each = unquoted(r->t.text);
    lp_advance(&r->t);
    return add_term(r, j, 1);
}

/* A number, a percentage or infinity. */
static bool take_number(expression_reader *r, double *value)
{
    prefer_whole_word(r);
    const bool infinite = r->t.kind == LP_NAME && span_is_any(r->t.text, "inf|infinity") &&
                          find_variable(r->variables, r->t.text) < 0;
    if (r->t.kind != LP_NUMBER && !infinite)
        return false;
    *value = infinite ? INFINITY : r->t.value;
    lp_advance(&r->t);
    if (lp_take_mark(&r->t, "%"))
        *value /= 100;
    return true;
}

/* After a number or an operand a star multiplies; anywhere else it starts a pattern. */
static bool take_times(lp_tokens *t)
{
    const bool found = t->kind == LP_NAME && *t->text.at == '*';
    if (found)
        resume_at(t, t->text.at + 1);
    return found;
}

/* Any run of `* number` and `/ number`. *wants_operand is set if it ends at a star. */
static nnqp_code take_factors(expression_reader *r, double *product, bool *wants_operand)
{
    for (;;) {
        const bool times = take_times(&r->t);
        *wants_operand = times;
        if (!times && !lp_take_mark(&r->t, "/"))
            return NNQP_OK;
        double value;
        *product *= lp_take_signs(&r->t);
        if (!take_number(r, &value))
            return times ? NNQP_OK : expression_expected(r, "a number to divide by");
        if (!times && value == 0)
            return FAIL_INVALID(r->why, "this divides by zero");
        *product = times ? *product * value : *product / value;
    }
}

static nnqp_code read_term(expression_reader *r)
{
    double scale = lp_take_signs(&r->t), number;
    bool wants_operand = true;
    nnqp_code code = NNQP_OK;
    if (take_number(r, &number)) {
        scale *= number;
        code = take_factors(r, &scale, &wants_operand);
        if (r->t.kind == LP_NUMBER)
            prefer_whole_word(r);
    }
    if (code != NNQP_OK)
        return code;
    if (!wants_operand && r->t.kind != LP_NAME && !lp_is_mark(&r->t, "("))
        return add_term(r, TERM_CONSTANT, scale);
    const int first = r->terms.count;
    prefer_whole_word(r);
    code = read_operand(r);
    if (code == NNQP_OK)
        code = take_factors(r, &scale, &wants_operand);
    if (code == NNQP_OK && (wants_operand || lp_is_mark(&r->t, "^")))
        return FAIL_INVALID(r->why, "a constraint must be linear: only a number may multiply");
    for (int k = first; k < r->terms.count; k++)
        r->terms.values[k] *= scale;
    return code;
}

nnqp_code expression_read(expression_reader *r)
{
    nnqp_code code;
    do
        code = read_term(r);
    while (code == NNQP_OK && r->t.kind == LP_SIGN);
    return code;
}
