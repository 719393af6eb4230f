#ifndef TESTS_FUZZ_TABLES_H
#define TESTS_FUZZ_TABLES_H

#include "formats/io/span.h"

void fuzz_fit(span bytes);
void fuzz_parts(span bytes);
void fuzz_workbook(span bytes);

#endif
