/* A description of a problem and of how it would be solved: the output of `info`. */
#ifndef FORMATS_RESULT_SURVEY_H
#define FORMATS_RESULT_SURVEY_H

#include "formats/io/buffer.h"
#include "formats/source.h"
#include "src/api/solver.h"

/* `chosen` is NULL if no solver could be set up. */
void survey_write_text(text_buffer *out, const reading *r, const plan *chosen);
void survey_write_json(text_buffer *out, const reading *r, const plan *chosen);

#endif
