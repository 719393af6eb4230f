/* The text that Octave's plain `save` writes, whatever the file is called. */
#ifndef FORMATS_MAT_OCTAVE_H
#define FORMATS_MAT_OCTAVE_H

#include "formats/io/span.h"
#include "formats/keys/fields.h"

bool octave_recognise(span text);
nnqp_code octave_read(span text, field_list *out, failure *why);

#endif
