/* Telling formats apart by their content, and handing each to its reader. The extension is asked
 * only when the content is not recognised, so that the right reader explains what is wrong. */
#ifndef FORMATS_CONTENT_H
#define FORMATS_CONTENT_H

#include "formats/table/table.h"

/* Refuse, from a file's first bytes, a binary format that we do not read. */
nnqp_code content_screen(span start, failure *why);

/* The fields of a whole problem file. With a response it is a table, read into the field C.
 * `content` is decoded in place. Sets *format to static text. */
nnqp_code content_read_problem(text_buffer *content, const char *path, const char *response,
                               field_list *out, const char **format, failure *why);

/* The one array of a file given to --set. */
nnqp_code content_read_part(text_buffer *content, table_request request, field *out,
                            field_list *warnings, failure *why);

#endif
