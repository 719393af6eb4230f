/* Algorithm 1 as the paper prints it, with gamma = 1, timed under four ways of solving its Step 7.
 * Each problem is the shape of [M d], then that matrix, for a feasible min |u| over Mu <= d. Each
 * method answers with a line of its best time and u. */
#include "lib/nnls/gram.h"
#include "src/engine/run.h"
#include "tests/bench/numbers.h"

#include <math.h>
#include <string.h>

#define FEASIBILITY 1e-10 /* the paper's epsilon */
enum { ROUNDS = 5, QR_BLOCK = 64 };

void dgels_(const char *transposed, const int *rows, const int *cols, const int *sides, double *a,
            const int *lda, double *b, const int *ldb, double *work, const int *room, int *info,
            size_t transposed_length);

typedef enum { LDL_UPDATED, QR_UPDATED, LDL_REFACTORED, QR_REFACTORED, METHODS } method;

typedef struct {
    method method;
    panel rows; /* [M d] */
    gram factor;
    int count, *members;
    double *y, *s;             /* one a member */
    double *target, *residual; /* (0, -1), and [M d]'y - target */
    double *w, *copy, *work;
} algorithm;

static void copy_member(const algorithm *a, int k, double *to)
{
    memcpy(to, a->rows.values + (size_t)a->members[k] * a->rows.ld, a->rows.ld * sizeof *to);
}

static void solve_by_gram(algorithm *a)
{
    if (a->method == LDL_REFACTORED)
        a->factor.count = 0;
    while (a->factor.count < a->count) {
        copy_member(a, a->factor.count, gram_row(&a->factor, a->factor.count));
        gram_append(&a->factor);
    }
    gram_project(&a->factor, a->count, a->target, a->s);
    gram_backward(&a->factor, a->s);
}

static void solve_by_lapack(algorithm *a)
{
    const int length = a->rows.cols, room = QR_BLOCK * length;
    for (int k = 0; k < a->count; k++)
        copy_member(a, k, a->copy + (size_t)k * a->rows.ld);
    memcpy(a->s, a->target, a->rows.ld * sizeof *a->s);
    int info;
    dgels_("N", &length, &a->count, &(int){1}, a->copy, &length, a->s, &length, a->work, &room,
           &info, 1);
}

/* Steps 7 to 11. Returns whether a member left. */
static bool move_towards_solution(algorithm *a)
{
    (a->method == QR_REFACTORED ? solve_by_lapack : solve_by_gram)(a);
    double step = 1;
    int leaving = -1;
    for (int k = 0; k < a->count; k++) {
        if (a->s[k] < 0 && a->y[k] / (a->y[k] - a->s[k]) < step) {
            step = a->y[k] / (a->y[k] - a->s[k]);
            leaving = k;
        }
    }
    for (int k = 0, to = 0; k < a->count; k++) {
        a->members[to] = a->members[k];
        a->y[to] = a->y[k] + step * (a->s[k] - a->y[k]);
        to += k != leaving;
    }
    if (leaving < 0)
        return false;
    a->count--;
    if (a->method == LDL_UPDATED || a->method == QR_UPDATED)
        gram_remove(&a->factor, &leaving, 1);
    return true;
}

/* Steps 4 to 6. Returns whether a row entered. */
static bool admit_most_violated(algorithm *a)
{
    const kernels *k = a->factor.k;
    k->scale(a->rows.cols, -1, a->target, a->residual);
    for (int i = 0; i < a->count; i++)
        k->axpy(a->rows.cols, a->y[i], a->rows.values + (size_t)a->members[i] * a->rows.ld,
                a->residual);
    k->multiply(&a->rows, a->residual, a->w);
    int worst = 0;
    for (int i = 1; i < a->rows.rows; i++)
        worst = a->w[i] < a->w[worst] ? i : worst;
    if (a->w[worst] >= -FEASIBILITY * a->residual[a->rows.cols - 1] || a->count == a->rows.cols)
        return false;
    a->members[a->count] = worst;
    a->y[a->count++] = 0;
    return true;
}

static void time_method(algorithm *a)
{
    double best = INFINITY;
    a->factor.orthogonal = a->method == QR_UPDATED;
    for (int round = 0; round < ROUNDS; round++) {
        const double start = clock_seconds();
        a->count = a->factor.count = 0;
        while (admit_most_violated(a))
            while (move_towards_solution(a))
                continue;
        best = fmin(best, clock_seconds() - start);
    }
    const int n = a->rows.cols - 1;
    a->factor.k->scale(n, -1 / a->residual[n], a->residual, a->s);
    printf("%.9g", best);
    print_line(n, a->s);
}

static void lay_out(algorithm *a, arena *memory)
{
    const size_t length = a->rows.ld;
    gram_lay_out(&a->factor, memory, kernels_best(), a->rows.cols, false);
    a->members = arena_take(memory, length, sizeof *a->members);
    double **const vectors[] = {&a->y, &a->s, &a->target, &a->residual};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = arena_take(memory, length, sizeof(double));
    a->w = arena_take(memory, (size_t)a->rows.rows, sizeof *a->w);
    a->copy = arena_take(memory, length * length, sizeof *a->copy);
    a->work = arena_take(memory, QR_BLOCK * length, sizeof *a->work);
}

static void time_next(int rows, int cols)
{
    double *values = read_numbers(rows * cols);
    algorithm a = {.rows = {rows, cols, values, (size_t)cols, false}};
    arena memory = {0};
    lay_out(&a, &memory);
    void *block = allocate(memory.used + ARENA_ALIGNMENT, 1);
    memory = arena_on(block);
    lay_out(&a, &memory);
    a.target[cols - 1] = -1;
    for (a.method = 0; a.method < METHODS; a.method++)
        time_method(&a);
    free(block);
    free(values);
}

int main(void)
{
    for (double rows, cols; scanf("%lf %lf", &rows, &cols) == 2;)
        time_next((int)rows, (int)cols);
    return 0;
}
