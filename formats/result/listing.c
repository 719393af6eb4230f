#include "formats/result/listing.h"

#include "formats/result/layout.h"

#include <math.h>

/* An interior point gives every constraint some multiplier. One is shown as active only if it is
 * also this near its bound. */
#define NEAR_BOUND 1e-6

typedef enum { FREE, AT_LOWER, AT_UPPER, FIXED, BELOW, ABOVE, STANDINGS } standing;

static const char *const standing_names[STANDINGS] = {"free",  "at lower",    "at upper",
                                                      "fixed", "below lower", "above upper"};

void shortlist_offer(shortlist *s, int position, double score)
{
    int k = s->count < s->room ? s->count++ : s->room;
    for (; k > 0 && score > s->scores[k - 1]; k--) {
        if (k < s->room) {
            s->positions[k] = s->positions[k - 1];
            s->scores[k] = s->scores[k - 1];
        }
    }
    if (k < s->room) {
        s->positions[k] = position;
        s->scores[k] = score;
    }
}

bool shortlist_has(const shortlist *s, int position)
{
    for (int k = 0; k < s->count; k++)
        if (s->positions[k] == position)
            return true;
    return false;
}

listing listing_begin(report r, const char *titles, int count)
{
    listing list = {.shorten = r.style->shorten && count > LONG_LIST, .kept.room = SHORT_LIST};
    buffer_printf(&list.cells, "%s\n", titles);
    return list;
}

bool listing_next(report r, listing *list, int position, bool is_row, int index)
{
    if (list->shorten && !shortlist_has(&list->kept, position)) {
        list->omitted++;
        return false;
    }
    char spare[LABEL_LENGTH];
    add_plain(&list->cells, label_of(r.o->problem, is_row, index, spare));
    return true;
}

void listing_end(report r, listing *list, const char *alignment)
{
    if (list->omitted > 0)
        buffer_printf(&list->cells, "(%d more)\n", list->omitted);
    buffer_add_char(r.out, '\n');
    add_aligned(r.out, &list->cells, alignment, paint(r.style, PAINT_FAINT));
}

static standing standing_of(quantity q)
{
    const double near = NEAR_BOUND * (1 + fabs(q.value));
    if (q.value < q.lower - near)
        return BELOW;
    if (q.value > q.upper + near)
        return ABOVE;
    if (q.lower == q.upper)
        return FIXED;
    if (q.value == q.lower || (q.multiplier < 0 && q.value <= q.lower + near))
        return AT_LOWER;
    if (q.value == q.upper || (q.multiplier > 0 && q.value >= q.upper - near))
        return AT_UPPER;
    return FREE;
}

static int count_active(const outcome *o, bool is_row)
{
    int count = 0;
    for (int i = 0; i < quantity_count(o->problem, is_row); i++)
        count += standing_of(outcome_quantity(o, is_row, i)) != FREE;
    return count;
}

static void end_line(text_buffer *cells, quantity q)
{
    const standing where = standing_of(q);
    if (where != FREE)
        buffer_printf(cells, "\t%s\t%.6g", standing_names[where], q.multiplier + 0.0);
    buffer_add_char(cells, '\n');
}

/* The largest free values, then in the room that is left the largest at a bound. A zero is never
 * worth a line, unless it breaks a bound. */
static void choose_variables(const outcome *o, shortlist *kept)
{
    shortlist bounded = {.room = LONG_LIST};
    for (int j = 0; j < o->problem->n; j++) {
        const quantity q = outcome_quantity(o, false, j);
        const standing where = standing_of(q);
        const double size = fabs(where == AT_LOWER   ? q.lower
                                 : where == AT_UPPER ? q.upper
                                                     : q.value);
        if (where >= BELOW)
            shortlist_offer(&bounded, j, INFINITY);
        else if (size != 0)
            shortlist_offer(where == FREE ? kept : &bounded, j, size);
    }
    kept->room = LONG_LIST;
    for (int k = 0; k < bounded.count; k++)
        shortlist_offer(kept, bounded.positions[k], 0);
}

static const double *shown_errors(const outcome *o)
{
    for (int j = 0; o->statistics && j < o->problem->n; j++)
        if (!isnan(o->statistics->standard_errors[j]))
            return o->statistics->standard_errors;
    return NULL;
}

void list_variables(report r)
{
    static const char *const titles[2][2] = {
        {"variable\tvalue", "variable\tvalue\tbound\tmultiplier"},
        {"variable\tvalue\tstd error", "variable\tvalue\tstd error\tbound\tmultiplier"}};
    const double *errors = shown_errors(r.o);
    const int n = r.o->problem->n;
    listing list = listing_begin(r, titles[errors != NULL][count_active(r.o, false) > 0], n);
    if (list.shorten)
        choose_variables(r.o, &list.kept);
    int counts[STANDINGS] = {0};
    double sums[STANDINGS] = {0};
    for (int j = 0; j < n; j++) {
        const quantity q = outcome_quantity(r.o, false, j);
        if (!listing_next(r, &list, j, false, j)) {
            counts[standing_of(q)]++;
            sums[standing_of(q)] += q.value;
            continue;
        }
        buffer_printf(&list.cells, "\t" VALUE "%s", q.value + 0.0, errors ? "\t" : "");
        if (errors && !isnan(errors[j]))
            buffer_printf(&list.cells, "%.4g", errors[j]);
        end_line(&list.cells, q);
    }
    list.omitted = 0;
    listing_end(r, &list, errors ? "lrrlr" : "lrlr");
    for (standing where = FREE; where < STANDINGS; where++)
        if (counts[where] > 0)
            buffer_printf(r.out, "  (%d more %s, with the sum %.6g)\n", counts[where],
                          standing_names[where], sums[where]);
}

void list_active_rows(report r)
{
    const int active = count_active(r.o, true), m = r.o->problem->A.rows;
    if (active == 0)
        return;
    listing list = listing_begin(r, "active row\tvalue\tbound\tmultiplier", active);
    for (int i = 0; list.shorten && i < m; i++) {
        const quantity q = outcome_quantity(r.o, true, i);
        if (standing_of(q) != FREE)
            shortlist_offer(&list.kept, i, standing_of(q) >= BELOW ? INFINITY : fabs(q.multiplier));
    }
    for (int i = 0; i < m; i++) {
        const quantity q = outcome_quantity(r.o, true, i);
        if (standing_of(q) == FREE || !listing_next(r, &list, i, true, i))
            continue;
        buffer_printf(&list.cells, "\t" VALUE, q.value + 0.0);
        end_line(&list.cells, q);
    }
    listing_end(r, &list, "lrlr");
}
