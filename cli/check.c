/* nnqp check: each problem against the result in its place. */
#include "cli/commands.h"
#include "cli/destination.h"
#include "cli/inputs.h"
#include "formats/result/layout.h"
#include "formats/result/members.h"
#include "formats/result/read.h"
#include "src/api/solver.h"

#include <math.h>
#include <string.h>

typedef struct {
    const options *options;
    result_reader *results;
    destination out;
    bool any_failed;
} review;

typedef struct {
    bool holds;
    bool measured; /* the objective and residuals of `recomputed` are filled in */
    result recomputed;
    failure reason; /* why it does not hold */
} verdict;

static bool take_vector(const stored_result *claim, nnqp_output which, const nnqp_problem *p,
                        double *to, verdict *v)
{
    const int has = claim->lengths[which], needs = stored_vector_length(p, which);
    if (has != needs) {
        failure_set(&v->reason, NNQP_INVALID, "%s has %d entries, but the problem needs %d",
                    stored_vector_key(which), has, needs);
        return false;
    }
    for (int i = 0; i < has; i++) {
        to[i] = claim->vectors[which][i];
        if (!isfinite(to[i])) {
            failure_set(&v->reason, NNQP_INVALID, "entry %d of %s is not a finite number", i + 1,
                        stored_vector_key(which));
            return false;
        }
    }
    return true;
}

/* Names need not be unique, so look among those that are crossed. */
static bool take_crossed(const char *name, const nnqp_problem *p, verdict *v)
{
    char spare[LABEL_LENGTH];
    for (int is_row = 0; is_row < 2; is_row++)
        for (int i = 0; i < quantity_count(p, is_row); i++)
            if ((is_row ? p->l[i] > p->u[i] : p->lb[i] > p->ub[i]) &&
                strcmp(name, label_of(p, is_row, i, spare)) == 0) {
                v->recomputed.crossed = is_row ? CROSSED_ROW : CROSSED_VARIABLE;
                v->recomputed.crossed_index = i;
                return true;
            }
    failure_set(&v->reason, NNQP_INVALID, "nothing named %s has crossed bounds", name);
    return false;
}

/* Copy what the status needs for its proof. */
static bool take_claim(const stored_result *claim, const nnqp_problem *p, verdict *v)
{
    result *r = &v->recomputed;
    r->status = claim->status;
    if (claim->status == NNQP_INFEASIBLE)
        return claim->crossed ? take_crossed(claim->crossed, p, v)
                              : take_vector(claim, NNQP_CERTIFICATE_Y, p, r->certificate_y, v) &&
                                    take_vector(claim, NNQP_CERTIFICATE_Z, p, r->certificate_z, v);
    if (claim->status != NNQP_NONCONVEX && !take_vector(claim, NNQP_X, p, r->x, v))
        return false;
    if (claim->status == NNQP_NONCONVEX || claim->status == NNQP_UNBOUNDED)
        return take_vector(claim, NNQP_DIRECTION, p, r->direction, v);
    v->measured = take_vector(claim, NNQP_Y, p, r->y, v) && take_vector(claim, NNQP_Z, p, r->z, v);
    return v->measured;
}

static nnqp_code judge(const stored_result *claim, const nnqp_problem *p, tolerances eps,
                       verdict *v)
{
    if (!result_create(&v->recomputed, p->n, p->A.rows))
        return NNQP_NO_MEMORY;
    if (!take_claim(claim, p, v))
        return NNQP_OK;
    const nnqp_code code = verify_result(p, eps, &v->recomputed, &v->holds);
    const double objective = v->recomputed.objective;
    if (!v->measured) {
        failure_set(&v->reason, NNQP_INVALID, "the certificate proves nothing");
    } else if (!v->holds) {
        failure_set(&v->reason, NNQP_INVALID, "%s",
                    v->recomputed.excess <= 1 ? "the problem is not convex"
                                              : "a residual is beyond its tolerance");
    } else if (fabs(claim->objective - objective) > eps.absolute + eps.relative * fabs(objective)) {
        v->holds = false;
        failure_set(&v->reason, NNQP_INVALID, "the stated objective, %.17g, is not that of x",
                    claim->objective);
    }
    return code;
}

static void write_json(text_buffer *out, const char *name, const char *status, const verdict *v)
{
    members_open(out, name);
    member_add_string(out, ", \"status\": ", status);
    member_add_boolean(out, ", \"holds\": ", v->holds);
    if (v->measured) {
        member_add_number(out, ", \"objective\": ", v->recomputed.objective);
        member_add_residuals(out, &v->recomputed);
    }
    if (!v->holds)
        member_add_string(out, ", \"message\": ", v->reason.message);
    buffer_add(out, "}\n");
}

static void write_text(text_buffer *out, const char *name, const char *status, const verdict *v)
{
    const result *r = &v->recomputed;
    add_plain(out, name);
    buffer_printf(out, ": %s %s", status, v->holds ? "holds" : "does not hold: ");
    if (!v->holds)
        add_plain(out, v->reason.message);
    if (v->measured)
        buffer_printf(out, " (objective %.10g, primal %.2g, dual %.2g, gap %.2g)", r->objective,
                      r->residuals.primal, r->residuals.dual, r->residuals.gap);
    buffer_add_char(out, '\n');
}

static bool report(review *r, const char *name, nnqp_status claimed, const verdict *v)
{
    const bool claims_optimum = claimed >= NNQP_LIMIT; /* those that claim nothing are tried so */
    const char *status = nnqp_status_name(claims_optimum ? NNQP_OPTIMAL : claimed);
    text_buffer line = {0};
    (r->options->format == RESULT_JSON ? write_json : write_text)(&line, name, status, v);
    const bool written = destination_write(&r->out, &line);
    buffer_free(&line);
    r->any_failed = r->any_failed || !v->holds;
    return written;
}

/* `p` is NULL after the last problem, when no result may be left. */
static bool check_next(review *r, const nnqp_problem *p, const char *name)
{
    const char *path = r->options->checked;
    stored_result claim;
    verdict v = {0};
    failure why;
    bool found = false;
    nnqp_code code = result_reader_next(r->results, &claim, &found, &why);
    if (code == NNQP_OK && p && !found)
        code = FAIL_INVALID(&why, "%s: it has no result for %s", path, name);
    if (code == NNQP_OK && !p && found)
        code = FAIL_INVALID(&why, "%s: it has more results than there are problems", path);
    if (code == NNQP_OK && p && judge(&claim, p, r->options->settings.eps, &v) != NNQP_OK)
        code = FAIL_MEMORY(&why);
    if (code != NNQP_OK)
        console_say(MESSAGE_ERROR, "%s", why.message);
    const bool going = code == NNQP_OK && (!p || report(r, name, claim.status, &v));
    result_free(&v.recomputed);
    stored_result_free(&claim);
    return going;
}

static bool check_input(review *r, input *next, bool shard_columns)
{
    parsed_input parsed;
    input_parse(next, &parsed);
    if (!show_reading(&parsed))
        return false;
    const nnqp_problem *whole = parsed.reading.problem;
    nnqp_problem one = *whole;
    one.d_columns = 1;
    bool going = true;
    for (int k = 0; going && k < whole->d_columns; k++) {
        char name[COLUMN_NAME_LENGTH];
        one.d = column_of_d(whole, k);
        if (!shard_columns || in_shard(r->options, k))
            going = check_next(r, &one, column_heading(&parsed, k, name).name);
    }
    reading_free(&parsed.reading);
    return going;
}

exit_code command_check(const options *o, const read_settings *reading_settings)
{
    review r = {.options = o};
    inputs problems;
    failure why;
    bool going = inputs_open(&problems, o, reading_settings);
    if (going && result_reader_open(&r.results, o->checked, &why) != NNQP_OK) {
        console_say(MESSAGE_ERROR, "%s", why.message);
        going = false;
    }
    going = going && destination_open(&r.out, o->output, RESULT_TEXT);
    const bool batch = going && inputs_are_batch(&problems, true);
    for (input next; going && inputs_next(&problems, batch, &next);)
        going = check_input(&r, &next, !batch);
    going = going && !problems.broken && check_next(&r, NULL, NULL);
    inputs_close(&problems);
    result_reader_close(r.results);
    if (!destination_close(&r.out, going) || !going)
        return EXIT_ERROR;
    return r.any_failed ? EXIT_UNPROVEN : EXIT_OK;
}
