/* A curve through a table has a variable for its value at each knot, which is a distinct value of
 * the abscissa. Each row of C picks one, and the shape is rows of differences. */
#include "formats/fit/model.h"
#include "lib/pages.h"

#include <math.h>
#include <stdlib.h>

enum {
    DIGIT_BITS = 11,
    DIGITS_A_ROUND = 3,
    SHORT_RUN = 64,
    MOST_NAMED_KNOTS = 100000 /* beyond that, making the names takes longer than the fit */
};

nnqp_code shape_parse(const char *text, curve_shape *out, failure *why)
{
    *out = (curve_shape){0};
    for (const char *at = text; at;) {
        const char *end = at + strcspn(at, ",");
        const span word = span_trim((span){at, end});
        const int slope = span_is(word, "increasing") - span_is(word, "decreasing");
        const int bend = span_is(word, "convex") - span_is(word, "concave");
        if (!slope && !bend)
            return FAIL_INVALID(why,
                                "--shape %.100s: expected increasing, decreasing, convex or "
                                "concave, or two with a comma",
                                text);
        if (slope * out->slope < 0 || bend * out->bend < 0)
            return FAIL_INVALID(why, "--shape %.100s: a curve cannot be both", text);
        *out = (curve_shape){slope ? slope : out->slope, bend ? bend : out->bend};
        at = *end ? end + 1 : NULL;
    }
    return NNQP_OK;
}

typedef struct {
    uint64_t key; /* in the order of the abscissa */
    int row;
} point;

static uint64_t key_of(double value)
{
    uint64_t bits;
    value += 0.0; /* -0 is 0 */
    memcpy(&bits, &value, sizeof bits);
    return bits >> 63 ? ~bits : bits | (uint64_t)1 << 63;
}

static void sort_by_digit(const point *from, point *to, int count, int shift)
{
    enum { VALUES = 1 << DIGIT_BITS };
    int next[VALUES + 1] = {0};
    for (int i = 0; i < count; i++)
        next[(from[i].key >> shift) % VALUES + 1]++;
    for (int v = 1; v < VALUES; v++)
        next[v] += next[v - 1];
    for (int i = 0; i < count; i++)
        to[next[(from[i].key >> shift) % VALUES]++] = from[i];
}

/* A stable radix sort on the bits from `shift` up, which nearly always tell the points apart;
 * then on the lower bits of the runs that they leave. */
static void sort_points(point *points, point *scratch, int count, int shift)
{
    int sorted = 1;
    while (sorted < count && points[sorted - 1].key <= points[sorted].key)
        sorted++;
    for (; count <= SHORT_RUN && sorted < count; sorted++) {
        const point moved = points[sorted];
        int i = sorted;
        for (; i > 0 && points[i - 1].key > moved.key; i--)
            points[i] = points[i - 1];
        points[i] = moved;
    }
    if (sorted >= count)
        return;
    for (int digit = 0; digit < DIGITS_A_ROUND; digit++)
        sort_by_digit(digit % 2 ? scratch : points, digit % 2 ? points : scratch, count,
                      shift + digit * DIGIT_BITS);
    memcpy(points, scratch, (size_t)count * sizeof *points);
    for (int first = 0, end = 1; shift > 0 && first < count; first = end++) {
        while (end < count && points[end].key >> shift == points[first].key >> shift)
            end++;
        if (end - first > 1)
            sort_points(points + first, scratch, end - first, 0);
    }
}

/* The rows by increasing abscissa; NULL when memory is short. */
static int *sorted_order(const frame *f, int column)
{
    const int rows = f->values.rows;
    const size_t bytes = 2 * (size_t)rows * sizeof(point);
    point *points = prefer_huge_pages(malloc(bytes), bytes);
    int *order = points ? calloc((size_t)rows, sizeof *order) : NULL;
    if (order) {
        for (int i = 0; i < rows; i++)
            points[i] = (point){key_of(frame_value(f, i, column)), i};
        sort_points(points, points + rows, rows, 64 - DIGITS_A_ROUND * DIGIT_BITS);
        for (int i = 0; i < rows; i++)
            order[i] = points[i].row;
    }
    free(points);
    return order;
}

/* Append the name "PREFIX" + knot, where `name` holds the prefix. */
static bool add_name(const fit_model *m, text_buffer *name, double knot, string_list *names)
{
    char *room = buffer_reserve(name, NUMBER_LENGTH);
    return room && strings_add(names, name->data,
                               name->length + fit_table_print_abscissa(m->table, knot, room));
}

/* Sets n, and writes the knots. */
static nnqp_code add_picks(fit_model *m, double *knots)
{
    const int rows = m->frame.values.rows;
    const double *abscissa = m->table->abscissa;
    field *fit = model_key(m, "C");
    matrix picks;
    if (!fit || !matrix_create_sparse(&picks, rows, rows, (size_t)rows))
        return FAIL_MEMORY(m->why);
    for (int i = 0; i < rows; i++) {
        if (i == 0 || abscissa[i] != abscissa[i - 1])
            knots[m->n++] = abscissa[i];
        picks.start[i + 1] = i + 1;
        picks.index[i] = m->n - 1;
        picks.values[i] = 1;
    }
    picks.cols = m->n;
    field_set_matrix(fit, &picks);
    text_buffer name = {0};
    buffer_printf(&name, "%s=", m->table->against);
    bool ok = true;
    for (int k = 0; ok && m->n <= MOST_NAMED_KNOTS && k < m->n; k++)
        ok = add_name(m, &name, knots[k], &fit->texts);
    buffer_free(&name);
    return ok ? NNQP_OK : FAIL_MEMORY(m->why);
}

static void append_row(matrix *a, int first, const double *values, int count)
{
    const int at = a->start[a->rows];
    for (int k = 0; k < count; k++) {
        a->index[at + k] = first + k;
        a->values[at + k] = values[k];
    }
    a->start[++a->rows] = at + count;
}

/* Twice the height of the chord of its neighbours above knot k: 1, -2, 1 on even spacing. The
 * smaller share is what the larger leaves, so that the row sums to 0 exactly. */
static void append_bend(matrix *a, const double *knots, int k, int sign)
{
    const double left = knots[k] / 2 - knots[k - 1] / 2, right = knots[k + 1] / 2 - knots[k] / 2;
    const double larger = left + right > 0 ? 2 * (fmax(left, right) / (left + right)) : 1;
    const double before = right >= left ? larger : 2 - larger;
    append_row(a, k - 1, (double[]){sign * before, -2.0 * sign, sign * (2 - before)}, 3);
}

static bool name_shape_rows(const fit_model *m, curve_shape shape, const double *knots, field *rows)
{
    const matrix *a = &rows->numbers;
    text_buffer name = {0};
    bool ok = true;
    for (int i = 0; ok && m->n <= MOST_NAMED_KNOTS && i < a->rows; i++) {
        const matrix_row row = matrix_get_row(a, i);
        buffer_clear(&name);
        buffer_add(&name, row.count == 2 ? (shape.slope > 0 ? "increasing to " : "decreasing to ")
                                         : (shape.bend > 0 ? "convex at " : "concave at "));
        ok = add_name(m, &name, knots[row_column(row, 1)], &rows->labels);
    }
    buffer_free(&name);
    return ok;
}

/* A curve that bends one way is monotone if it is so at one end, which saves all other rows. */
static nnqp_code add_shape(fit_model *m, const double *knots)
{
    curve_shape shape;
    matrix a;
    if (shape_parse(m->options->shape, &shape, m->why) != NNQP_OK)
        return NNQP_INVALID;
    if (m->n < (shape.slope ? 2 : 3) || (!shape.slope && !shape.bend))
        return NNQP_OK;
    field *lower = model_key(m, "l");
    if (!lower || field_set_number(lower, 0, m->why) != NNQP_OK)
        return FAIL_MEMORY(m->why);
    field *rows = model_key(m, "A");
    if (!rows || !matrix_create_sparse(&a, m->n, m->n, (shape.bend ? 3 : 2) * (size_t)m->n))
        return FAIL_MEMORY(m->why);
    a.rows = 0;
    for (int k = 1; k < m->n; k++) {
        if (shape.slope && (!shape.bend || k == (shape.slope == shape.bend ? 1 : m->n - 1)))
            append_row(&a, k - 1, (double[]){-shape.slope, shape.slope}, 2);
        if (shape.bend && k < m->n - 1)
            append_bend(&a, knots, k, shape.bend);
    }
    field_set_matrix(rows, &a);
    return name_shape_rows(m, shape, knots, rows) ? NNQP_OK : FAIL_MEMORY(m->why);
}

static nnqp_code add_knots(fit_model *m, const int *order)
{
    const size_t rows = (size_t)m->frame.values.rows;
    m->table->abscissa = calloc(rows, sizeof(double));
    double *knots = calloc(rows, sizeof *knots);
    nnqp_code code = m->table->abscissa && knots ? NNQP_OK : FAIL_MEMORY(m->why);
    for (size_t i = 0; code == NNQP_OK && i < rows; i++)
        m->table->abscissa[i] = frame_value(&m->frame, order[i], m->terms[0].column) + 0.0;
    if (code == NNQP_OK)
        code = add_picks(m, knots);
    if (code == NNQP_OK)
        code = add_shape(m, knots);
    field *f = code == NNQP_OK ? model_key(m, "knots") : NULL;
    if (f) {
        field_set_list(f, knots, m->n);
        return NNQP_OK;
    }
    free(knots);
    return code == NNQP_OK ? FAIL_MEMORY(m->why) : code;
}

nnqp_code add_curve(fit_model *m)
{
    int *order = sorted_order(&m->frame, m->terms[0].column);
    nnqp_code code = order ? add_column_key(m, "d", m->response, order) : FAIL_MEMORY(m->why);
    if (code == NNQP_OK && m->weights >= 0)
        code = add_column_key(m, "weights", m->weights, order);
    if (code == NNQP_OK)
        code = add_knots(m, order);
    free(order);
    return code;
}

/* The last knot that is at most `at`, or else the first. */
static int knot_below(const double *knots, int n, double at)
{
    int low = 0;
    for (int high = n; high - low > 1;) {
        const int middle = low + (high - low) / 2;
        *(knots[middle] <= at ? &low : &high) = middle;
    }
    return low;
}

nnqp_code curve_rows(const fit_model *m, const frame *f, int column, matrix *out, int *outside)
{
    const double *knots = fields_find(m->fields, "knots")->numbers.values;
    if (!matrix_create_sparse(out, f->values.rows, m->n, 2 * (size_t)f->values.rows))
        return FAIL_MEMORY(m->why);
    for (out->rows = 0; out->rows < f->values.rows;) {
        const double at = frame_value(f, out->rows, column);
        const int k = knot_below(knots, m->n, at);
        *outside += at < knots[0] || at > knots[m->n - 1];
        if (at > knots[k] && k < m->n - 1) {
            const double share = (at / 2 - knots[k] / 2) / (knots[k + 1] / 2 - knots[k] / 2);
            append_row(out, k, (double[]){1 - share, share}, 2);
        } else {
            append_row(out, k, (double[]){isnan(at) ? NAN : 1}, 1);
        }
    }
    return NNQP_OK;
}
