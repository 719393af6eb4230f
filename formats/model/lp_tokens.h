/* The tokens of CPLEX's LP format. */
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
    LP_MARK, /* one of [ ] ^ * / :, or the arrow of an indicator */
    /* Those that end a section. */
    LP_MINIMISE,
    LP_MAXIMISE,
    LP_ROWS,
    LP_BOUNDS,
    LP_DISCRETE,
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
} lp_tokens;

/* At the first token. */
lp_tokens lp_tokens_start(span text);
void lp_advance(lp_tokens *t);

/* Whether some reader would take this name for a keyword. */
bool lp_is_reserved(span name);

#endif
