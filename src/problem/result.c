#include "src/problem/result.h"

#include "lib/arrays.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The six vectors lie in one block that starts at x. */
static size_t block_length(int n, int m)
{
    return 4 * (size_t)n + 2 * (size_t)m;
}

static void lay_out(result *r, double *block)
{
    r->x = block;
    r->y = r->x + r->n;
    r->z = r->y + r->m;
    r->certificate_y = r->z + r->n;
    r->certificate_z = r->certificate_y + r->m;
    r->direction = r->certificate_z + r->n;
}

bool result_create(result *out, int n, int m)
{
    *out = (result){.n = n, .m = m, .status = NNQP_UNSOLVED, .excess = INFINITY, .reason = ""};
    double *block = calloc(block_length(n, m) + 1, sizeof *block);
    if (block)
        lay_out(out, block);
    return block != NULL;
}

void result_free(result *r)
{
    free(r->x);
    *r = (result){0};
}

void result_clear_point(result *r)
{
    memset(r->x, 0, (2 * (size_t)r->n + (size_t)r->m) * sizeof *r->x);
}

void result_copy(result *to, const result *from)
{
    double *block = to->x;
    memcpy(block, from->x, block_length(from->n, from->m) * sizeof *block);
    *to = *from;
    lay_out(to, block);
}

static void copy_head(double *to, int to_length, const double *from, int from_length)
{
    const int common = fewer(to_length, from_length);
    copy_values(to, from, common);
    clear_values(to + common, to_length - common);
}

void result_copy_head(result *to, const result *from)
{
    const result own = *to;
    *to = *from;
    to->n = own.n;
    to->m = own.m;
    lay_out(to, own.x);
    copy_head(to->x, to->n, from->x, from->n);
    copy_head(to->y, to->m, from->y, from->m);
    copy_head(to->z, to->n, from->z, from->n);
    copy_head(to->certificate_y, to->m, from->certificate_y, from->m);
    copy_head(to->certificate_z, to->n, from->certificate_z, from->n);
    copy_head(to->direction, to->n, from->direction, from->n);
}

const char *nnqp_status_name(nnqp_status status)
{
    static const char *const names[] = {"optimal", "infeasible", "unbounded", "nonconvex",
                                        "limit",   "inaccurate", "unsolved"};
    return (unsigned)status <= NNQP_UNSOLVED ? names[status] : "unknown";
}

const char *form_name(nnqp_form form)
{
    static const char *const names[] = {"auto", "direct", "slack", "qr", "nullspace"};
    return names[form];
}

const char *engine_name(nnqp_engine engine)
{
    static const char *const names[] = {"auto", "classic", "block", "sparse", "primal"};
    return names[engine];
}

const char *guess_name(nnqp_guess guess)
{
    static const char *const names[] = {"auto", "none", "gradient", "interior"};
    return names[guess];
}
