/* The rewrites that take more than new names. dialects.c calls each when its keys are there; one
 * that finds they mean something else changes nothing. */
#ifndef FORMATS_DIALECTS_RULES_H
#define FORMATS_DIALECTS_RULES_H

#include "formats/dialects/edit.h"

#define HESSIAN_KEYS "P|H|Q"
#define LOWER_KEYS "lb|x_l|x_lb|l_box|lbx"
#define UPPER_KEYS "ub|x_u|x_ub|u_box|ubx"

/* The arrays that these functions read besides those that the rules name. */
#define REWRITTEN_KEYS                                                           \
    "lhs vtype varnames constrnames bounds lower upper lower_bound upper_bound " \
    "lower_bounds upper_bounds lo hi xmin xmax x_min x_max"

typedef nnqp_code rewriter(field_list *fields, failure *why);

/* structs.c */
rewriter rewrite_quadprog, rewrite_gurobi, rewrite_suitesparse, rewrite_sedumi, rewrite_cones,
    rewrite_sense;

/* bounds.c: SciPy's `bounds`, and bounds under everyday words such as `lower`. */
nnqp_code rewrite_bounds(field_list *fields, const field_list *sets, failure *why);

#endif
