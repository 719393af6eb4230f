#include "formats/model/lp_tokens.h"

#include "formats/io/number.h"

static const char *const keywords[LP_NO_MORE] = {
    [LP_MINIMISE] = "min|minimize|minimise|minimum",
    [LP_MAXIMISE] = "max|maximize|maximise|maximum",
    [LP_ROWS] = "st|s.t.|st.|subjectto",
    [LP_BOUNDS] = "bounds|bound",
    [LP_DISCRETE] = "general|generals|gen|integer|integers|int|binary|binaries|bin|semi|semis|sos",
    [LP_END] = "end",
};

static lp_kind keyword_kind(span word)
{
    for (lp_kind kind = LP_MINIMISE; kind < LP_NO_MORE; kind++)
        if (span_is_any(word, keywords[kind]))
            return kind;
    return LP_NAME;
}

bool lp_is_reserved(span name)
{
    return keyword_kind(name) != LP_NAME || span_is_any(name, "free|subject|such") ||
           span_starts(name, "inf") || span_starts(name, "nan");
}

static void skip_blanks_and_comments(lp_tokens *t)
{
    for (span *rest = &t->rest; rest->at < rest->end;) {
        if (*rest->at == '\\' || *rest->at == '\n') {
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

/* Brackets that open inside a name, as in x[1], are part of it. */
static const char *name_end(span s)
{
    int open = 0;
    for (; s.at < s.end && !is_blank(*s.at); s.at++) {
        open += (*s.at == '[') - (*s.at == ']');
        if (open < 0 || (*s.at < 'a' && strchr("+-*^:<>=\\", *s.at)))
            break;
    }
    return s.at;
}

/* What follows on the same line. */
static span following(span rest)
{
    while (rest.at < rest.end && is_blank(*rest.at) && *rest.at != '\n')
        rest.at++;
    return rest;
}

/* A keyword starts its line. One that is compared, or declared free, is a variable. */
static void classify_name(lp_tokens *t)
{
    const span next = following(t->rest), second = {next.at, name_end(next)};
    t->kind = LP_NAME;
    if (span_starts(next, ":")) {
        t->kind = LP_LABEL;
        t->rest.at = next.at + 1;
    } else if (!t->starts_line || span_is(second, "free") ||
               (next.at < next.end && strchr("<>=", *next.at))) {
        return;
    } else if ((span_is(t->text, "subject") && span_is(second, "to")) ||
               (span_is(t->text, "such") && span_is(second, "that"))) {
        t->kind = LP_ROWS;
        t->rest.at = second.end + span_starts((span){second.end, t->rest.end}, ":");
    } else {
        t->kind = keyword_kind(t->text);
        if (t->kind == LP_DISCRETE && span_starts(t->rest, "-continuous"))
            t->text.end = t->rest.at += strlen("-continuous");
    }
}

/* The kind and length of the token of punctuation that starts `s`; 0 if there is none. */
static size_t scan_punctuation(span s, lp_kind *kind)
{
    static const struct {
        char text[3];
        lp_kind kind;
    } marks[] = {{"->", LP_MARK},    {"+", LP_SIGN},    {"-", LP_SIGN},      {"<=", LP_AT_MOST},
                 {"=<", LP_AT_MOST}, {"<", LP_AT_MOST}, {">=", LP_AT_LEAST}, {"=>", LP_AT_LEAST},
                 {">", LP_AT_LEAST}, {"==", LP_EQUALS}, {"=", LP_EQUALS},    {"[", LP_MARK},
                 {"]", LP_MARK},     {"^", LP_MARK},    {"*", LP_MARK},      {"/", LP_MARK},
                 {":", LP_MARK}};
    for (size_t k = 0; k < sizeof marks / sizeof *marks; k++) {
        if (*s.at == marks[k].text[0] && span_starts(s, marks[k].text)) {
            *kind = marks[k].kind;
            return strlen(marks[k].text);
        }
    }
    return 0;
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
    const char *end = numeric ? number_scan(rest.at, rest.end, &t->value) : NULL;
    const size_t punctuation = numeric ? 0 : scan_punctuation(rest, &t->kind);
    /* HiGHS labels rows with their MPS names, which may be all digits. */
    const bool number =
        end && !(t->starts_line && span_starts((span){name_end(rest), rest.end}, ":"));
    t->text.end = t->rest.at = number ? end : punctuation ? rest.at + punctuation : name_end(rest);
    if (number)
        t->kind = LP_NUMBER;
    else if (punctuation)
        t->value = *rest.at == '-' ? -1 : 1;
    else
        classify_name(t);
}

lp_tokens lp_tokens_start(span text)
{
    lp_tokens t = {.rest = text, .line = 1};
    lp_advance(&t);
    return t;
}
