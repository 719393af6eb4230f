/* cJSON refuses Python's Infinity, and spends a call of strtod and 80 bytes on each number. So the
 * text is rewritten first: bare words become strings, and each list of plain numbers may be lifted
 * into one array, leaving a marker. cJSON parses what remains. */
#ifndef FORMATS_JSON_DOCUMENT_H
#define FORMATS_JSON_DOCUMENT_H

#include "formats/io/grow.h"
#include "formats/json/json.h"

/* Starts the string that stands for a lifted list. No UTF-8 text holds this byte. */
#define LIST_MARKER '\xFF'

typedef struct {
    bool lift;
    bool one_line; /* messages give the column alone */
    cJSON *root;
    number_list numbers; /* each lifted list: its length, then its entries */
} json_document;

/* Set `lift` and `one_line` first, and free the document whatever happens. */
nnqp_code document_parse(json_document *doc, const char *text, size_t length, failure *why);
void document_free(json_document *doc);

/* The entries of a lifted list, with null_number() for null; NULL if the item is anything else. */
const double *document_list(const json_document *doc, const cJSON *item, int *count);

/* Whether the text, but for white space, opens with a brace and ends with the one that matches. */
bool json_is_whole_object(const char *text, size_t length);

#endif
