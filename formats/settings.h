/* The inside of read_settings. */
#ifndef FORMATS_SETTINGS_H
#define FORMATS_SETTINGS_H

#include "formats/io/span.h"
#include "formats/keys/assemble.h"
#include "formats/source.h"

/* `settings` may be NULL. */
const amendments *settings_amendments(const read_settings *settings);

/* The options that were given; all zero for no settings. */
const read_options *settings_options(const read_settings *settings);

/* The text of the table of --predict. */
span settings_predicted(const read_settings *settings);

/* Make a file's bytes the decoded text of a table, from a sheet if it is a workbook. */
nnqp_code decode_table(text_buffer *content, const char *sheet, failure *why);

#endif
