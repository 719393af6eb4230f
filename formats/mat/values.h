/* From one array in matio's terms to a field, whichever version of file it came from. */
#ifndef FORMATS_MAT_VALUES_H
#define FORMATS_MAT_VALUES_H

#include "formats/keys/fields.h"

#include <matio.h>

double mat_element_count(const matvar_t *v);

/* Numbers, dense or sparse, or characters. */
nnqp_code mat_take_array(const matvar_t *v, field *f, failure *why);

/* Append a text for each row of characters; one empty text if there are none. */
nnqp_code mat_take_text(const matvar_t *v, field *f, failure *why);

#endif
