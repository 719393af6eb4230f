/* The XML parts of a workbook, parsed by Expat, which is loaded when first needed. */
#ifndef FORMATS_TABLE_XML_H
#define FORMATS_TABLE_XML_H

#include "formats/io/span.h"

/* Names come without their prefixes. `text` is what an element without children holds. A handler
 * that fails has set `why`, and ends the parse. `close` may be NULL. */
typedef struct {
    nnqp_code (*open)(void *context, const char *name, const char **attributes);
    nnqp_code (*close)(void *context, const char *name, span text);
} xml_handlers;

/* A document type declaration is refused, so no entity is ever expanded or fetched. */
nnqp_code xml_parse(span document, xml_handlers handlers, void *context, failure *why);

/* The value of an attribute, or "". */
const char *xml_attribute(const char **attributes, const char *name);

#endif
