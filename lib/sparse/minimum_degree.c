/* AMD's order, after taking out the nodes whose place is plain: trees go first, since they cause no
 * fill, and a border of dense nodes goes last. AMD itself takes quadratic time on such a border
 * unless its nodes are very dense indeed. */
#include "lib/arrays.h"
#include "lib/sparse/ordering.h"

#include <limits.h>
#include <suitesparse/amd.h>

/* A node is taken for dense at DENSE_FACTOR times the mean degree, or failing that at the mean, but
 * never below LEAST_DENSE. The border stands if its fill cannot exceed as many times the matrix's
 * entries. */
enum { DENSE_FACTOR = 4, LEAST_DENSE = 16 };

enum { PLACED = -1 };

typedef struct {
    const matrix *k;
    int *degree; /* among the nodes that are left; or PLACED */
    int *order;
    int front, back; /* order[front] to order[back - 1] are still open */
    int *label;      /* in the graph that AMD gets */
} peeling;

static void place(peeling *p, int node)
{
    p->degree[node] = PLACED;
    p->order[p->front++] = node;
}

static void peel_trees(peeling *p)
{
    const matrix *k = p->k;
    for (int node = 0; node < k->rows; node++) {
        const int count = k->start[node + 1] - k->start[node];
        int own = 0;
        for (int e = k->start[node]; e < k->start[node + 1]; e++)
            own += k->index[e] == node;
        p->degree[node] = count - own;
        if (p->degree[node] <= 1)
            place(p, node);
    }
    for (int done = 0; done < p->front; done++) {
        const int node = p->order[done];
        for (int e = k->start[node]; e < k->start[node + 1]; e++)
            if (p->degree[k->index[e]] != PLACED && --p->degree[k->index[e]] <= 1)
                place(p, k->index[e]);
    }
}

static bool has_sparse_neighbour(const peeling *p, int node, int dense)
{
    for (int e = p->k->start[node]; e < p->k->start[node + 1]; e++) {
        const int other = p->k->index[e];
        if (other != node && (unsigned)p->degree[other] <= (unsigned)dense)
            return true;
    }
    return false;
}

/* A node that touches the border alone fills nothing outside it. Any other may fill its whole
 * column of the border. */
static bool split_off_border(peeling *p, double factor)
{
    const int size = p->k->rows;
    const double stored = (double)matrix_stored(p->k);
    const int dense = more(LEAST_DENSE, (int)(factor * stored / (size + 1)));
    double border = 0, linked = 0;
    for (int node = 0; node < size; node++)
        border += p->degree[node] > dense;
    if (border * border > DENSE_FACTOR * stored)
        return false;
    int open = p->front;
    for (int node = 0; node < size && border > 0; node++) {
        if (p->degree[node] == PLACED || p->degree[node] > dense)
            continue;
        if (has_sparse_neighbour(p, node, dense))
            linked++;
        else
            p->order[open++] = node;
        if ((linked + border) * border > DENSE_FACTOR * stored)
            return false;
    }
    while (p->front < open)
        place(p, p->order[p->front]);
    for (int node = size - 1; node >= 0; node--) {
        if (p->degree[node] > dense) {
            p->degree[node] = PLACED;
            p->order[--p->back] = node;
        }
    }
    return border > 0;
}

static bool order_the_rest(peeling *p, bundle *memory)
{
    const matrix *k = p->k;
    const size_t n = (size_t)(p->back - p->front);
    const size_t room = matrix_stored(k) + matrix_stored(k) / 5 + 2 * n; /* as AMD advises */
    enum { NODE, START, LENGTH, NV, NEXT, LAST, HEAD, ELEN, DEGREE, W, ARRAYS };
    int *all = BUNDLE_SCRATCH(memory, int, ARRAYS *n + room), *a[ARRAYS + 1];
    if (!all || room > INT_MAX)
        return false;
    for (size_t i = 0; i <= ARRAYS; i++)
        a[i] = all + i * n;
    for (int node = 0, count = 0; node < k->rows; node++) {
        p->label[node] = p->degree[node] == PLACED ? PLACED : count;
        if (p->label[node] != PLACED)
            a[NODE][count++] = node;
    }
    int *lists = a[ARRAYS], used = 0;
    for (int i = 0; i < (int)n; i++) {
        a[START][i] = used;
        for (int e = k->start[a[NODE][i]], end = k->start[a[NODE][i] + 1]; e < end; e++) {
            const int other = lists[used] = p->label[k->index[e]];
            used += (other != PLACED) & (other != i);
        }
        a[LENGTH][i] = used - a[START][i];
    }
    amd_2((int)n, a[START], lists, a[LENGTH], (int)room, used, a[NV], a[NEXT], a[LAST], a[HEAD],
          a[ELEN], a[DEGREE], a[W], NULL, NULL);
    for (size_t i = 0; i < n; i++)
        p->order[p->front++] = a[NODE][a[LAST][i]];
    return true;
}

bool order_by_minimum_degree(const matrix *k, int *order)
{
    bundle memory = {0};
    peeling p = {k, BUNDLE_SCRATCH(&memory, int, k->rows), NULL, 0, k->rows, NULL};
    p.order = order;
    p.label = BUNDLE_SCRATCH(&memory, int, k->rows);
    if (!memory.failed) {
        peel_trees(&p);
        if (!split_off_border(&p, DENSE_FACTOR) || p.back - p.front > k->rows / 2)
            split_off_border(&p, 1);
    }
    const bool done = !memory.failed && (p.front == p.back || order_the_rest(&p, &memory));
    bundle_free(&memory);
    return done;
}
