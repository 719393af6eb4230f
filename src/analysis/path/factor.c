#include "src/analysis/path/factor.h"

#include "lib/arrays.h"
#include "lib/sizes.h"

#include <stdlib.h>

bool path_factor_create(path_factor *f, const kernels *k, int most, bool semidefinite)
{
    *f = (path_factor){k, 0, most, semidefinite, .qr = {.k = k, .most = most}};
    f->cholesky.scale = malloc(((size_t)most + 1) * sizeof(double));
    return f->cholesky.scale != NULL;
}

void path_factor_free(path_factor *f)
{
    free(f->cholesky.u.values);
    free(f->cholesky.scale);
    bordered_free(&f->qr);
}

void path_factor_clear(path_factor *f)
{
    f->count = f->qr.count = 0;
}

bool path_factor_append(path_factor *f, double *column, const double *turned)
{
    const int last = f->count++;
    if (!f->semidefinite)
        return bordered_append(&f->qr, column, turned);
    if (!square_reserve(&f->cholesky.u, last, f->count, f->most))
        return false;
    if (!turned)
        triangle_forward(f->k, &f->cholesky, last, column);
    const double *border = turned ? turned : column;
    double pivot = column[last];
    for (int i = 0; i < last; i++)
        pivot -= border[i] * border[i] * path_factor_pivot(f, i);
    triangle_append(&f->cholesky, last, border, sqrt(larger(pivot, 0)));
    return true;
}

void path_factor_remove(path_factor *f, int position)
{
    if (f->semidefinite)
        triangle_delete(f->k, &f->cholesky, f->count, position, NULL);
    else
        bordered_remove(&f->qr, position);
    f->count--;
}

void path_factor_solve(const path_factor *f, const double *b, double *turned, double *x)
{
    if (!f->semidefinite) {
        bordered_solve(&f->qr, b, turned, x);
        return;
    }
    copy_values(turned, b, f->count);
    triangle_forward(f->k, &f->cholesky, f->count, turned);
    copy_values(x, turned, f->count);
    triangle_back(f->k, &f->cholesky, f->count, x);
}

double path_factor_pivot(const path_factor *f, int i)
{
    return f->semidefinite ? f->cholesky.scale[i] * f->cholesky.scale[i]
                           : fabs(bordered_diagonal(&f->qr, i));
}
