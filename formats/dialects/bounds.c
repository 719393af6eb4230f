#include "formats/dialects/rules.h"

#include <math.h>

static bool either_gives(const field_list *fields, const field_list *sets, const char *keys)
{
    return edit_given(fields, keys) || edit_given(sets, keys);
}

/* Whether `bounds` is a pair for each variable, as linprog and minimize have it, or all the lower
 * bounds and then all the upper, as lsq_linear has it. */
typedef enum { NO_BOUNDS, PAIRS, LOWER_THEN_UPPER } bounds_layout;

static bounds_layout layout_of(const matrix *a, int n, bool fit)
{
    const bool pairs = a->cols == 2 && (a->rows == n || a->rows == 1 || n == 0);
    const bool stacked = a->rows == 2 && (a->cols == n || a->cols == 1);
    return stacked && (fit || !pairs) ? LOWER_THEN_UPPER : pairs ? PAIRS : NO_BOUNDS;
}

/* SciPy turns None into NaN. */
static nnqp_code split_bounds(field_list *fields, matrix a, bool pairs, failure *why)
{
    const int count = pairs ? a.rows : a.cols;
    for (int side = 0; side < 2; side++) {
        double *values = edit_fill(fields, side ? "ub" : "lb", count, side ? INFINITY : -INFINITY);
        if (!values)
            return FAIL_MEMORY(why);
        for (int j = 0; j < count; j++) {
            const double value = pairs ? matrix_entry(&a, j, side) : matrix_entry(&a, side, j);
            values[j] = isnan(value) ? values[j] : value;
        }
    }
    edit_remove(fields, "bounds");
    return NNQP_OK;
}

/* Outside SciPy's own keys, a `bounds` that cannot be the problem's is an unrelated array. */
static nnqp_code read_bounds(field_list *fields, bool linprog, failure *why)
{
    field *f = edit_given(fields, "bounds");
    const field *other = edit_given(fields, LOWER_KEYS "|" UPPER_KEYS);
    const bool fit = !edit_given(fields, HESSIAN_KEYS "|c|f|g") && edit_given(fields, "C|A|R");
    const bool scipy = linprog || (fit && !edit_given(fields, "C|R|q"));
    if (other)
        return linprog
                   ? FAIL_INVALID(why, "bounds and %s give the same part of the problem: keep one",
                                  other->key)
                   : NNQP_OK;
    if (edit_given(&f->members, "lb|ub"))
        return edit_hoist(fields, "bounds", "lb>lb ub>ub", why);
    if (f->kind == FIELD_UNUSABLE)
        return FAIL_INVALID(why, "bounds %s", f->texts.items[0]);
    const int n = edit_count_variables(fields);
    const bounds_layout layout =
        f->kind == FIELD_NUMBERS ? layout_of(&f->numbers, n, fit) : NO_BOUNDS;
    if (layout == NO_BOUNDS)
        return scipy ? FAIL_INVALID(why,
                                    "bounds must be one pair of numbers, or a pair for each of the "
                                    "%d variables",
                                    n)
                     : NNQP_OK;
    const matrix a = f->numbers;
    if (!scipy && !fields_warn(fields, "bounds is taken to hold %s; lb and ub leave no doubt",
                               layout == PAIRS ? "pairs of a lower and an upper bound"
                                               : "the lower bounds, then the upper"))
        return FAIL_MEMORY(why);
    return split_bounds(fields, a, layout == PAIRS, why);
}

/* These words have other uses, so they count only with an entry for each variable. A lone xmin may
 * well be the minimiser. */
static nnqp_code read_everyday_words(field_list *fields, failure *why)
{
    static const struct {
        const char *lower, *upper, *changes;
        bool both;
    } words[] = {{"lower", "upper", "lower>lb upper>ub", false},
                 {"lower_bound", "upper_bound", "lower_bound>lb upper_bound>ub", false},
                 {"lower_bounds", "upper_bounds", "lower_bounds>lb upper_bounds>ub", false},
                 {"lo", "hi", "lo>lb hi>ub", true},
                 {"xmin", "xmax", "xmin>lb xmax>ub", true},
                 {"x_min", "x_max", "x_min>lb x_max>ub", true}};
    const int n = edit_count_variables(fields);
    for (size_t k = 0; k < sizeof words / sizeof *words; k++) {
        const field *lower = edit_given(fields, words[k].lower),
                    *upper = edit_given(fields, words[k].upper);
        const int given = (lower != NULL) + (upper != NULL);
        const int fitting = (edit_vector_length(lower) == n) + (edit_vector_length(upper) == n);
        if (fitting != given || given <= words[k].both)
            continue;
        return fields_warn(fields, "%s and %s are taken to mean lb and ub", words[k].lower,
                           words[k].upper)
                   ? edit_rename(fields, words[k].changes, why)
                   : FAIL_MEMORY(why);
    }
    return NNQP_OK;
}

nnqp_code rewrite_bounds(field_list *fields, const field_list *sets, failure *why)
{
    const bool marked = fields_find(fields, "A_ub") || fields_find(fields, "A_eq") ||
                        fields_find(fields, "bounds") || edit_given(sets, "A_ub|A_eq");
    const bool linprog = marked && either_gives(fields, sets, "c") &&
                         !either_gives(fields, sets, HESSIAN_KEYS "|C|A|G");
    nnqp_code code = NNQP_OK;
    if (edit_given(fields, "bounds"))
        code = read_bounds(fields, linprog, why);
    else
        edit_remove(fields, "bounds");
    if (code == NNQP_OK && !edit_given(fields, LOWER_KEYS "|" UPPER_KEYS))
        code = read_everyday_words(fields, why);
    if (code != NNQP_OK || !linprog || edit_given(fields, LOWER_KEYS))
        return code;
    return edit_fill(fields, "lb", 1, 0) ? NNQP_OK : FAIL_MEMORY(why);
}
