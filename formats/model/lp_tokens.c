#include "formats/model/lp_tokens.h"

#include "formats/io/number.h"

#include <ctype.h>

enum { LONGEST_NAME = 255 };

/* Those of two words come first. */
static const struct lp_heading {
    const char *first, *second;
    lp_kind kind;
    const char *refusal;
} headings[] = {
    {"subject", "to", LP_ROWS, NULL},
    {"such", "that", LP_ROWS, NULL},
    {"lazy", "constraints|constraint", LP_ROWS, NULL},
    {"user", "cuts|cut", LP_ROWS, NULL},
    {"general", "constraints|constraint", LP_REFUSED, "general constraints"},
    {"nonlinear", "constraints|constraint", LP_REFUSED, "nonlinear constraints"},
    {"scenario", "0", LP_REFUSED, "several scenarios"},
    {"semi", "continuous|integer|integers", LP_REFUSED, "semi-continuous variables"},
    {"min|minimize|minimise|minimum", NULL, LP_MINIMISE, NULL},
    {"max|maximize|maximise|maximum", NULL, LP_MAXIMISE, NULL},
    {"st|s.t.|st.|subjectto", NULL, LP_ROWS, NULL},
    {"bounds|bound", NULL, LP_BOUNDS, NULL},
    {"general|generals|gen|integer|integers|int|binary|binaries|bin", NULL, LP_REFUSED,
     "integer variables"},
    {"semi|semis|semi-continuous", NULL, LP_REFUSED, "semi-continuous variables"},
    {"sos", NULL, LP_REFUSED, "SOS variables"},
    {"gencons|g.c.", NULL, LP_REFUSED, "general constraints"},
    {"pwlobj", NULL, LP_REFUSED, "piecewise linear costs"},
    {"end", NULL, LP_END, NULL},
};
static const struct lp_heading *const headings_end = headings + sizeof headings / sizeof *headings;

const char *lp_refusal(const lp_tokens *t)
{
    return t->heading->refusal;
}

/* CPLEX reads e1, e.1 and ee as the exponent of the number before them. */
bool lp_is_reserved(span name)
{
    for (const struct lp_heading *h = headings; h < headings_end; h++)
        if (span_is_any(name, h->first) && (!h->second || h->kind == LP_ROWS))
            return true;
    const bool exponent =
        span_starts(name, "e") && (span_length(name) == 1 || span_starts(name, "ee") ||
                                   !(isalpha((unsigned char)name.at[1]) || name.at[1] == '_'));
    return exponent || span_is(name, "free") || span_starts(name, "inf") ||
           span_starts(name, "nan");
}

static void skip_blanks_and_comments(lp_tokens *t)
{
    for (span *rest = &t->rest; rest->at < rest->end;) {
        if (*rest->at == '\\' || *rest->at == '\n' || (t->typed && *rest->at == '#')) {
            span_next_line(rest);
            t->line += rest->at < rest->end;
            t->starts_line = true;
        } else if (is_blank(*rest->at)) {
            rest->at++;
        } else {
            return;
        }
    }
}

/* The bracket that closes the one at s.at within the same word, or NULL. */
static const char *closing_bracket(span s)
{
    const char opener = *s.at, closer = opener == '[' ? ']' : ')';
    int open = 0;
    for (const char *at = s.at; at < s.end && at - s.at < LONGEST_NAME && !is_blank(*at); at++) {
        open += (*at == opener) - (*at == closer);
        if (open == 0)
            return at;
    }
    return NULL;
}

/* An index is part of its name, whatever it holds: x[2020-01-01], flow(a,-1). */
static const char *name_end(span s, bool typed)
{
    const char *const enders = typed ? "+-^:<>=\\/,;)" : "+-*^:<>=\\";
    int open = 0;
    for (; s.at < s.end && !is_blank(*s.at); s.at++) {
        if (typed && (span_starts(s, "≤") || span_starts(s, "≥")))
            break;
        if (*s.at >= 'a' || is_digit(*s.at))
            continue;
        const char *closer = *s.at == '[' || *s.at == '(' ? closing_bracket(s) : NULL;
        open += closer ? 0 : (*s.at == '[') - (*s.at == ']');
        if (open < 0 || strchr(enders, *s.at))
            break;
        s.at = closer ? closer : s.at;
    }
    return s.at;
}

/* With its quotes; to the end of the text if the second is missing. */
static const char *quoted_end(span s)
{
    const char *quote = memchr(s.at + 1, *s.at, span_length(s) - 1);
    return quote ? quote + 1 : s.end;
}

/* What follows on the same line. */
static span following(span rest)
{
    while (rest.at < rest.end && is_blank(*rest.at) && *rest.at != '\n')
        rest.at++;
    return rest;
}

static void find_heading(lp_tokens *t)
{
    span next = following(t->rest);
    next.at += span_is(t->text, "semi") && span_starts(t->rest, "-");
    const span second = {next.at, name_end(next, false)};
    if (span_is(second, "free"))
        return;
    for (const struct lp_heading *h = headings; h < headings_end; h++) {
        if (!span_is_any(t->text, h->first) || (h->second && !span_is_any(second, h->second)))
            continue;
        t->heading = h;
        t->kind = h->kind;
        if (h->second)
            t->rest.at = second.end + span_starts((span){second.end, t->rest.end}, ":");
        return;
    }
}

/* A keyword starts its line. One that is compared, or declared free, is a variable. */
static void classify_name(lp_tokens *t)
{
    const span next = following(t->rest);
    t->kind = LP_NAME;
    if (span_starts(next, ":")) {
        t->kind = LP_LABEL;
        t->rest.at = next.at + 1;
    } else if (t->starts_line && !t->typed && !(next.at < next.end && strchr("<>=", *next.at))) {
        find_heading(t);
    }
}

/* The kind and length of the token of punctuation that starts `s`; 0 if there is none. */
static size_t scan_punctuation(span s, bool typed, lp_kind *kind)
{
    static const struct {
        char text[3];
        lp_kind kind;
    } marks[] = {{"->", LP_MARK},    {"+", LP_SIGN},    {"-", LP_SIGN},      {"<=", LP_AT_MOST},
                 {"=<", LP_AT_MOST}, {"<", LP_AT_MOST}, {">=", LP_AT_LEAST}, {"=>", LP_AT_LEAST},
                 {">", LP_AT_LEAST}, {"==", LP_EQUALS}, {"=", LP_EQUALS},    {"[", LP_MARK},
                 {"]", LP_MARK},     {"^", LP_MARK},    {"*", LP_MARK},      {"/", LP_MARK},
                 {":", LP_MARK}};
    if (typed && (span_starts(s, "≤") || span_starts(s, "≥"))) {
        *kind = span_starts(s, "≤") ? LP_AT_MOST : LP_AT_LEAST;
        return strlen("≤");
    }
    if (typed && strchr("*(),;%", *s.at)) {
        *kind = LP_MARK;
        return *s.at != '*';
    }
    for (size_t k = 0; k < sizeof marks / sizeof *marks; k++) {
        if (*s.at == marks[k].text[0] && span_starts(s, marks[k].text)) {
            *kind = marks[k].kind;
            return strlen(marks[k].text);
        }
    }
    return 0;
}

static const char *word_end(const lp_tokens *t)
{
    if (t->typed && lp_is_quote(*t->rest.at))
        return quoted_end(t->rest);
    const char *end = name_end(t->rest, t->typed);
    while (t->spaced && end < t->rest.end && *end == '-')
        end = name_end((span){end + 1, t->rest.end}, false);
    return end;
}

/* NULL unless a number is next. HiGHS labels rows with their MPS names, which may be all digits. */
static const char *number_end(lp_tokens *t)
{
    const char *end = number_scan(t->rest.at, t->rest.end, &t->value);
    const char *word = end && (t->starts_line || t->spaced) ? word_end(t) : NULL;
    const bool label = word && t->starts_line && span_starts((span){word, t->rest.end}, ":");
    return label || (word && t->spaced && word > end) ? NULL : end;
}

void lp_advance(lp_tokens *t)
{
    t->starts_line = t->text.at == NULL;
    skip_blanks_and_comments(t);
    const span rest = t->rest;
    t->kind = LP_NO_MORE;
    t->text = rest;
    if (rest.at == rest.end)
        return;
    const bool numeric = is_digit(*rest.at) || *rest.at == '.';
    const char *number = numeric ? number_end(t) : NULL;
    const size_t punctuation = numeric ? 0 : scan_punctuation(rest, t->typed, &t->kind);
    t->text.end = t->rest.at = number ? number : punctuation ? rest.at + punctuation : word_end(t);
    if (number)
        t->kind = LP_NUMBER;
    else if (punctuation)
        t->value = *rest.at == '-' ? -1 : 1;
    else
        classify_name(t);
}

lp_tokens lp_tokens_start(span text, bool typed)
{
    lp_tokens t = {.rest = text, .line = 1, .typed = typed};
    lp_advance(&t);
    return t;
}

bool lp_is_mark(const lp_tokens *t, const char *mark)
{
    return t->kind == LP_MARK && span_is(t->text, mark);
}

bool lp_take_mark(lp_tokens *t, const char *mark)
{
    const bool found = lp_is_mark(t, mark);
    if (found)
        lp_advance(t);
    return found;
}

double lp_take_signs(lp_tokens *t)
{
    double sign = 1;
    for (; t->kind == LP_SIGN; lp_advance(t))
        sign *= t->value;
    return sign;
}
