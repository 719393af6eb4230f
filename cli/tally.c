#include "cli/tally.h"

#include "formats/result/layout.h"

void tally_add(tally *to, const tally *more)
{
    for (int status = 0; status <= NNQP_UNSOLVED; status++)
        to->by_status[status] += more->by_status[status];
}

long tally_total(const tally *t)
{
    long total = 0;
    for (int status = 0; status <= NNQP_UNSOLVED; status++)
        total += t->by_status[status];
    return total;
}

exit_code tally_exit_code(const tally *t)
{
    static const exit_code codes[] = {
        [NNQP_OPTIMAL] = EXIT_OK,          [NNQP_INFEASIBLE] = EXIT_INFEASIBLE,
        [NNQP_UNBOUNDED] = EXIT_UNBOUNDED, [NNQP_NONCONVEX] = EXIT_NONCONVEX,
        [NNQP_LIMIT] = EXIT_UNPROVEN,      [NNQP_INACCURATE] = EXIT_UNPROVEN,
        [NNQP_UNSOLVED] = EXIT_ERROR,
    };
    int status = NNQP_UNSOLVED;
    while (status > NNQP_OPTIMAL && t->by_status[status] == 0)
        status--;
    return codes[status];
}

void tally_describe(text_buffer *out, const tally *t)
{
    const char *separator = "";
    for (nnqp_status status = NNQP_OPTIMAL; status <= NNQP_UNSOLVED; status++) {
        const long count = t->by_status[status];
        if (count == 0)
            continue;
        buffer_add(out, separator);
        separator = ", ";
        if (status == NNQP_UNSOLVED)
            add_count(out, count, "error");
        else
            buffer_printf(out, "%ld %s", count, nnqp_status_name(status));
    }
}
