/* Whether a problem is convex, by factoring its Hessian with a small shift. */
#ifndef SRC_ENGINE_SPARSE_CONVEXITY_H
#define SRC_ENGINE_SPARSE_CONVEXITY_H

#include "src/engine/sparse/model.h"
#include "src/engine/sparse/search.h"

typedef enum {
    CURVATURE_CONVEX,
    CURVATURE_SLIGHT,  /* negative, but no more than the data's rounding explains */
    CURVATURE_NEGATIVE /* the result is nonconvex, unless the direction overflowed */
} curvature;

/* Test the Hessian on the whole space, using the search's factor as scratch. */
curvature curvature_of(const solve_context *c, search *s);

/* The same problem with the squared residuals of its equalities added to the cost, which changes
 * neither x nor the multipliers. */
typedef struct {
    sparse_qp qp;
    search search;
    bool convex; /* so the original is convex on its equalities' null space */
} augmented;

/* Look for a weight that makes it convex. Call augmented_free even if this fails. */
nnqp_code augmented_create(augmented *out, const sparse_qp *original, failure *why);
void augmented_free(augmented *a);

#endif
