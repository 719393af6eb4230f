/* MAT version 4: a header, a name and the numbers, for each variable in turn. It is read here since
 * matio takes the entries of a sparse matrix to be in column order, and SciPy's are not. */
#ifndef FORMATS_MAT_VERSION4_H
#define FORMATS_MAT_VERSION4_H

#include "formats/io/span.h"
#include "formats/keys/fields.h"

enum { VERSION4_HEADER = 20 };

/* The size that the variable at the start of `rest` states; 0 if none starts there. */
double version4_size(span rest, bool big_endian);

/* The file must have passed mat_verify. */
nnqp_code mat_read_version4(span file, field_list *out, failure *why);

#endif
