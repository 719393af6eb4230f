/* The triangular solves. */
#include "lib/sparse/ldl.h"

#include <stddef.h>

/* A supernode's rows below its own columns. */
static panel lower_block(const ldl *f, const factor_block *p)
{
    return (panel){p->width, p->height - p->width, f->values + p->values + p->width,
                   (size_t)p->height, false};
}

static bool is_contiguous(const int *rows, int count)
{
    return count > 0 && rows[count - 1] - rows[0] == count - 1;
}

TEMPLATE void forward_narrow(int width, const factor_block *p, const double *l, const int *rows,
                             double *x)
{
    const ptrdiff_t height = p->height;
    double own[NARROW];
    bool any = false;
    for (int j = 0; j < width; j++) {
        own[j] = x[p->first + j];
        for (int k = 0; k < j; k++)
            own[j] -= l[k * height + j] * own[k];
        x[p->first + j] = own[j];
        any |= own[j] != 0;
    }
    if (!any)
        return;
#pragma GCC unroll 2
    for (ptrdiff_t i = width; i < height; i++) {
        double sum = l[i] * own[0];
        for (int k = 1; k < width; k++)
            sum += l[k * height + i] * own[k];
        x[rows[i]] -= sum;
    }
}

TEMPLATE void backward_narrow(int width, const factor_block *p, const double *l, const int *rows,
                              double *x)
{
    const ptrdiff_t height = p->height;
    double sums[NARROW] = {0}, others[NARROW] = {0};
    ptrdiff_t i = height - 1;
    for (; i > width; i -= 2) {
        for (int k = 0; k < width; k++) {
            sums[k] += l[k * height + i] * x[rows[i]];
            others[k] += l[k * height + i - 1] * x[rows[i - 1]];
        }
    }
    for (int j = width - 1; j >= 0; j--) {
        double sum = x[p->first + j] - (sums[j] + others[j]);
        for (ptrdiff_t k = i; k > j; k--)
            sum -= l[j * height + k] * x[rows[k]];
        x[p->first + j] = sum;
    }
}

static void forward_supernode(const ldl *f, const factor_block *p, double *x)
{
    const double *l = f->values + p->values;
    const int *all = f->layout.rows + p->rows, *rows = all + p->width;
    const panel below = lower_block(f, p);
    const bool contiguous = is_contiguous(rows, below.cols);
    if (p->width == 1 && contiguous) {
        f->dense->axpy(below.cols, -x[p->first], l + 1, x + rows[0]);
    } else if (p->width == 1) {
        forward_narrow(1, p, l, all, x);
    } else if (p->width == 2) {
        forward_narrow(2, p, l, all, x);
    } else if (p->width == NARROW) {
        forward_narrow(NARROW, p, l, all, x);
    } else {
        f->dense->solve_upper_transposed(p->width, l, below.ld, x + p->first);
        for (int i = 0; !contiguous && i < below.cols; i++)
            f->gathered[i] = x[rows[i]];
        f->dense->combine(&below, -1, x + p->first, contiguous ? x + rows[0] : f->gathered);
        for (int i = 0; !contiguous && i < below.cols; i++)
            x[rows[i]] = f->gathered[i];
    }
}

static void backward_supernode(const ldl *f, const factor_block *p, double *x)
{
    const double *l = f->values + p->values;
    const int *all = f->layout.rows + p->rows, *rows = all + p->width;
    const panel below = lower_block(f, p);
    const bool contiguous = is_contiguous(rows, below.cols);
    if (p->width == 1 && f->inverse[p->first] == 0)
        return;
    if (p->width == 1 && contiguous) {
        x[p->first] -= f->dense->dot(below.cols, l + 1, x + rows[0]);
    } else if (p->width == 1) {
        backward_narrow(1, p, l, all, x);
    } else if (p->width == 2) {
        backward_narrow(2, p, l, all, x);
    } else if (p->width == NARROW) {
        backward_narrow(NARROW, p, l, all, x);
    } else {
        double sums[SUPERNODE_WIDTH];
        for (int i = 0; !contiguous && i < below.cols; i++)
            f->gathered[i] = x[rows[i]];
        f->dense->multiply(&below, contiguous ? x + rows[0] : f->gathered, sums);
        for (int j = 0; j < p->width; j++)
            x[p->first + j] -= sums[j];
        f->dense->solve_upper(p->width, l, below.ld, x + p->first);
    }
}

void ldl_solve_backward(ldl *f, double *x)
{
    const supernode_layout *l = &f->layout;
    double *work = f->work;
    for (int s = l->count - 1; s >= 0; s--) {
        const factor_block *p = &l->blocks[s];
        if (p->kind != BLOCK_THIN) {
            backward_supernode(f, p, work);
            continue;
        }
        const thin_entry *first = l->thin + p->rows;
#pragma GCC unroll 4
        for (const thin_entry *e = first + p->height; e > first; e--)
            work[e[-1].column] -= e[-1].value * work[e[-1].row];
    }
    const int *order = f->order, size = f->size;
#pragma GCC unroll 4
    for (int k = 0; k < size; k++)
        x[order[k]] = work[k];
}

void ldl_solve(ldl *f, const double *b, double *x)
{
    const supernode_layout *l = &f->layout;
    const int *order = f->order, size = f->size;
    double *work = f->work;
#pragma GCC unroll 4
    for (int k = 0; k < size; k++)
        work[k] = b[order[k]];
    for (const factor_block *p = l->blocks; p < l->blocks + l->count; p++) {
        if (p->kind != BLOCK_THIN) {
            forward_supernode(f, p, work);
            continue;
        }
        const thin_entry *end = l->thin + p->rows + p->height;
#pragma GCC unroll 4
        for (const thin_entry *e = l->thin + p->rows; e < end; e++)
            work[e->row] -= e->value * work[e->column];
    }
    for (int k = 0; k < size; k++)
        work[k] *= f->inverse[k];
    ldl_solve_backward(f, x);
}
