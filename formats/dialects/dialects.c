#include "formats/dialects/dialects.h"

#include "formats/dialects/rules.h"
#include "formats/keys/conventions.h"

#include <stdio.h>

#define ROW_KEYS "A|G|Aineq|Aeq|A_ub|A_eq|C_ineq|C_eq"

enum { MOST_NEEDS = 3 };

/* A rule holds if one key of each of its `needs` is given, and none of `unless`. */
typedef struct {
    const char *needs[MOST_NEEDS], *unless;
    const char *changes; /* for edit_rename */
    rewriter *rewrite;
    const char *refusal;
} rule;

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
static const rule rules[] = {
    {{"variables", "objective", "version"},
     HESSIAN_KEYS "|C",
     .refusal =
         "MathOptFormat is not supported: in JuMP, use write_to_file(model, \"problem.mps\")"},
    {{"variables", "objective", "parameters"},
     HESSIAN_KEYS "|C",
     .refusal = "PuLP's JSON is not supported: use writeMPS or writeLP"},
    {{"cones", "b"},
     "",
     .refusal = "Clarabel's cones are not supported: save P, q and A with the sides l and u"},
    {{"blk", "At"},
     "",
     .refusal = "SDPT3's blocks are not supported: save c and A with l, u and lb"},
    {{"blc|buc|blx|bux"},
     "l|u|b|h|lb|ub",
     .refusal = "MOSEK's structure is not supported: write the problem as an MPS file"},
    {{"bupper|blower"},
     "l|u|b|h|lb|ub",
     .refusal = "DAQP's bupper and blower are not supported: give l and u for A, and lb and ub"},
    {{"ctype|csense|vartype", "b"},
     "",
     .refusal = "the types of rows and variables of glpk or COBRA are not supported: give l and u"},
    {{"idxb", "lb|ub"},
     "",
     .refusal = "HPIPM's idxb is not supported: give lb and ub for every variable"},
    {{"Aind", "Dmat"},
     HESSIAN_KEYS,
     .refusal = "quadprog's compact form is not supported: save the whole Amat"},
    {{"int_vars_idx|bool_vars_idx"},
     "",
     .refusal = "CVXPY's data marks integer variables, which are not supported"},
    {{"nonlcon"},
     ROW_KEYS,
     .refusal = "nonlcon holds nonlinear constraints, which are not supported"},

    {{"G", "a"}, HESSIAN_KEYS "|h|h_l|h_u|g|d|F", .changes = "G>Dmat a>dvec C>Amat b>bvec"},
    {{"Dmat"}, HESSIAN_KEYS "|C", .rewrite = rewrite_quadprog},
    {{"obj|rhs"}, "P|H|C|q|c|f|g|b|l|u|lbA|ubA", .rewrite = rewrite_gurobi},
    {{"sense|modelsense"}, "maximise|maximize|C", .rewrite = rewrite_sense},
    {{"aux", "A", "b"}, HESSIAN_KEYS "|q|c|f", .rewrite = rewrite_suitesparse},
    {{"K", "c", "A|At"}, HESSIAN_KEYS "|G", .rewrite = rewrite_sedumi},
    {{"n_var", "n_eq", "n_ineq"}, "", .rewrite = drop_cvxpy_sizes},
    {{"dims|cone|K", "c|q", "b|h"}, "", .rewrite = rewrite_cones},
    {{"F", "G", "P|q"}, "h|h_l|h_u|g", .changes = "G>h F>G"}, /* CVXPY */
    {{"Q", "p"}, "P|H|q|c|f", .rewrite = rewrite_p},
    {{"h", "lbA|ubA|lbx|ubx"}, HESSIAN_KEYS "|G", .changes = "h>H a>A"}, /* CasADi */
    {{"A_in", "A_lb|A_ub"},
     "b_ub|b_in", /* Octave's qp */
     .changes = "A>C_eq b>d_eq A_in>A A_lb>l A_ub>u"},
    {{"A_in", "b_in"}, "G|Aineq|A_ub|C_ineq", .changes = "A_in>C_ineq b_in>d_ineq"},
    {{"Ain", "bin"}, "G|Aineq|A_ub|C_ineq", .changes = "Ain>C_ineq bin>d_ineq"},
    {{"A", "bl|bu|b_L|b_U"}, "b|l|u", .changes = "bl>l bu>u b_L>l b_U>u"},
};

static nnqp_code apply(const rule *r, field_list *fields, failure *why)
{
    for (int k = 0; k < MOST_NEEDS && r->needs[k]; k++)
        if (!edit_given(fields, r->needs[k]))
            return NNQP_OK;
    if (edit_given(fields, r->unless))
        return NNQP_OK;
    if (r->refusal)
        return FAIL_INVALID(why, "%s", r->refusal);
    return r->changes ? edit_rename(fields, r->changes, why) : r->rewrite(fields, why);
}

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
        !edit_given(fields, HESSIAN_KEYS "|q|c|f|C"))
        return NNQP_OK;
    return FAIL_INVALID(why,
                        "the key constraints is not supported: give the rows as A, l and u, or "
                        "as text with --subject-to");
}

bool dialects_may_use(const char *key)
{
    for (const rule *r = rules; r < rules + sizeof rules / sizeof *rules; r++)
        if (edit_lists(r->needs[0], key) || edit_lists(r->needs[1], key) ||
            edit_lists(r->needs[2], key) || edit_lists(r->changes, key))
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
    for (size_t k = 0; code == NNQP_OK && k < sizeof rules / sizeof *rules; k++)
        code = apply(&rules[k], fields, why);
    if (code == NNQP_OK)
        code = rewrite_bounds(fields, sets, why);
    return code == NNQP_OK ? refuse_listed_constraints(fields, why) : code;
}
