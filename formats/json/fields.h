/* A JSON object as fields, and entries as a JSON object. */
#ifndef FORMATS_JSON_FIELDS_H
#define FORMATS_JSON_FIELDS_H

#include "formats/io/buffer.h"
#include "formats/keys/entry.h"
#include "formats/keys/fields.h"

/* `content` is decoded text. With `one_line`, messages give a column and no line. */
nnqp_code json_read_fields(const text_buffer *content, bool one_line, field_list *out,
                           failure *why);

void json_write_entries(const entry *entries, int count, text_buffer *out);

#endif
