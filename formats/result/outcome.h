/* All that became of one problem, as the writers of results see it. It borrows everything. */
#ifndef FORMATS_RESULT_OUTCOME_H
#define FORMATS_RESULT_OUTCOME_H

#include "formats/fit/fit_table.h"
#include "src/analysis/explain.h"
#include "src/analysis/relax.h"
#include "src/analysis/statistics.h"

enum { RESULT_FORMAT = 1 };

/* The message of a result that Ctrl-C cut short. --resume solves it again. */
#define INTERRUPTED "interrupted"

typedef struct {
    const char *name;
    const char *file; /* or NULL */
    long line;        /* of JSON Lines, from 1; else 0 */
    int column;       /* of a d that has several, from 1; else 0 */

    const char *error; /* why there is no result; if set, nothing below is */

    const nnqp_problem *problem; /* as solved: its d starts at this column */
    const result *result;
    const phase_record *failed_phase; /* ran before the solver's own; or NULL */
    const conflict *conflict;         /* or NULL */
    const relaxation *relaxation;     /* or NULL */
    const fit_table *table;           /* or NULL */
    const statistics *statistics;     /* or NULL */
    bool interrupted;                 /* Ctrl-C cut the solve or its diagnosis short */
    double read_seconds, diagnose_seconds;
} outcome;

const char *outcome_status(const outcome *o);

/* The error, or why the result is less than was asked for; else NULL. */
const char *outcome_message(const outcome *o);

/* The result that holds the objective, x, y and z to show: the problem's own, or else the relaxed
 * problem's. NULL if neither has any. */
const result *outcome_solution(const outcome *o);

/* The x to show, or NULL. An unbounded problem has a feasible x but no solution. */
const double *outcome_x(const outcome *o);

/* NAN without a solution. */
double outcome_objective(const outcome *o);
long outcome_iterations(const outcome *o);

static inline int outcome_phase_count(const outcome *o)
{
    return (o->failed_phase != NULL) + o->result->phase_count;
}

static inline phase_record outcome_phase(const outcome *o, int k)
{
    return !o->failed_phase ? o->result->phases[k]
           : k              ? o->result->phases[k - 1]
                            : *o->failed_phase;
}

/* For each row of the table of --predict; NAN without an x, or where the row has a gap. */
int prediction_count(const outcome *o);
double prediction(const outcome *o, int row);

/* The user's name for a variable or a row, or else x1, row1, ineq1 or eq1, made in `spare`. */
enum { LABEL_LENGTH = 16 };
const char *label_of(const nnqp_problem *problem, bool is_row, int index, char spare[LABEL_LENGTH]);

/* Row i of `a` times x, summed in extended precision. */
double row_value(const matrix *a, int i, const double *x);

/* One variable or row at the point to show. A figure that the outcome lacks is NAN. */
typedef struct {
    double value, lower, upper, multiplier;
} quantity;

quantity outcome_quantity(const outcome *o, bool is_row, int index);

static inline int quantity_count(const nnqp_problem *problem, bool is_row)
{
    return is_row ? problem->A.rows : problem->n;
}

static inline const char *quantity_kind(bool is_row)
{
    return is_row ? "row" : "variable";
}

#endif
