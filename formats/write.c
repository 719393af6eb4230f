#include "formats/write.h"

#include "formats/io/output.h"
#include "formats/json/fields.h"
#include "formats/keys/vectors.h"
#include "formats/mat/mat.h"
#include "formats/model/model.h"
#include "formats/numpy/numpy.h"
#include "formats/size_limits.h"
#include "src/form/penalties.h"
#include "src/form/stacked.h"

#include <math.h>
#include <stdlib.h>

#define ZLIB_CONST
#include <zlib.h>

enum { MOST_ENTRIES = 32 };

/* A problem under nnqp's own keys. */
typedef struct {
    entry items[MOST_ENTRIES];
    int count;
    matrix hessian; /* these two are copies, so that a maximised cost can be turned back */
    double *linear;
} entry_list;

static void add(entry_list *list, entry e)
{
    list->items[list->count++] = e;
}

static bool all_are(const double *values, int count, double value)
{
    for (int i = 0; i < count; i++)
        if (values[i] != value)
            return false;
    return true;
}

static void add_rows(entry_list *list, const char *key, const matrix *a, int first, int count)
{
    matrix rows = *a;
    rows.rows = count;
    if (a->start)
        rows.start += first;
    else
        rows.values += (size_t)first * (size_t)a->cols;
    add(list, (entry){.key = key, .kind = ENTRY_MATRIX, .table = rows});
}

static bool add_cost(entry_list *list, const nnqp_problem *p)
{
    if (p->least_squares) {
        add_rows(list, "C", &p->C, 0, p->C.rows);
        add(list, entry_columns("d", p->d, p->C.rows, p->d_columns));
        if (p->weights)
            add(list, entry_vector("weights", p->weights, p->C.rows));
        if (p->ridge != 0)
            add(list, entry_number("ridge", p->ridge));
        if (!all_are(p->q, p->n, 0))
            add(list, entry_vector("q", p->q, p->n));
        return true;
    }
    if (p->maximise) {
        list->linear = vector_filled((size_t)p->n, 0);
        if (!list->linear || !matrix_copy(&list->hessian, &p->P))
            return false;
        memcpy(list->linear, p->q, (size_t)p->n * sizeof *p->q);
        negate_values(list->linear, (size_t)p->n);
        negate_values(list->hessian.values, matrix_stored(&list->hessian));
        add(list, entry_number("maximise", 1));
    }
    add_rows(list, "P", p->maximise ? &list->hessian : &p->P, 0, p->n);
    add(list, entry_vector("q", p->maximise ? list->linear : p->q, p->n));
    add(list, entry_number("r", p->maximise ? 0 - p->r : p->r));
    return true;
}

static void add_penalties(entry_list *list, const nnqp_problem *p)
{
    if (p->lasso)
        add(list, all_are(p->lasso, p->n, p->lasso[0]) ? entry_number("lasso", p->lasso[0])
                                                       : entry_vector("lasso", p->lasso, p->n));
    if (p->smooth != 0)
        add(list, entry_number("smooth", p->smooth));
    if (p->knots)
        add(list, entry_vector("knots", p->knots, p->n));
    if (p->intercept)
        add(list, entry_number("intercept", 1));
}

static void add_constraints(entry_list *list, const nnqp_problem *p)
{
    const int equalities = p->A.rows - p->equality_rows;
    int inequalities = equalities - p->inequality_rows;
    if (!all_are(p->l + inequalities, p->inequality_rows, -INFINITY))
        inequalities = equalities; /* PIQP's have two sides */
    if (inequalities > 0) {
        add_rows(list, "A", &p->A, 0, inequalities);
        add(list, entry_vector("l", p->l, inequalities));
        add(list, entry_vector("u", p->u, inequalities));
    }
    if (equalities > inequalities) {
        add_rows(list, "C_ineq", &p->A, inequalities, equalities - inequalities);
        add(list, entry_vector("d_ineq", p->u + inequalities, equalities - inequalities));
    }
    if (p->equality_rows > 0) {
        add_rows(list, "C_eq", &p->A, equalities, p->equality_rows);
        add(list, entry_vector("d_eq", p->u + equalities, p->equality_rows));
    }
    if (p->soft && p->A.rows > 0)
        add(list, entry_vector("soft", p->soft, p->A.rows));
    if (!all_are(p->lb, p->n, -INFINITY))
        add(list, entry_vector("lb", p->lb, p->n));
    if (!all_are(p->ub, p->n, INFINITY))
        add(list, entry_vector("ub", p->ub, p->n));
}

static bool list_entries(entry_list *list, const nnqp_problem *p)
{
    add(list, entry_number("format", p->lasso || p->smooth != 0 ? NEWEST_FORMAT : FORMAT_VERSION));
    if (p->name)
        add(list, entry_text("name", p->name));
    if (!add_cost(list, p))
        return false;
    add_penalties(list, p);
    add_constraints(list, p);
    if (p->variable_names)
        add(list, entry_texts("variable_names", (const char *const *)p->variable_names, p->n));
    if (p->row_names && p->A.rows > 0)
        add(list, entry_texts("row_names", (const char *const *)p->row_names, p->A.rows));
    return true;
}

static void free_entries(entry_list *list)
{
    matrix_free(&list->hessian);
    free(list->linear);
}

nnqp_code problem_with_entries(const nnqp_problem *problem, entries_user use, void *context,
                               failure *why)
{
    entry_list list = {0};
    const nnqp_code code =
        list_entries(&list, problem) ? use(list.items, list.count, context, why) : FAIL_MEMORY(why);
    free_entries(&list);
    return code;
}

/* As JSON, or with `notes` as NPZ. */
static nnqp_code encode_keys(const nnqp_problem *p, text_buffer *out, text_buffer *notes,
                             failure *why)
{
    entry_list list = {0};
    if (!list_entries(&list, p))
        out->failed = true;
    else if (notes)
        npz_write_entries(list.items, list.count, out, notes);
    else
        json_write_entries(list.items, list.count, out);
    free_entries(&list);
    return out->failed ? FAIL_MEMORY(why) : NNQP_OK;
}

nnqp_code problem_to_json(const nnqp_problem *problem, text_buffer *out, failure *why)
{
    return encode_keys(problem, out, NULL, why);
}

static nnqp_code write_mat(const entry *entries, int count, void *path, failure *why)
{
    return mat_write(*(const char **)path, entries, count, why);
}

static nnqp_code encode_model(const nnqp_problem *p, bool lp, text_buffer *out, text_buffer *notes,
                              failure *why)
{
    if (p->d_columns > 1)
        return FAIL_INVALID(why, "d has %d columns, and this format holds one problem",
                            p->d_columns);
    if (p->least_squares)
        buffer_add(notes, "the least-squares cost became a QP, with P = C'C, which rounds\n");
    if (p->smooth > 0)
        buffer_add(notes, "the smoothing became a part of P\n");
    if (p->lasso)
        buffer_add(notes,
                   "the lasso became a linear cost, with a further variable for the negative "
                   "part of each one that may have either sign\n");
    if (soft_row_count(p) > 0)
        buffer_add(notes, "each soft row became a hard one with a variable for its violation\n");
    if (!p->least_squares && p->smooth == 0 && !p->lasso && soft_row_count(p) == 0)
        return lp ? lp_write(p, out, notes, why) : mps_write(p, out, notes, why);
    nnqp_problem *plain = NULL;
    nnqp_code code = plain_qp(p, &plain, why);
    if (code == NNQP_OK)
        code = lp ? lp_write(plain, out, notes, why) : mps_write(plain, out, notes, why);
    nnqp_problem_free(plain);
    return code;
}

static nnqp_code compress_in_place(text_buffer *content, failure *why)
{
    enum { GZIP_WINDOW = MAX_WBITS + 16 };
    z_stream z = {.next_in = (const Bytef *)content->data, .avail_in = (uInt)content->length};
    if (content->length > MAX_BYTES)
        return FAIL_INVALID(why, "the problem is larger than the limit of 2 GiB");
    if (deflateInit2(&z, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW, MAX_MEM_LEVEL,
                     Z_DEFAULT_STRATEGY) != Z_OK)
        return FAIL_MEMORY(why);
    text_buffer packed = {0};
    z.avail_out = (uInt)deflateBound(&z, content->length);
    z.next_out = (Bytef *)buffer_reserve(&packed, z.avail_out);
    const bool ok = z.next_out && deflate(&z, Z_FINISH) == Z_STREAM_END;
    packed.length = z.total_out;
    deflateEnd(&z);
    buffer_free(content);
    *content = packed;
    return ok ? NNQP_OK : FAIL_MEMORY(why);
}

static bool is_gzip_path(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && span_is(span_of(dot), ".gz");
}

const char problem_extensions[] = ".json, .mat, .npz, .qps, .mps or .lp";

bool can_write_problem(const char *path)
{
    const span extension = path_extension(path);
    return span_is_any(extension, "json|qps|mps|lp") ||
           (span_is_any(extension, "mat|npz") && !is_gzip_path(path));
}

nnqp_code write_problem(const nnqp_problem *problem, const char *path, text_buffer *notes,
                        failure *why)
{
    const span extension = path_extension(path);
    if (!can_write_problem(path))
        return FAIL_INVALID(why, "%s: the extension must be %s", path, problem_extensions);
    if (span_is(extension, "mat"))
        return problem_with_entries(problem, write_mat, &path, why);
    text_buffer content = {0};
    nnqp_code code = span_is(extension, "json") ? problem_to_json(problem, &content, why)
                     : span_is(extension, "npz")
                         ? encode_keys(problem, &content, notes, why)
                         : encode_model(problem, span_is(extension, "lp"), &content, notes, why);
    if (code == NNQP_OK && is_gzip_path(path))
        code = compress_in_place(&content, why);
    if (code == NNQP_OK)
        code = output_write_whole(path, content.data, content.length, why);
    else
        failure_at(why, path);
    buffer_free(&content);
    return code;
}
