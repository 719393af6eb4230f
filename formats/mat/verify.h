/* matio hands back full-size arrays from a file that is cut short or damaged, and does not notice
 * a failed write. So the framing of version 4 and 5 files is checked here, apart from matio.
 * Version 7.3 is checked as it is read, in version73.c. */
#ifndef FORMATS_MAT_VERIFY_H
#define FORMATS_MAT_VERIFY_H

#include "formats/io/binary.h"
#include "formats/io/span.h"

/* Our files state their number of variables after this, so even a cut between two is found. */
#define MAT_OWN_HEADER "MATLAB 5.0 MAT-file, written by nnqp, variables: "

/* The bytes of a file, mapped until mat_unmap. */
nnqp_code mat_map(const char *path, span *out, failure *why);
void mat_unmap(span bytes);

bool mat_is_version4(span file);

/* Counts the variables; -1 for version 7.3. */
nnqp_code mat_verify(const char *bytes, size_t length, int *variables, failure *why);
nnqp_code mat_verify_file(const char *path, int *variables, failure *why);

/* One of matio's MAT_T_ numbers, in this machine's byte order; the width is 0 for any other. */
element_type mat_element_type(unsigned type);

#endif
