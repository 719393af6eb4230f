#include "formats/model/mps_sections.h"

#include "formats/io/number.h"

#include <ctype.h>
#include <float.h>
#include <math.h>

/* The two halves of a QMATRIX may be printed from sums that were rounded differently. */
#define PRINTED_ASYMMETRY 1e-9

static nnqp_code refuse_count(const mps_reader *r, const char *wanted)
{
    return FAIL_INVALID(r->why, "expected %s, but found %d word%s", wanted, r->count,
                        r->count == 1 ? "" : "s");
}

static nnqp_code read_value(const mps_reader *r, int word, double *value)
{
    const span text = r->words[word];
    if (!number_parse(text.at, text.end, value) || isnan(*value))
        return FAIL_INVALID(r->why, "\"%.*s\" is not a number", SHOWN(text));
    return NNQP_OK;
}

/* A row's name in this word, and a number in the next. */
static nnqp_code read_pair(const mps_reader *r, int word, int *found, double *value)
{
    const span name = r->words[word];
    *found = names_find(&r->row_names, name.at, span_length(name));
    if (*found < 0)
        return FAIL_INVALID(r->why, "\"%.*s\" is not in ROWS", SHOWN(name));
    return read_value(r, word + 1, value);
}

/* Some writers leave a column out of COLUMNS if it has no linear term. A word with a blank may be
 * two words of a free file, and one after a column's name may be a number. */
static nnqp_code read_column(mps_reader *r, int word, int *found, double *value)
{
    const span name = r->words[word], before = r->words[word - (word > 0)];
    const name_set *columns = &r->model.columns;
    double number;
    *found = names_find(columns, name.at, span_length(name));
    if (*found < 0 && (memchr(name.at, ' ', span_length(name)) ||
                       (number_parse(name.at, name.end, &number) &&
                        names_find(columns, before.at, span_length(before)) >= 0)))
        return FAIL_INVALID(r->why, "\"%.*s\" is not in COLUMNS", SHOWN(name));
    if (*found < 0) {
        *found = model_add_column(&r->model, name);
        r->first_late = r->late++ ? r->first_late : *found;
    }
    if (*found < 0)
        return FAIL_MEMORY(r->why);
    return value ? read_value(r, word + 1, value) : NNQP_OK;
}

nnqp_code mps_sense_line(mps_reader *r)
{
    r->states_sense = true;
    r->model.maximise = span_is_any(r->words[0], "max|maximize|maximise");
    if (r->count > 1 || (!r->model.maximise && !span_is_any(r->words[0], "min|minimize|minimise")))
        return FAIL_INVALID(r->why, "expected MIN or MAX, but found \"%.*s\"", SHOWN(r->words[0]));
    return NNQP_OK;
}

nnqp_code mps_objective_line(mps_reader *r)
{
    if (r->row_names.list.count > 0)
        return FAIL_INVALID(r->why, "OBJNAME must come before ROWS");
    r->objective_name = r->words[0];
    return r->count == 1 ? NNQP_OK : refuse_count(r, "the name of the objective");
}

nnqp_code mps_row_line(mps_reader *r)
{
    if (r->count == 6 && span_is(r->words[0], "N")) /* a priority, a weight and two tolerances */
        return FAIL_INVALID(r->why, "several objectives are not supported");
    if (r->count != 2)
        return refuse_count(r, "a type and the name of a row");
    const span name = r->words[1];
    if (!span_is_any(r->words[0], "N|L|G|E"))
        return FAIL_INVALID(r->why, "the type of a row is N, L, G or E, not \"%.*s\"",
                            SHOWN(r->words[0]));
    if (names_find(&r->row_names, name.at, span_length(name)) >= 0)
        return FAIL_INVALID(r->why, "two rows are called \"%.*s\"", SHOWN(name));
    const int i = r->row_names.list.count;
    mps_row *rows = grow(r->rows, i, &r->row_capacity, sizeof *rows);
    if (!rows)
        return FAIL_MEMORY(r->why);
    r->rows = rows;
    rows[i] = (mps_row){(char)toupper((unsigned char)*r->words[0].at), -1, -1, NAN, NAN, NAN};
    if (rows[i].type != 'N')
        rows[i].position = model_add_row(&r->model, name, 0, 0);
    else if (r->objective < 0 && (!r->objective_name.at || span_equals(name, r->objective_name)))
        r->objective = i;
    const bool ok = (rows[i].type == 'N' || rows[i].position >= 0) &&
                    names_add(&r->row_names, name.at, span_length(name)) >= 0;
    return ok ? NNQP_OK : FAIL_MEMORY(r->why);
}

static nnqp_code begin_column(mps_reader *r, span name)
{
    const string_list *columns = &r->model.columns.list;
    if (columns->count > 0 && span_equals(name, span_of(columns->items[columns->count - 1])))
        return NNQP_OK;
    if (names_find(&r->model.columns, name.at, span_length(name)) >= 0)
        return FAIL_INVALID(r->why, "the column \"%.*s\" comes again after others", SHOWN(name));
    return model_add_column(&r->model, name) >= 0 ? NNQP_OK : FAIL_MEMORY(r->why);
}

static nnqp_code add_coefficient(mps_reader *r, int i, double value)
{
    mps_row *row = &r->rows[i];
    const int j = r->model.q.count - 1;
    if (row->last_column == j || isinf(value))
        return FAIL_INVALID(r->why, "the entry of column \"%.60s\" in row \"%.60s\" is %s",
                            r->model.columns.list.items[j], r->row_names.list.items[i],
                            isinf(value) ? "infinite" : "given twice");
    row->last_column = j;
    if (i == r->objective)
        r->model.q.items[j] = value;
    const bool ok = row->position < 0 || triplets_add(&r->model.A, row->position, j, value);
    return ok ? NNQP_OK : FAIL_MEMORY(r->why);
}

nnqp_code mps_column_line(mps_reader *r)
{
    for (int k = 1; k + 1 < r->count; k++)
        if (span_is(r->words[k], "'MARKER'"))
            return FAIL_INVALID(r->why, "%s variables are not supported",
                                span_is(r->words[k + 1], "'SOSORG'") ? "SOS" : "integer");
    /* In the fixed form a blank name continues the column above. */
    const int named = r->count % 2;
    if (r->count < 2 || r->count > 5 || (!named && (!r->fixed || r->model.q.count == 0)))
        return refuse_count(r, "a column, then one or two pairs of a row and a number");
    /* Both rows are found before either is used: in a large model each is a wait for memory. */
    int rows[2];
    double values[2];
    const int pairs = r->count > 3 ? 2 : 1;
    for (int k = 0; k < pairs; k++) {
        if (read_pair(r, named + 2 * k, &rows[k], &values[k]) != NNQP_OK)
            return NNQP_INVALID;
        __builtin_prefetch(&r->rows[rows[k]]);
    }
    nnqp_code code = named ? begin_column(r, r->words[0]) : NNQP_OK;
    for (int k = 0; code == NNQP_OK && k < pairs; k++)
        code = add_coefficient(r, rows[k], values[k]);
    return code;
}

/* Only the first set counts. A line that names none belongs to it. */
static nnqp_code choose_set(mps_reader *r, mps_set *set, const span *name, bool *chosen)
{
    if (name && !set->first.at)
        set->first = *name;
    *chosen = !name || span_equals(*name, set->first);
    if (*chosen || set->warned)
        return NNQP_OK;
    set->warned = true;
    return fields_warn(r->out, "only the first set, \"%.*s\", is used; \"%.*s\" is ignored",
                       SHOWN(set->first), SHOWN(*name))
               ? NNQP_OK
               : FAIL_MEMORY(r->why);
}

static nnqp_code read_row_values(mps_reader *r, mps_set *set)
{
    if (r->count < 2 || r->count > 5)
        return refuse_count(r, "a set's name, then one or two pairs of a row and a number");
    const int named = r->count % 2;
    bool chosen;
    const nnqp_code code = choose_set(r, set, named ? r->words : NULL, &chosen);
    for (int word = named; code == NNQP_OK && word < r->count; word += 2) {
        int i;
        double value;
        if (read_pair(r, word, &i, &value) != NNQP_OK)
            return NNQP_INVALID;
        double *slot = set == &r->sides ? &r->rows[i].side : &r->rows[i].range;
        if (chosen && !isnan(*slot) && *slot != value)
            return FAIL_INVALID(r->why, "row \"%.*s\" is given two values", SHOWN(r->words[word]));
        *slot = chosen ? value : *slot;
    }
    return code;
}

nnqp_code mps_side_line(mps_reader *r)
{
    return read_row_values(r, &r->sides);
}

nnqp_code mps_range_line(mps_reader *r)
{
    return read_row_values(r, &r->ranges);
}

void mps_far_side_comment(mps_reader *r, span text)
{
    const span name = span_next_word(&text), number = span_next_word(&text);
    const int i = names_find(&r->row_names, name.at, span_length(name));
    double value;
    if (i >= 0 && number_parse(number.at, number.end, &value))
        r->rows[i].far_side = value;
}

typedef enum { LO, UP, FX, FR, MI, PL, BOUND_TYPES } bound_type;
enum { SETS_LOWER = 1 << LO | 1 << FX | 1 << FR | 1 << MI };

static nnqp_code apply_bound(mps_reader *r, bound_type type, int j, double value)
{
    while (r->bounded_columns <= j) {
        unsigned char *given = grow(r->bounds_given, r->bounded_columns, &r->bounds_capacity, 1);
        if (!given)
            return FAIL_MEMORY(r->why);
        r->bounds_given = given;
        given[r->bounded_columns++] = 0;
    }
    if (type == FR && r->bounds_given[j] & (1 << LO | 1 << UP | 1 << FX))
        r->first_freed = r->freed++ ? r->first_freed : j;
    double *lower = &r->model.lb.items[j], *upper = &r->model.ub.items[j];
    if (type <= FX && r->bounds_given[j] & 1 << type && value != *(type == LO ? lower : upper))
        return FAIL_INVALID(r->why, "column \"%.60s\" is given two different %.*s bounds",
                            r->model.columns.list.items[j], SHOWN(r->words[0]));
    r->bounds_given[j] |= 1 << type;
    if (SETS_LOWER & 1 << type)
        *lower = type <= FX ? value : -INFINITY;
    if (type != LO && type != MI)
        *upper = type <= FX ? value : INFINITY;
    return NNQP_OK;
}

nnqp_code mps_bound_line(mps_reader *r)
{
    static const char *const names[BOUND_TYPES] = {"LO", "UP", "FX", "FR", "MI", "PL"};
    bound_type type = LO;
    while (type < BOUND_TYPES && !span_is(r->words[0], names[type]))
        type++;
    if (type == BOUND_TYPES)
        return FAIL_INVALID(r->why, "the bound type %.*s %s", SHOWN(r->words[0]),
                            span_is_any(r->words[0], "BV|LI|UI")
                                ? "makes an integer variable, which is not supported"
                            : span_is_any(r->words[0], "SC|SI")
                                ? "makes a semi-continuous variable, which is not supported"
                                : "is unknown");
    const bool valued = type <= FX;
    if (r->count < 2 + valued || r->count > 4)
        return refuse_count(r, "a type of bound, a set's name, a column and a number");
    const bool named = r->count > 2 + valued;
    int j;
    double value = 0;
    bool chosen;
    nnqp_code code = read_column(r, 1 + named, &j, valued ? &value : NULL);
    if (code == NNQP_OK)
        code = choose_set(r, &r->bounds, named ? &r->words[1] : NULL, &chosen);
    return code == NNQP_OK && chosen ? apply_bound(r, type, j, value) : code;
}

static nnqp_code read_quadratic(mps_reader *r, bool mirror)
{
    if (r->count != 3 && r->count != 5)
        return refuse_count(r, "two columns and a number");
    int i, j;
    double value;
    nnqp_code code = read_column(r, 0, &i, NULL);
    for (int word = 1; code == NNQP_OK && word < r->count; word += 2) {
        code = read_column(r, word, &j, &value);
        if (code == NNQP_OK && !(mirror ? model_add_symmetric(&r->model, i, j, value)
                                        : triplets_add(&r->model.P, i, j, value)))
            return FAIL_MEMORY(r->why);
    }
    return code;
}

nnqp_code mps_triangle_line(mps_reader *r)
{
    return read_quadratic(r, true);
}

nnqp_code mps_hessian_line(mps_reader *r)
{
    r->has_whole_hessian = true;
    return read_quadratic(r, false);
}

static void bound_row(model_builder *model, const mps_row *row)
{
    const double side = isnan(row->side) ? 0 : row->side;
    const bool upward = row->type == 'G' || (row->type == 'E' && row->range > 0);
    const double width = !isnan(row->range) ? fabs(row->range) : row->type == 'E' ? 0 : INFINITY;
    double far = isinf(width) ? (upward ? width : -width) : upward ? side + width : side - width;
    if (isfinite(far) && fabs(row->far_side - far) <= 2 * DBL_EPSILON * fabs(far))
        far = row->far_side;
    model->l.items[row->position] = upward ? side : far;
    model->u.items[row->position] = upward ? far : side;
}

/* Solvers disagree here; this is the reading under which the model is not plainly infeasible. */
static bool free_below_negative_bounds(mps_reader *r)
{
    int count = 0, first = 0;
    for (int j = r->bounded_columns; j-- > 0;) {
        if (r->model.ub.items[j] < 0 && !(r->bounds_given[j] & SETS_LOWER)) {
            r->model.lb.items[j] = -INFINITY;
            first = j;
            count++;
        }
    }
    return count == 0 ||
           fields_warn(r->out,
                       "\"%.60s\"%s a negative UP bound and no lower bound, which is taken "
                       "as minus infinity, not 0",
                       r->model.columns.list.items[first], count > 1 ? " and others have" : " has");
}

static bool warn_of_doubts(const mps_reader *r)
{
    const bool glpk = r->from_glpk && !r->states_sense;
    return model_warn_columns(&r->model, r->first_late, r->late, "not in COLUMNS, and so in no row",
                              r->out) &&
           model_warn_columns(&r->model, r->first_freed, r->freed,
                              "made free by FR after a bound, which is dropped", r->out) &&
           (!glpk ||
            fields_warn(r->out, "GLPK writes no sense in MPS, so the cost is minimised%s",
                        r->model.r != 0 ? ", and its constant may have the wrong sign" : ""));
}

static nnqp_code check_symmetry(const field_list *fields, failure *why)
{
    const matrix *P = &fields_find(fields, "P")->numbers;
    char *const *names = fields_find(fields, "variable_names")->texts.items;
    for (int i = 0; i < P->rows; i++)
        for (int k = P->start[i]; k < P->start[i + 1]; k++)
            if (fabs(P->values[k] - matrix_entry(P, P->index[k], i)) >
                PRINTED_ASYMMETRY * fabs(P->values[k]))
                return FAIL_INVALID(why,
                                    "QMATRIX is not symmetric in \"%.60s\" and \"%.60s\"; one "
                                    "triangle belongs under QUADOBJ",
                                    names[i], names[P->index[k]]);
    return NNQP_OK;
}

nnqp_code mps_finish(mps_reader *r)
{
    if (r->objective < 0 && r->objective_name.at)
        return FAIL_INVALID(r->why, "the objective \"%.*s\" is not an N row",
                            SHOWN(r->objective_name));
    for (int i = 0; i < r->row_names.list.count; i++)
        if (r->rows[i].position >= 0)
            bound_row(&r->model, &r->rows[i]);
    if (r->objective >= 0 && !isnan(r->rows[r->objective].side))
        r->model.r = 0 - r->rows[r->objective].side;
    if (!free_below_negative_bounds(r) || !warn_of_doubts(r))
        return FAIL_MEMORY(r->why);
    const nnqp_code code = model_to_fields(&r->model, r->out, r->why);
    return code == NNQP_OK && r->has_whole_hessian ? check_symmetry(r->out, r->why) : code;
}

void mps_reader_free(mps_reader *r)
{
    builder_free(&r->model);
    names_free(&r->row_names);
    free(r->rows);
    free(r->bounds_given);
}
