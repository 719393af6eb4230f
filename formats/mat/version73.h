/* MAT version 7.3, which is HDF5 with a MATLAB_class on each object. It is read with HDF5 itself,
 * because matio follows every link, cycles and other files included, reads every array in full, and
 * does not know the class as h5py writes it. */
#ifndef FORMATS_MAT_VERSION73_H
#define FORMATS_MAT_VERSION73_H

#include "formats/keys/fields.h"

/* Only between matio_enter and matio_leave. */
nnqp_code mat_read_version73(const char *path, field_list *out, failure *why);

#endif
