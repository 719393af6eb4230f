#include "formats/keys/fit.h"

#include "formats/io/buffer.h"
#include "formats/keys/matching.h"
#include "formats/size_limits.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { NAMES_SHOWN = 12 };

static nnqp_code refuse_response(const string_list *header, const char *response, failure *why)
{
    text_buffer list = {0};
    for (int j = 0; j < header->count && j < NAMES_SHOWN; j++)
        buffer_printf(&list, "%s%.60s", j ? ", " : "", header->items[j]);
    failure_set(why, NNQP_INVALID, "no column is headed \"%.100s\"; the header has %s%s", response,
                list.failed ? "others" : list.data, header->count > NAMES_SHOWN ? ", ..." : "");
    buffer_free(&list);
    return NNQP_INVALID;
}

/* Give the field new numbers and column names, or free them if they could not be made. */
static nnqp_code replace_table(field *f, bool made, matrix *numbers, string_list *names,
                               failure *why)
{
    if (!made) {
        matrix_free(numbers);
        strings_free(names);
        return FAIL_MEMORY(why);
    }
    field_clear(f);
    field_set_matrix(f, numbers);
    f->texts = *names;
    return NNQP_OK;
}

static nnqp_code remove_column(field *table, int column, double *removed, failure *why)
{
    const matrix *whole = &table->numbers;
    matrix rest;
    string_list names = {0};
    bool ok = matrix_create_dense(&rest, whole->rows, whole->cols - 1);
    double *next = rest.values;
    for (int i = 0; ok && i < whole->rows; i++)
        for (int j = 0; j < whole->cols; j++)
            *(j == column ? &removed[i] : next++) = matrix_entry(whole, i, j);
    for (int j = 0; ok && j < whole->cols; j++)
        ok = j == column ||
             strings_add(&names, table->texts.items[j], strlen(table->texts.items[j]));
    return replace_table(table, ok, &rest, &names, why);
}

static int count_matches(const string_list *header, const char *name,
                         int (*compare)(const char *, const char *), int *last)
{
    int matches = 0;
    for (int j = 0; j < header->count; j++) {
        if (compare(header->items[j], name) == 0) {
            *last = j;
            matches++;
        }
    }
    return matches;
}

nnqp_code split_response(field_list *fields, const char *response, failure *why)
{
    const field *given = fields_find(fields, "d");
    field *target = given ? NULL : fields_add(fields, "d"), *table = fields_find(fields, "C");
    if (!table || table->kind != FIELD_NUMBERS || table->texts.count == 0)
        return FAIL_INVALID(why, "--response needs a table whose header names its columns");
    if (!target)
        return given ? FAIL_INVALID(why, "--response and d both say what to fit")
                     : FAIL_MEMORY(why);
    int column = 0, matches = count_matches(&table->texts, response, strcmp, &column);
    if (matches == 0)
        matches = count_matches(&table->texts, response, strcasecmp, &column);
    if (matches > 1)
        return FAIL_INVALID(why, "two columns are headed \"%.100s\"", response);
    if (matches == 0)
        return refuse_response(&table->texts, response, why);
    if (table->texts.count == 1)
        return FAIL_INVALID(why, "the table has no other column to fit \"%.100s\" to", response);
    double *values = vector_filled((size_t)table->numbers.rows, 0);
    if (!values)
        return FAIL_MEMORY(why);
    field_set_list(target, values, table->numbers.rows);
    return remove_column(table, column, values, why);
}

static bool prepend_ones(matrix *out, const matrix *a)
{
    if (!matrix_create_sparse(out, a->rows, a->cols + 1, matrix_stored(a) + (size_t)a->rows))
        return false;
    for (int i = 0, next = 0; i < a->rows; i++) {
        const matrix_row row = matrix_get_row(a, i);
        out->values[next++] = 1;
        for (int k = 0; k < row.count; k++, next++) {
            out->index[next] = row_column(row, k) + 1;
            out->values[next] = row.values[k];
        }
        out->start[i + 1] = next;
    }
    return true;
}

nnqp_code add_intercept(field *fit, failure *why)
{
    if (!fit)
        return FAIL_INVALID(why, "--intercept needs a least-squares problem");
    matrix columns = fit->numbers, wider;
    if (fit->flat)
        columns = (matrix){.rows = columns.cols, .cols = 1, .values = columns.values};
    string_list names = {0};
    bool ok =
        prepend_ones(&wider, &columns) && strings_add(&names, "intercept", strlen("intercept"));
    for (int j = 0; ok && j < columns.cols; j++) {
        char numbered[sizeof "x2147483647"];
        snprintf(numbered, sizeof numbered, "x%u", j + 1U);
        const char *name = j < fit->texts.count ? fit->texts.items[j] : numbered;
        ok = strings_add(&names, name, strlen(name));
    }
    return replace_table(fit, ok, &wider, &names, why);
}

static nnqp_code take_as_stored(field *target, nnqp_problem *problem, failure *why)
{
    matrix given;
    if (!field_take_matrix(target, &given))
        return FAIL_MEMORY(why);
    problem->d = given.values;
    problem->d_columns = given.cols;
    if (matrix_validate(&given, target->key, NULL) == NNQP_OK)
        return NNQP_OK;
    size_t k = 0;
    while (isfinite(given.values[k]))
        k++;
    return FAIL_INVALID(why, "row %zu, column %zu of %s is %s", k % (size_t)given.rows + 1,
                        k / (size_t)given.rows + 1, target->key,
                        isnan(given.values[k]) ? "not a number" : "infinite");
}

nnqp_code take_target_columns(field *target, nnqp_problem *problem, failure *why)
{
    const matrix *given = &target->numbers;
    if (given->rows != problem->C.rows)
        return FAIL_INVALID(why, "%s is %d by %d, but there are %d rows to fit%s", target->key,
                            given->rows, given->cols, problem->C.rows,
                            given->cols == problem->C.rows ? ": is it transposed?" : "");
    if (!shape_within_limits(given->rows, given->cols, true))
        return FAIL_INVALID(why, "%s %s", target->key, BEYOND_LIMITS);
    if (target->by_columns)
        return take_as_stored(target, problem, why);
    if (matrix_validate(given, target->key, why) != NNQP_OK)
        return NNQP_INVALID;
    matrix dense = {0}, columns = {0};
    bool ok = (!given->start || matrix_to_dense(&dense, given)) &&
              matrix_transpose(&columns, given->start ? &dense : given);
    string_list names = {0};
    if (ok && !names_only_count(column_names(target)))
        ok = field_take_texts(target, &names);
    problem->column_names = names.items;
    matrix_free(&dense);
    problem->d = columns.values;
    problem->d_columns = columns.rows;
    field_clear(target);
    return ok ? NNQP_OK : FAIL_MEMORY(why);
}

/* Overwrite the upper triangle with U, where U'U is the symmetric part of w. A pivot that is zero
 * to rounding leaves a zero row. False if w is not semidefinite. */
static bool factor_weights(double *w, size_t m, double *diagonal)
{
    const double rounding = 8 * (double)m * DBL_EPSILON;
    for (size_t i = 0; i < m; i++) {
        diagonal[i] = w[i * m + i];
        for (size_t j = i + 1; j < m; j++)
            w[i * m + j] = w[i * m + j] / 2 + w[j * m + i] / 2;
    }
    for (size_t i = 0; i < m; i++) {
        double *row = w + i * m;
        const double root = row[i] > rounding * diagonal[i] ? sqrt(row[i]) : 0;
        for (size_t j = i; j < m; j++) {
            const double allowed =
                j == i ? rounding * diagonal[i] : sqrt(rounding * diagonal[i] * diagonal[j]);
            if (root == 0 && !(fabs(row[j]) <= allowed))
                return false;
            row[j] = root == 0 ? 0 : row[j] / root;
        }
        for (size_t k = i + 1; k < m; k++)
            for (size_t j = k; row[k] != 0 && j < m; j++)
                w[k * m + j] -= row[k] * row[j];
    }
    return true;
}

/* b = U b in place, for b of m rows by `width`. */
static void multiply_upper(const double *u, size_t m, double *b, size_t width)
{
    for (size_t i = 0; i < m; i++) {
        for (size_t j = 0; j < width; j++)
            b[i * width + j] *= u[i * m + i];
        for (size_t k = i + 1; k < m; k++)
            for (size_t j = 0; u[i * m + k] != 0 && j < width; j++)
                b[i * width + j] += u[i * m + k] * b[k * width + j];
    }
}

static nnqp_code whiten(const field *weights, nnqp_problem *p, failure *why)
{
    const size_t m = (size_t)p->C.rows;
    if (!shape_within_limits(p->C.rows, p->C.rows > p->n ? p->C.rows : p->n, true))
        return FAIL_INVALID(why, "%s is not diagonal, and its factor %s", weights->key,
                            BEYOND_LIMITS);
    matrix u = {0}, dense = {0};
    double *scratch = vector_filled(m, 0);
    nnqp_code code = NNQP_OK;
    if (!scratch || !matrix_to_dense(&u, &weights->numbers) || !matrix_to_dense(&dense, &p->C))
        code = FAIL_MEMORY(why);
    else if (!factor_weights(u.values, m, scratch))
        code = FAIL_INVALID(why, "%s is not positive semidefinite", weights->key);
    if (code == NNQP_OK) {
        multiply_upper(u.values, m, dense.values, (size_t)p->n);
        for (int k = 0; k < p->d_columns; k++)
            multiply_upper(u.values, m, p->d + (size_t)k * m, 1);
    }
    matrix_free(&p->C);
    p->C = dense;
    matrix_free(&u);
    free(scratch);
    return code;
}

nnqp_code apply_weight_matrix(field *weights, nnqp_problem *problem, bool *whitened, failure *why)
{
    const matrix *w = &weights->numbers;
    const int m = problem->C.rows;
    if (w->rows != m || w->cols != m)
        return FAIL_INVALID(why, "%s is %d by %d, but there are %d rows to fit", weights->key,
                            w->rows, w->cols, m);
    if (matrix_validate(w, weights->key, why) != NNQP_OK)
        return NNQP_INVALID;
    size_t on_diagonal = 0;
    for (int i = 0; i < m; i++)
        on_diagonal += matrix_entry(w, i, i) > 0;
    *whitened = matrix_nonzeros(w) > on_diagonal;
    if (*whitened)
        return whiten(weights, problem, why);
    problem->weights = vector_filled((size_t)m, 0);
    for (int i = 0; problem->weights && i < m; i++)
        problem->weights[i] = matrix_entry(w, i, i);
    return problem->weights ? NNQP_OK : FAIL_MEMORY(why);
}
