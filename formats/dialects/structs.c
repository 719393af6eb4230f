#include "formats/dialects/rules.h"
#include "formats/keys/triplets.h"
#include "formats/keys/vectors.h"

#include <math.h>

/* Turn the right-hand side `key` into l and u. senses[i] is <, > or =; one sense or one number
 * stands for every row, and an absent side is 0. */
static nnqp_code split_sides(field_list *fields, const char *key, const text_buffer *senses,
                             failure *why)
{
    field *f;
    if (senses->failed || !senses->data)
        return FAIL_MEMORY(why);
    const nnqp_code code = edit_numbers(fields, key, &f, why);
    if (code != NNQP_OK)
        return code;
    const field sides = f ? *f : (field){0}; /* the list is about to grow */
    const int given = f ? field_length(f) : 1, count = given > 1 ? given : (int)senses->length;
    if (given < 0 || (senses->length > 1 && (size_t)count != senses->length))
        return FAIL_INVALID(why, "%s must be a vector with an entry for each of the %zu rows", key,
                            senses->length);
    if (edit_given(fields, "l|u"))
        return FAIL_INVALID(why, "%s and %s both give sides of the rows: keep one", key,
                            edit_given(fields, "l|u")->key);
    double *l = edit_fill(fields, "l", count, -INFINITY);
    double *u = l ? edit_fill(fields, "u", count, INFINITY) : NULL;
    if (!u)
        return FAIL_MEMORY(why);
    for (int i = 0; i < count; i++) {
        const char sense = senses->data[senses->length > 1 ? i : 0];
        const double side = sides.key ? field_entry(&sides, given > 1 ? i : 0) : 0;
        if (isnan(side))
            return FAIL_INVALID(why, "entry %d of %s is not a number", i + 1, key);
        l[i] = sense == '<' ? l[i] : side;
        u[i] = sense == '>' ? u[i] : side;
    }
    edit_remove(fields, key);
    return NNQP_OK;
}

/* The first `equalities` of `rows` rows are =, and the others have `sense`. */
static nnqp_code split_after(field_list *fields, const char *key, int equalities, int rows,
                             char sense, failure *why)
{
    text_buffer senses = {0};
    for (int i = 0; i < rows; i++)
        buffer_add_bytes(&senses, i < equalities ? "=" : &sense, 1);
    const nnqp_code code = split_sides(fields, key, &senses, why);
    buffer_free(&senses);
    return code;
}

static bool is_set(const field *f)
{
    return f && !edit_says(f, "false") &&
           (f->kind != FIELD_NUMBERS || matrix_nonzeros(&f->numbers) > 0);
}

/* R's solve.QP: minimise 1/2 x'Dx - d'x with A'x >= b, of which the first meq are equalities. */
nnqp_code rewrite_quadprog(field_list *fields, failure *why)
{
    if (is_set(edit_given(fields, "factorized")))
        return FAIL_INVALID(why, "quadprog's factorized form is not supported: save the Hessian");
    field *d, *A = NULL;
    int equalities = 0;
    nnqp_code code = edit_numbers(fields, "dvec", &d, why);
    if (code == NNQP_OK)
        code = edit_numbers(fields, "Amat", &A, why);
    if (code == NNQP_OK)
        code = edit_count(fields, "meq", &equalities, why);
    if (code != NNQP_OK)
        return code;
    if (d)
        negate_values(d->numbers.values, matrix_stored(&d->numbers));
    if (A && !edit_transpose(A))
        return FAIL_MEMORY(why);
    const bool one_variable = d && field_length(d) == 1;
    const int rows = !A ? 0 : A->flat && one_variable ? A->numbers.cols : A->numbers.rows;
    if (equalities > rows)
        return FAIL_INVALID(why, "meq is %d, but there are %d constraints", equalities, rows);
    code = A ? split_after(fields, "bvec", equalities, rows, '>', why) : NNQP_OK;
    edit_remove(fields, "meq|factorized");
    return code == NNQP_OK ? edit_rename(fields, "Dmat>P dvec>q Amat>A", why) : code;
}

/* From the cost x'Qx to 1/2 x'(Q + Q')x. */
static nnqp_code add_transpose(field *f, failure *why)
{
    matrix *Q = &f->numbers;
    const int n = f->flat ? (int)sqrt(Q->cols) : Q->cols;
    if ((double)Q->rows * Q->cols != (double)n * n)
        return FAIL_INVALID(why, "Q must be square, but is %d by %d", Q->rows, Q->cols);
    Q->rows = Q->cols = n;
    triplet_list sum = {0};
    bool ok = true;
    for (int i = 0; ok && i < n; i++) {
        const matrix_row row = matrix_get_row(Q, i);
        for (int k = 0; ok && k < row.count; k++)
            ok = triplets_add(&sum, i, row_column(row, k), row.values[k]) &&
                 triplets_add(&sum, row_column(row, k), i, row.values[k]);
    }
    field_clear(f);
    const nnqp_code code = ok ? triplets_to_field(&sum, n, n, f, why) : FAIL_MEMORY(why);
    triplets_free(&sum);
    return code;
}

/* MATLAB has one character a row, in a row or a column; R has a text a row, such as "<=". */
static nnqp_code read_senses(const field *f, text_buffer *out, failure *why)
{
    if (f && f->kind != FIELD_TEXTS)
        return FAIL_INVALID(why, "sense must be text: <, > or = for each row");
    for (int i = 0; f && i < f->texts.count; i++) {
        const span text = span_of(f->texts.items[i]);
        const bool one = f->texts.count > 1 && span_is_any(text, "<=|>=|==");
        buffer_add_bytes(out, text.at, one ? 1 : span_length(text));
    }
    buffer_add(out, out->length > 0 ? "" : "<");
    if (!out->failed && out->data[strspn(out->data, "<>=")])
        return FAIL_INVALID(why, "sense must be <, > or = for each row");
    return NNQP_OK;
}

static nnqp_code split_gurobi_sides(field_list *fields, failure *why)
{
    field *A;
    text_buffer senses = {0};
    nnqp_code code = edit_numbers(fields, "A", &A, why);
    if (code == NNQP_OK && A)
        code = read_senses(edit_given(fields, "sense"), &senses, why);
    /* The text <= is two senses only where there are two rows. */
    if (code == NNQP_OK && A && !senses.failed && senses.length == 2 && senses.data[1] == '=' &&
        A->numbers.rows != 2 && edit_vector_length(edit_given(fields, "rhs")) != 2)
        senses.length = 1;
    if (code == NNQP_OK && A)
        code = split_sides(fields, "rhs", &senses, why);
    buffer_free(&senses);
    edit_remove(fields, "sense|rhs");
    return code;
}

static nnqp_code refuse_gurobi_extras(const field_list *fields, failure *why)
{
    const field *types = edit_given(fields, "vtype|ctype");
    for (int i = 0; types && i < types->texts.count; i++)
        if (types->texts.items[i][strspn(types->texts.items[i], "C")])
            return FAIL_INVALID(why,
                                "%s marks integer or semi-continuous variables, which are not "
                                "supported",
                                types->key);
    for (int i = 0; i < fields->count; i++) {
        const span key = span_of(fields->items[i].key);
        if (fields->items[i].kind != FIELD_EMPTY &&
            (span_starts(key, "gencon") || span_starts(key, "nlcon") ||
             span_is_any(key, "quadcon|qc|cones|sos|pwlobj|multiobj|indicator|scenario")))
            return FAIL_INVALID(why, "%s, of a Gurobi or CPLEX model, is not supported", key.at);
    }
    return NNQP_OK;
}

/* Gurobi: x'Qx + obj'x + objcon, A x (sense) rhs, and x >= 0 by default. CPLEX's Model has lhs in
 * place of the senses, and halves Q as we do. */
nnqp_code rewrite_gurobi(field_list *fields, failure *why)
{
    if (!fields_find(fields, "A") && !edit_given(fields, "modelsense|objcon|vtype"))
        return NNQP_OK;
    field *Q = NULL;
    const bool cplex = fields_find(fields, "lhs") != NULL;
    nnqp_code code = refuse_gurobi_extras(fields, why);
    if (code == NNQP_OK && !cplex)
        code = edit_numbers(fields, "Q", &Q, why);
    if (code == NNQP_OK && Q)
        code = add_transpose(Q, why);
    if (code == NNQP_OK)
        code = cplex ? edit_rename(fields, "lhs>l rhs>u", why) : split_gurobi_sides(fields, why);
    if (code == NNQP_OK && !edit_given(fields, "lb") && !edit_fill(fields, "lb", 1, 0))
        return FAIL_MEMORY(why);
    edit_remove(fields, "vtype|ctype|start|pstart|dstart|vbasis|cbasis|branchpriority|lazy");
    return code != NNQP_OK
               ? code
               : edit_rename(fields,
                             "Q>P obj>q objcon>r modelname>name varnames>variable_names "
                             "constrnames>row_names modelsense>sense",
                             why);
}

/* A `sense` that is left gives the direction of the cost, or else that of rows we would misread. */
nnqp_code rewrite_sense(field_list *fields, failure *why)
{
    const field *f = edit_given(fields, "sense|modelsense");
    const bool maximise = edit_says(f, "max|maximize|maximise");
    if (maximise || edit_says(f, "min|minimize|minimise")) {
        edit_remove(fields, "sense|modelsense");
        return edit_fill(fields, "maximise", 1, maximise) ? NNQP_OK : FAIL_MEMORY(why);
    }
    if (f->kind == FIELD_TEXTS && strspn(f->texts.items[0], "<>=LGE") > 0 &&
        edit_given(fields, "b"))
        return FAIL_INVALID(why, "sense is read only with Gurobi's obj and rhs: give the sides of "
                                 "the rows as l and u");
    return NNQP_OK;
}

/* An LP of the SuiteSparse collection: A x = b, with the cost and bounds in aux. */
nnqp_code rewrite_suitesparse(field_list *fields, failure *why)
{
    if (!edit_given(&edit_given(fields, "aux")->members, "c"))
        return NNQP_OK;
    edit_remove(fields, "title|id|date|author|ed|kind|notes|Zeros");
    const nnqp_code code = edit_hoist(fields, "aux", "c>q lo>lb hi>ub z0>r", why);
    return code == NNQP_OK ? edit_rename(fields, "A>C_eq b>d_eq", why) : code;
}

/* The first member of a description of cones that counts any other than those of `linear`. */
static const field *other_cone(const field *cones, const char *linear)
{
    for (int i = 0; i < cones->members.count; i++) {
        const field *f = &cones->members.items[i];
        if (f->kind != FIELD_EMPTY && is_set(f) && !span_is_any(span_of(f->key), linear))
            return f;
    }
    return NULL;
}

/* SeDuMi: minimise c'x with A x = b; K.f variables are free and the next K.l are nonnegative. */
nnqp_code rewrite_sedumi(field_list *fields, failure *why)
{
    field *K = edit_given(fields, "K"), *A = NULL;
    if (K->kind == FIELD_UNUSABLE)
        return FAIL_INVALID(why, "K, which holds SeDuMi's cones, %s", K->texts.items[0]);
    if (!edit_given(&K->members, "f|l|q|r|s"))
        return NNQP_OK;
    if (other_cone(K, "f|l"))
        return FAIL_INVALID(why,
                            "K.%.60s is a cone of SeDuMi's that is not supported: only K.f and "
                            "K.l are",
                            other_cone(K, "f|l")->key);
    int free_count, signed_count = 0;
    nnqp_code code = edit_count(&K->members, "f", &free_count, why);
    if (code == NNQP_OK)
        code = edit_count(&K->members, "l", &signed_count, why);
    if (code == NNQP_OK)
        code = edit_numbers(fields, "A|At", &A, why);
    const int n = free_count + signed_count;
    if (code != NNQP_OK || n != edit_vector_length(edit_given(fields, "c")))
        return code != NNQP_OK
                   ? code
                   : FAIL_INVALID(
                         why, "SeDuMi's K.f and K.l add up to %d, which is not the length of c", n);
    const bool turned = A && A->numbers.rows == n && (A->numbers.cols != n || A->key[1] == 't');
    const char *changes = A && A->key[1] == 't' ? "At>C_eq b>d_eq" : "A>C_eq b>d_eq";
    double *lb = !turned || edit_transpose(A) ? edit_fill(fields, "K", n, 0) : NULL;
    if (!lb)
        return FAIL_MEMORY(why);
    for (int j = 0; j < free_count; j++)
        lb[j] = -INFINITY;
    code = edit_rename(fields, changes, why);
    return code == NNQP_OK ? edit_rename(fields, "K>lb", why) : code;
}

/* SCS, ECOS, CVXOPT, and CVXPY's data for them: b - A x, or h - G x, lies in a product of cones.
 * The zero cone comes first, then the nonnegative one. */
nnqp_code rewrite_cones(field_list *fields, failure *why)
{
    static const char linear[] = "z|f|zero|l|nonneg";
    field *cones = edit_given(fields, "dims|cone|K");
    if (cones->kind == FIELD_UNUSABLE && *cones->key != 'K')
        return FAIL_INVALID(why, "%s, which holds the cones of CVXPY, CVXOPT or SCS, %s",
                            cones->key, cones->texts.items[0]);
    if (!edit_given(&cones->members, "z|f|zero|l|nonneg|q|soc|s|psd|ep|exp|bu"))
        return NNQP_OK;
    if (other_cone(cones, linear))
        return FAIL_INVALID(why, "%s.%.60s is a cone of CVXPY, CVXOPT or SCS that is not supported",
                            cones->key, other_cone(cones, linear)->key);
    int equalities, inequalities = 0;
    nnqp_code code = edit_count(&cones->members, "z|f|zero", &equalities, why);
    if (code == NNQP_OK)
        code = edit_count(&cones->members, "l|nonneg", &inequalities, why);
    edit_remove(fields, *cones->key == 'd' ? "dims" : *cones->key == 'c' ? "cone" : "K");
    if (code != NNQP_OK || fields_find(fields, "G") || !edit_given(fields, "b"))
        return code;
    if (equalities + inequalities != edit_vector_length(edit_given(fields, "b")))
        return FAIL_INVALID(why,
                            "the cones of CVXPY or SCS have %d rows, which is not the length of b",
                            equalities + inequalities);
    return split_after(fields, "b", equalities, equalities + inequalities, '<', why);
}
