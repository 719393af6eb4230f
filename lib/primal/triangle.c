#include "lib/primal/triangle.h"

#include "lib/arrays.h"

#include <math.h>
#include <stdlib.h>

enum { LEAST_ROOM = 24, LINE_ENTRIES = 8 };

bool square_reserve(square *a, int kept, int order, int most)
{
    if ((size_t)fewer(order, most) <= a->ld)
        return true;
    /* An odd number of cache lines a row spreads a column over the whole cache. */
    const int lines = (fewer(more(2 * order, LEAST_ROOM), most) + LINE_ENTRIES - 1) / LINE_ENTRIES;
    square grown = {.ld = (size_t)(lines | 1) * LINE_ENTRIES};
    grown.values = malloc(grown.ld * grown.ld * sizeof(double));
    if (!grown.values)
        return false;
    for (int i = 0; i < kept; i++)
        copy_values(square_row(&grown, i), square_row(a, i), kept);
    free(a->values);
    *a = grown;
    return true;
}

void triangle_forward(const kernels *k, const triangle *t, int n, double *x)
{
    k->solve_upper_transposed(n, t->u.values, t->u.ld, x);
    for (int i = 0; i < n; i++)
        x[i] /= t->scale[i] * t->scale[i];
}

void triangle_back(const kernels *k, const triangle *t, int n, double *x)
{
    k->solve_upper(n, t->u.values, t->u.ld, x);
}

void triangle_append(triangle *t, int n, const double *column, double diagonal)
{
    for (int i = 0; i < n; i++)
        square_row(&t->u, i)[n] = column[i];
    square_row(&t->u, n)[n] = 1;
    t->scale[n] = diagonal;
}

/* Rotate rows i and i + 1 of R, in columns i to n - 1, so that the second is 0 in `column`. The
 * first is scaled to 1 there if `unit`. */
static void rotate_rows(const kernels *k, triangle *t, int n, int i, int column, bool unit)
{
    double *top = square_row(&t->u, i), *bottom = square_row(&t->u, i + 1);
    const double above = t->scale[i], below = t->scale[i + 1];
    const double a = above * top[column], b = below * bottom[column];
    const double length = sqrt(a * a + b * b), inverse = length > 0 ? 1 / length : 0;
    const double cosine = length > 0 ? a * inverse : 1, sine = b * inverse;
    const double shrink = unit ? inverse : 1;
    const double g[4] = {cosine * above * shrink, sine * below * shrink, -sine * above,
                         cosine * below};
    k->rotate(n - i, g, top + i, bottom + i);
    t->scale[i] = unit ? length : 1;
    t->scale[i + 1] = 1;
}

void triangle_delete(const kernels *k, triangle *t, int n, int gone, const double *ratio)
{
    if (ratio) {
        for (int i = gone - 1; i >= 0; i--) {
            square_row(&t->u, i + 1)[i] = 0;
            rotate_rows(k, t, n, i, gone, false);
        }
        k->axpy(n, -t->u.values[gone], ratio, t->u.values);
    }
    for (int i = 0; i < n && gone < n - 1; i++) {
        double *from = square_row(&t->u, i) + more(i, gone + 1);
        memmove(from - 1, from, (size_t)(n - more(i, gone + 1)) * sizeof *from);
    }
    for (int i = ratio ? 0 : gone; i < n - 1; i++)
        rotate_rows(k, t, n - 1, i, i, true);
}
