#include "formats/dialects/dialects.h"
#include "formats/dialects/edit.h"
#include "formats/keys/conventions.h"

/* Reading a small array costs less than telling whether anything needs it. */
enum { SMALL_ARRAY = 4096 };

bool workspace_wants(const char *name, double elements)
{
    static const char of_results[] = "x y z direction";
    static const char of_sparse_matrices[] =
        "rows cols values data indices indptr row col coords offsets";
    return elements <= SMALL_ARRAY || dialects_may_use(name) || edit_lists(of_results, name) ||
           edit_lists(of_sparse_matrices, name);
}

static bool may_be_lasso(const field *f, int n)
{
    const int length = edit_vector_length(f);
    for (int j = 0; length > 1 && j < length; j++)
        if (field_entry(f, j) < 0)
            return false;
    return length == 1 || length == n;
}

static bool may_be_smooth(const field *f, int n)
{
    (void)n;
    return edit_vector_length(f) == 1;
}

static bool may_be_knots(const field *f, int n)
{
    const int length = edit_vector_length(f);
    for (int j = 1; j < length; j++)
        if (!(field_entry(f, j) > field_entry(f, j - 1)))
            return false;
    return length == n;
}

static bool may_be_intercept(const field *f, int n)
{
    return may_be_smooth(f, n) && (field_entry(f, 0) == 0 || field_entry(f, 0) == 1);
}

static bool has_unknown_key(const field_list *fields)
{
    for (int i = 0; i < fields->count; i++)
        if (!key_find(fields->items[i].key))
            return true;
    return false;
}

nnqp_code workspace_set_aside(field_list *fields, failure *why)
{
    static const struct {
        const char *key, *wanted;
        bool (*may_be)(const field *f, int n);
    } keys[] = {{"lasso", "a penalty, nor one for each variable", may_be_lasso},
                {"smooth", "one number", may_be_smooth},
                {"knots", "an increasing position for each variable", may_be_knots},
                {"intercept", "0 or 1", may_be_intercept}};
    const int n = edit_count_variables(fields);
    bool ok = true;
    for (size_t k = 0; ok && n > 0 && k < sizeof keys / sizeof *keys; k++) {
        const field *f = edit_given(fields, keys[k].key);
        const bool in_use = keys[k].may_be == may_be_knots && edit_given(fields, "smooth");
        if (!f || in_use || keys[k].may_be(f, n))
            continue;
        edit_remove(fields, keys[k].key);
        ok = fields_warn(fields, "%s is ignored, since it is not %s", keys[k].key, keys[k].wanted);
    }
    if (ok && edit_given(fields, "q") && edit_given(fields, "C") && edit_given(fields, "d") &&
        has_unknown_key(fields))
        ok = fields_warn(fields, "q stands beside C, so q'x is added to the least-squares cost");
    return ok ? NNQP_OK : FAIL_MEMORY(why);
}
