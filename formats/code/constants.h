/* What a generated solver keeps in read-only memory, computed in double: the parts of a
 * prepared_problem (lib/nnls/prepared.h), and the vectors of the file. */
#ifndef FORMATS_CODE_CONSTANTS_H
#define FORMATS_CODE_CONSTANTS_H

#include <stdbool.h>

/* In the order of the generated struct. */
enum { STORED_Q, STORED_D, STORED_L, STORED_U, STORED_LB, STORED_UB, STORED_COUNT };

/* The trials read this in both precisions, so it has no `real` and no `matrix` in it. */
typedef struct {
    int n, m, variables, targets;
    int *start, *index; /* of A, or NULL if it is dense */
    double *A;
    int entries; /* of A */
    double *T;   /* n by n */
    double *G, *scale;
    double cost_scale;
    bool maximise;

    double *stored[STORED_COUNT]; /* NULL for one that the problem lacks */
    int stored_length[STORED_COUNT];

    double amplification; /* about how many roundings the error in x may be */
} code_constants;

#endif
