/* NumPy pickles an array of Python objects, as it makes of None, of linprog's [(0, None), ...] and
 * of pandas' column names. The pickle ends with a flat list of the items. Plain ones are picked out
 * of it here; nothing in it is run. */
#ifndef FORMATS_NUMPY_PICKLE_H
#define FORMATS_NUMPY_PICKLE_H

#include "formats/io/span.h"
#include "formats/keys/fields.h"

/* The shape is the .npy header's. A lone None leaves the field empty; among numbers it is null. */
nnqp_code pickle_read(span pickle, int rank, double rows, double cols, field *out, failure *why);

#endif
