/* From a table and the options of `fit` to the keys of an ordinary least-squares problem. */
#ifndef FORMATS_FIT_FIT_H
#define FORMATS_FIT_FIT_H

#include "formats/io/span.h"
#include "formats/keys/fields.h"
#include "formats/source.h"

/* Whether the command is `fit`, or any of its options is given. */
bool fit_is_wanted(const read_options *options);

/* Whether those options are well formed and go together. */
nnqp_code fit_options_check(const read_options *options, failure *why);

/* `later` is the text of the table of --predict, and is not looked at without that option.
 * Free `out` and *table even after a failure. */
nnqp_code fit_read(span text, span later, const read_options *options, field_list *out,
                   fit_table **table, failure *why);

#endif
