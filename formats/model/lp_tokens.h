/* The tokens of CPLEX's LP format, and of constraints that are typed in its syntax. */
#ifndef FORMATS_MODEL_LP_TOKENS_H
#define FORMATS_MODEL_LP_TOKENS_H

#include "formats/io/span.h"

typedef enum {
    LP_NUMBER,
    LP_NAME,
    LP_LABEL, /* a name with its colon */
    LP_SIGN,  /* `value` is 1 or -1 */
    LP_AT_MOST,
    LP_AT_LEAST,
    LP_EQUALS,
    LP_MARK, /* one of [ ] ^ * / :, the arrow of an indicator, or when typed ( ) , ; % */
    /* Those that end a section. */
    LP_MINIMISE,
    LP_MAXIMISE,
    LP_ROWS,
    LP_BOUNDS,
    LP_REFUSED, /* integers and the like; see lp_refusal */
    LP_END,
    LP_NO_MORE
} lp_kind;

typedef struct {
    span rest;
    long line;
    lp_kind kind; /* of the current token */
    span text;
    double value;
    bool starts_line;
    const struct lp_heading *heading; /* of a token that ends a section */
    bool typed;  /* no keywords; a name may be quoted and may hold a *; # starts a comment */
    bool spaced; /* as Gurobi writes: only blanks part tokens, so a-b and 2020Q1 are names */
} lp_tokens;

/* At the first token. */
lp_tokens lp_tokens_start(span text, bool typed);
void lp_advance(lp_tokens *t);

bool lp_is_mark(const lp_tokens *t, const char *mark);
bool lp_take_mark(lp_tokens *t, const char *mark);

/* The product of any signs. */
double lp_take_signs(lp_tokens *t);

static inline bool lp_is_comparison(lp_kind kind)
{
    return kind == LP_AT_MOST || kind == LP_AT_LEAST || kind == LP_EQUALS;
}

static inline bool lp_is_quote(char c)
{
    return c == '"' || c == '\'' || c == '`';
}

/* What the section under an LP_REFUSED heading holds: "integer variables". */
const char *lp_refusal(const lp_tokens *t);

/* Whether some reader would take this name for a keyword. */
bool lp_is_reserved(span name);

#endif
