#include "cli/trace.h"

#include "cli/usage.h"
#include "formats/result/layout.h"
#include "formats/result/write.h"

#include <math.h>

bool trace_open(trace *t, const char *path)
{
    static const char *const titles[] = {"iteration", "seconds", "active", "objective",
                                         "primal",    "dual",    "phase",  "problem"};
    const size_t count = sizeof titles / sizeof *titles;
    const bool csv = has_extension(path, "csv");
    *t = (trace){.separator = csv ? ',' : '\t', .lock = PTHREAD_MUTEX_INITIALIZER};
    if (!csv && !has_extension(path, "tsv"))
        buffer_add(&t->line, "# "); /* a comment to gnuplot and loadtxt */
    for (size_t k = 0; k < count; k++)
        buffer_printf(&t->line, "%s%c", titles[k], k + 1 < count ? t->separator : '\n');
    return destination_open(&t->to, path, RESULT_TEXT) && destination_write(&t->to, &t->line);
}

bool trace_close(trace *t, bool keep)
{
    buffer_free(&t->line);
    return destination_close(&t->to, keep);
}

void trace_record(trace *t, const char *problem, const progress *now)
{
    const double figures[] = {whole_nanoseconds(now->seconds),
                              now->active < 0 ? NAN : (double)now->active, now->objective,
                              now->primal, now->dual};
    pthread_mutex_lock(&t->lock);
    buffer_clear(&t->line);
    buffer_printf(&t->line, "%ld%c", now->iteration, t->separator);
    for (size_t k = 0; k < sizeof figures / sizeof *figures; k++) {
        buffer_add_number(&t->line, figures[k]);
        buffer_add_char(&t->line, t->separator);
    }
    buffer_printf(&t->line, "%s%c", now->phase, t->separator);
    table_add_text(&t->line, t->separator, problem);
    buffer_add_char(&t->line, '\n');
    destination_write(&t->to, &t->line);
    pthread_mutex_unlock(&t->lock);
}
