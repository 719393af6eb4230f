#include "formats/dialects/dialects.h"

#include "formats/dialects/rules.h"
#include "formats/keys/conventions.h"

#include <stdio.h>

#define COST_KEYS HESSIAN_KEYS "|q|c|f|C"
#define SIDE_KEYS "l|u|b|h|lb|ub"
#define ROW_KEYS "A|G|Aineq|Aeq|A_ub|A_eq|C_ineq|C_eq"

/* Whether, for each word of `needs`, one of its keys is given, and none of `unless` is. */
static bool holds(const field_list *fields, const char *needs, const char *unless)
{
    for (span rest = span_of(needs); rest.at < rest.end;)
        if (!edit_given(fields, span_next_word(&rest).at))
            return false;
    return !edit_given(fields, unless);
}

static const struct refusal {
    const char *needs, *unless, *what, *advice;
} refusals[] = {
    {"variables objective version", COST_KEYS, "MathOptFormat", "have JuMP write an MPS file"},
    {"variables objective parameters", COST_KEYS, "PuLP's JSON", "use writeMPS or writeLP"},
    {"cones b", "", "Clarabel's layout", "save P, q and A with the sides l and u"},
    {"blk At", "", "SDPT3's layout", "save c and A with l, u and lb"},
    {"blc|buc|blx|bux", SIDE_KEYS, "MOSEK's structure", "write the problem as an MPS file"},
    {"bupper|blower", SIDE_KEYS, "DAQP's layout", "give l and u for A, and lb and ub"},
    {"ctype|csense|vartype b", "", "the layout of glpk or COBRA", "give the sides as l and u"},
    {"idxb lb|ub", "", "HPIPM's idxb", "give lb and ub for every variable"},
    {"Aind Dmat", HESSIAN_KEYS, "quadprog's compact form", "save the whole Amat"},
    {"int_vars_idx|bool_vars_idx", "", "CVXPY's data with integer variables", "relax them"},
    {"nonlcon", ROW_KEYS, "nonlcon", "constraints must be linear"},
};
enum { REFUSALS = sizeof refusals / sizeof *refusals };

/* qpth, and the example in CVXOPT's manual. */
static nnqp_code rewrite_p(field_list *fields, failure *why)
{
    const field *p = edit_given(fields, "p");
    const int n = edit_count_variables(fields);
    const bool fits =
        edit_vector_length(p) == n || (p->kind == FIELD_NUMBERS && p->numbers.cols == n);
    return fits ? edit_rename(fields, "Q>P p>q", why) : NNQP_OK;
}

/* In CVXPY's data for a QP solver the matrices say all that these do. */
static nnqp_code drop_cvxpy_sizes(field_list *fields, failure *why)
{
    (void)why;
    if (fields_find(fields, "F"))
        edit_remove(fields, "dims|n_var|n_eq|n_ineq|int_vars_idx|bool_vars_idx");
    return NNQP_OK;
}

/* In order: what one renames, a later one may take up. */
static const struct rule {
    const char *needs, *unless;
    const char *changes; /* for edit_rename; or NULL, and then: */
    rewriter *rewrite;
} rules[] = {
    /* quadprog in Python, then in R */
    {"G a", HESSIAN_KEYS "|h|h_l|h_u|g|d|F", "G>Dmat a>dvec C>Amat b>bvec", NULL},
    {"Dmat", HESSIAN_KEYS "|C", NULL, rewrite_quadprog},
    {"obj|rhs", "P|H|C|q|c|f|g|b|l|u|lbA|ubA", NULL, rewrite_gurobi},
    {"sense|modelsense", "maximise|maximize|C", NULL, rewrite_sense},
    {"aux A b", HESSIAN_KEYS "|q|c|f", NULL, rewrite_suitesparse},
    {"K c A|At", HESSIAN_KEYS "|G", NULL, rewrite_sedumi},
    {"n_var n_eq n_ineq", "", NULL, drop_cvxpy_sizes},
    {"dims|cone|K c|q b|h", "", NULL, rewrite_cones},
    {"Q p", "P|H|q|c|f", NULL, rewrite_p},
    /* CVXPY, CasADi, Octave's qp */
    {"F G P|q", "h|h_l|h_u|g", "G>h F>G", NULL},
    {"h lbA|ubA|lbx|ubx", HESSIAN_KEYS "|G", "h>H a>A", NULL},
    {"A_in A_lb|A_ub", "b_ub|b_in", "A>C_eq b>d_eq A_in>A A_lb>l A_ub>u", NULL},
    /* Everyday spellings */
    {"A_in b_in", "G|Aineq|A_ub|C_ineq", "A_in>C_ineq b_in>d_ineq", NULL},
    {"Ain bin", "G|Aineq|A_ub|C_ineq", "Ain>C_ineq bin>d_ineq", NULL},
    {"A bl|bu|b_L|b_U", "b|l|u", "bl>l bu>u b_L>l b_U>u", NULL},
};
enum { RULES = sizeof rules / sizeof *rules };

/* LB is lb and A_ineq is Aineq, unless those are there too or the value cannot be theirs. */
static nnqp_code respell(field_list *fields, failure *why)
{
    nnqp_code code = NNQP_OK;
    for (int i = fields->count - 1; code == NNQP_OK && i >= 0; i--) {
        const field *f = &fields->items[i];
        const char *known = key_find(f->key) ? NULL : key_respelled(f->key);
        if (!known || edit_given(fields, known))
            continue;
        const bool wide = f->kind == FIELD_NUMBERS && field_length(f) < 0;
        if (wide && is_vector_role(role_of_key(known, CONVENTION_NNQP)))
            continue;
        char change[FAILURE_LENGTH];
        snprintf(change, sizeof change, "%.500s>%s", f->key, known);
        code = edit_rename(fields, change, why);
    }
    return code;
}

/* A list of objects, which is how SciPy's milp and minimize take their rows. */
static nnqp_code refuse_listed_constraints(const field_list *fields, failure *why)
{
    const field *f = edit_given(fields, "constraints");
    if (!f || f->kind == FIELD_NUMBERS || edit_given(fields, ROW_KEYS) ||
        !edit_given(fields, COST_KEYS))
        return NNQP_OK;
    return FAIL_INVALID(why,
                        "the key constraints is not supported: give the rows as A, l and u, or "
                        "as text with --subject-to");
}

bool dialects_may_use(const char *key)
{
    for (const struct rule *r = rules; r < rules + RULES; r++)
        if (edit_lists(r->needs, key) || edit_lists(r->changes, key))
            return true;
    return key_find(key) || key_respelled(key) || edit_lists(REWRITTEN_KEYS, key);
}

static bool has_foreign_key(const field_list *fields)
{
    for (int i = 0; i < fields->count; i++) {
        const char *key = fields->items[i].key;
        if ((key[0] == 'A' && key[1] == '_') || !key_find(key))
            return true;
    }
    return false;
}

nnqp_code dialects_translate(field_list *fields, const field_list *sets, failure *why)
{
    if (!has_foreign_key(fields) && !has_foreign_key(sets))
        return NNQP_OK;
    nnqp_code code = respell(fields, why);
    for (const struct refusal *r = refusals; code == NNQP_OK && r < refusals + REFUSALS; r++)
        if (holds(fields, r->needs, r->unless))
            return FAIL_INVALID(why, "%s is not supported: %s", r->what, r->advice);
    for (const struct rule *r = rules; code == NNQP_OK && r < rules + RULES; r++)
        if (holds(fields, r->needs, r->unless))
            code = r->changes ? edit_rename(fields, r->changes, why) : r->rewrite(fields, why);
    if (code == NNQP_OK)
        code = rewrite_bounds(fields, sets, why);
    return code == NNQP_OK ? refuse_listed_constraints(fields, why) : code;
}
