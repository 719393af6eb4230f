#include "lib/sparse/ordering.h"

#include <string.h>

enum { SCRATCH_ARRAYS = 4, NARROW_BAND = 32 };

/* From this many operations an entry, a factorisation costs far more than trying another order. */
enum { HEAVY = 200 };

static void invert(int size, const int *order, int *step)
{
    for (int k = 0; k < size; k++)
        step[order[k]] = k;
}

static void fill(int size, int *array, int value)
{
    for (int k = 0; k < size; k++)
        array[k] = value;
}

/* Liu's algorithm: each entry left of the diagonal hangs its subtree under the row. */
static void build_tree(ordering *o, const matrix *k, int *top)
{
    for (int row = 0; row < k->rows; row++) {
        o->parent[row] = top[row] = -1;
        const int node = o->order[row];
        for (int e = k->start[node]; e < k->start[node + 1]; e++) {
            int at = o->step[k->index[e]];
            while (at >= 0 && at < row) {
                const int above = top[at];
                top[at] = row;
                if (above < 0)
                    o->parent[at] = row;
                at = above;
            }
        }
    }
}

/* Renumber so that each subtree is a run of steps; first[k] is where the run of k begins. */
static void postorder(ordering *o, int size, int *first, int *scratch)
{
    int *span = scratch, *place = scratch + size, *end = place + size;
    fill(size, span, 1);
    for (int k = 0; k < size; k++)
        if (o->parent[k] >= 0)
            span[o->parent[k]] += span[k];
    int roots_end = size;
    for (int k = size - 1; k >= 0; k--) {
        int *room = o->parent[k] < 0 ? &roots_end : &end[o->parent[k]];
        place[k] = end[k] = *room - 1;
        *room -= span[k];
        first[place[k]] = *room;
    }
    for (int k = 0; k < size; k++) {
        o->step[o->order[k]] = place[k];
        end[place[k]] = o->parent[k] < 0 ? -1 : place[o->parent[k]];
    }
    memcpy(o->parent, end, (size_t)size * sizeof *end);
    invert(size, o->step, o->order);
}

static int find_set(int *set, int k)
{
    while (set[k] != k) {
        set[k] = set[set[k]];
        k = set[k];
    }
    return k;
}

/* Gilbert, Ng and Peyton's counts. A row of L is a subtree: it adds one at each of its leaves and
 * takes one off where neighbouring leaves meet and above its root; sums over subtrees do the rest.
 */
static void count_columns(ordering *o, const matrix *k, const int *first, int *scratch)
{
    const int size = k->rows;
    int *set = scratch, *last_leaf = scratch + size, *last_entry = last_leaf + size;
    fill(size, last_leaf, -1);
    fill(size, last_entry, -1);
    for (int j = 0; j < size; j++) {
        set[j] = j;
        o->count[j] = first[j] == j;
    }
    for (int j = 0; j < size; j++) {
        const int node = o->order[j];
        for (int e = k->start[node]; e < k->start[node + 1]; e++) {
            const int row = o->step[k->index[e]];
            if (row <= j)
                continue;
            if (last_entry[row] < first[j]) {
                o->count[j]++;
                if (last_leaf[row] >= 0)
                    o->count[find_set(set, last_leaf[row])]--;
                last_leaf[row] = j;
            }
            last_entry[row] = j;
        }
        if (o->parent[j] >= 0) {
            set[j] = o->parent[j];
            o->count[o->parent[j]] += o->count[j] - 1;
        }
        o->entries += o->count[j];
        o->flops += (double)o->count[j] * o->count[j];
    }
}

/* Fill in everything else from o->order. */
static bool analyse(ordering *o, const matrix *k)
{
    bundle memory = {0};
    int *first = BUNDLE_SCRATCH(&memory, int, (size_t)k->rows *SCRATCH_ARRAYS);
    if (!first)
        return false;
    int *scratch = first + k->rows;
    o->entries = o->flops = 0;
    invert(k->rows, o->order, o->step);
    build_tree(o, k, scratch);
    postorder(o, k->rows, first, scratch);
    count_columns(o, k, first, scratch);
    bundle_free(&memory);
    return true;
}

static bool allocate(ordering *o, int size)
{
    *o = (ordering){0};
    o->order = BUNDLE_SCRATCH(&o->memory, int, size);
    o->step = BUNDLE_SCRATCH(&o->memory, int, size);
    o->parent = BUNDLE_SCRATCH(&o->memory, int, size);
    o->count = BUNDLE_SCRATCH(&o->memory, int, size);
    return !o->memory.failed;
}

/* The variables in their own order, each followed by the row that begins with it. Returns whether
 * no two rows begin alike, and every entry lies in a narrow band. */
static bool order_as_band(ordering *o, const matrix *k, int variables, int *row_of)
{
    fill(variables, row_of, -1);
    for (int row = variables; row < k->rows; row++) {
        if (k->start[row] == k->start[row + 1] || row_of[k->index[k->start[row]]] >= 0)
            return false;
        row_of[k->index[k->start[row]]] = row;
    }
    for (int j = 0, next = 0; j < variables; j++) {
        o->step[j] = next++;
        if (row_of[j] >= 0)
            o->step[row_of[j]] = next++;
    }
    for (int node = 0; node < k->rows; node++)
        for (int e = k->start[node]; e < k->start[node + 1]; e++)
            if (o->step[k->index[e]] - o->step[node] > NARROW_BAND)
                return false;
    invert(k->rows, o->step, o->order);
    return true;
}

/* Minimum degree may take a short row early, and so join blocks of the cost that are apart. If a
 * full triangle of the rows would be cheap beside that factor, they are tried last. */
static bool try_rows_last(ordering *o, const matrix *k, int variables)
{
    const double rows = k->rows - variables;
    if (rows == 0 || o->flops < HEAVY * (double)matrix_stored(k) || o->flops < rows * rows * rows)
        return true;
    ordering other;
    bool done = allocate(&other, k->rows);
    for (int step = 0, front = 0, back = variables; done && step < k->rows; step++)
        other.order[o->order[step] < variables ? front++ : back++] = o->order[step];
    done = done && analyse(&other, k);
    if (done && other.flops < o->flops) {
        const ordering worse = *o;
        *o = other;
        other = worse;
    }
    ordering_free(&other);
    return done;
}

bool ordering_create(ordering *out, const matrix *k, int variables)
{
    if (!allocate(out, k->rows))
        return false;
    int *row_of = BUNDLE_SCRATCH(&out->memory, int, variables);
    const bool band = row_of && order_as_band(out, k, variables, row_of);
    if (!row_of || (band && !analyse(out, k)))
        return false;
    /* With no more than twice the matrix's own entries, there is little for AMD to gain. */
    out->echelon = band && out->entries - k->rows <= (double)matrix_stored(k);
    return out->echelon || (order_by_minimum_degree(k, out->order) && analyse(out, k) &&
                            try_rows_last(out, k, variables));
}

void ordering_free(ordering *o)
{
    bundle_free(&o->memory);
    *o = (ordering){0};
}
