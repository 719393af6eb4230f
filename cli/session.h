/* What `solve` and `stream` share: the files that a run reads from and writes to, and the results
 * on their way there. */
#ifndef CLI_SESSION_H
#define CLI_SESSION_H

#include "cli/destination.h"
#include "cli/options.h"
#include "cli/partial.h"
#include "cli/signals.h"
#include "cli/starts.h"
#include "cli/tally.h"
#include "cli/trace.h"

typedef struct {
    const options *options;
    settings settings;
    result_style style;
    starts starts;
    trace trace;
    destination results;
    partial partial; /* takes the results first, when a batch goes to a file */
    tally delivered;
    bool cut_short; /* Ctrl-C has left a gap, and no result may follow it */
} session;

/* The results of some problems and the messages about them, waiting for their turn. */
typedef struct {
    text_buffer results, messages, scratch;
    tally tally;
    bool cut_short;
} harvest;

/* It reports its own failure. Close the session whatever happens. */
bool session_open(session *s, const options *o);

/* Write the header, once the style is settled. */
bool session_begin(session *s);

/* Write out and empty the harvest; false if the results can no longer be written. */
bool session_deliver(session *s, harvest *h);
void harvest_free(harvest *h);

typedef enum {
    ENDED_WHOLE,
    ENDED_BY_USER, /* Ctrl-C is how a stream may end: its files are kept */
    ENDED_EARLY,   /* Ctrl-C left problems unsolved, and what there is may not pass for the whole */
    ENDED_IN_FAILURE
} ending;

exit_code session_close(session *s, ending how);

/* Add a result, with the messages about it; one with the statistics of its fit; an error. */
void harvest_result(const session *s, const outcome *o, harvest *h);
void harvest_fit(const session *s, outcome o, harvest *h);
void harvest_error(const session *s, outcome heading, const char *message, harvest *h);

#endif
