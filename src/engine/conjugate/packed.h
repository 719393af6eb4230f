/* The part of P or of C that bears on the free variables, with its rows sorted by length. A product
 * then reads only what it needs, and the processor foresees where each row ends. */
#ifndef SRC_ENGINE_CONJUGATE_PACKED_H
#define SRC_ENGINE_CONJUGATE_PACKED_H

#include "lib/arena.h"
#include "src/problem/problem.h"

typedef struct {
    matrix rows;
    int *origin;          /* the problem's row that each one is from */
    int *length, *places; /* scratch, by row and by length */
} packed;

void packed_lay_out(packed *out, arena *memory, const nnqp_problem *problem);

/* Keep the variables whose entry of `wanted` is not zero. */
void pack(packed *out, const nnqp_problem *problem, const double *wanted);

/* out = Pv, or C'W(Cv - d) + ridge v in one pass over C. `origin` and `d` may be NULL. */
void multiply_cost(const nnqp_problem *problem, const matrix *rows, const int *origin,
                   const double *v, const double *d, double *out);

#endif
