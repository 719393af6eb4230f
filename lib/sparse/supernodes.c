#include "lib/sparse/supernodes.h"

#include <limits.h>

/* Columns shorter than this are quickest alone. */
enum { SHORT_COLUMN = 6 };

/* The number of columns from `first` on that go into one supernode. */
static int supernode_width(const ordering *o, int size, int first)
{
    if (o->count[first] < SHORT_COLUMN)
        return 1;
    int width = 1;
    double nonzeros = o->count[first];
    for (int next = first + 1; next < size && width < SUPERNODE_WIDTH; next++, width++) {
        const double stored = (width + 1.0) * (o->count[next] + width / 2.0);
        nonzeros += o->count[next];
        if (o->parent[next - 1] != next || stored - nonzeros > ZERO_SHARE * stored)
            break;
    }
    return width;
}

/* Returns the number of supernodes, having set owner[j] to the supernode of column j. */
static int assign_columns(const ordering *o, int size, int *owner)
{
    int count = 0;
    for (int j = 0; j < size; count++)
        for (int left = supernode_width(o, size, j); left > 0; left--)
            owner[j++] = count;
    return count;
}

static void measure_supernodes(supernode_layout *l, const ordering *o, int size, const int *owner)
{
    for (int j = 0; j < size; j++)
        l->supernodes[owner[j]].width++;
    for (supernode *p = l->supernodes; p < l->supernodes + l->count; p++) {
        const int last = p->first + p->width - 1;
        p->height = p->width + o->count[last] - 1;
        p->parent = o->parent[last] < 0 ? -1 : owner[o->parent[last]];
        p[1].first = last + 1;
        p[1].rows = p->rows + (size_t)p->height;
        p[1].values = p->values + (size_t)p->height * (size_t)p->width;
        if (p->height > l->tallest)
            l->tallest = p->height;
    }
}

/* Turn each supernode's count of entries and sources, held by its successor, into where they begin.
 */
static bool accumulate(supernode_layout *l)
{
    for (supernode *p = l->supernodes; p < l->supernodes + l->count; p++) {
        if (p[1].sources > INT_MAX - p->sources)
            return false;
        p[1].entries += p->entries;
        p[1].sources += p->sources;
    }
    return true;
}

/* Row i of L covers the paths up the tree from the matrix's entries in that row. Going through
 * the rows in order leaves each supernode's list sorted. Counts entries and sources on the way. */
static void list_rows(supernode_layout *l, const matrix *k, const ordering *o, const int *owner,
                      int *listed, int *latest)
{
    for (int row = 0; row < k->rows; row++) {
        const int node = o->order[row], home = owner[row];
        l->rows[l->supernodes[home].rows + (size_t)listed[home]++] = row;
        latest[home] = row;
        for (int e = k->start[node]; e < k->start[node + 1]; e++) {
            const int column = o->step[k->index[e]];
            if (column > row)
                continue;
            l->supernodes[owner[column] + 1].entries++;
            for (int s = owner[column]; latest[s] != row; s = l->supernodes[s].parent) {
                l->supernodes[home + 1].sources += owner[latest[s]] != home;
                l->rows[l->supernodes[s].rows + (size_t)listed[s]++] = row;
                latest[s] = row;
            }
        }
    }
}

static void list_sources(supernode_layout *l, const int *owner, int *next)
{
    for (int s = 0; s < l->count; s++)
        next[s] = l->supernodes[s].sources;
    for (int s = 0; s < l->count; s++) {
        const supernode *p = &l->supernodes[s];
        const int *rows = l->rows + p->rows;
        for (int from = p->width, to = from; from < p->height; from = to) {
            const int target = owner[rows[from]];
            while (to < p->height && owner[rows[to]] == target)
                to++;
            l->sources[next[target]++] = (supernode_source){s, from, to - from};
        }
    }
}

static void list_entries(supernode_layout *l, const matrix *k, const ordering *o, int *place)
{
    int next = 0;
    for (const supernode *p = l->supernodes; p < l->supernodes + l->count; p++) {
        for (int i = 0; i < p->height; i++)
            place[l->rows[p->rows + (size_t)i]] = i;
        for (int j = 0; j < p->width; j++) {
            const int node = o->order[p->first + j];
            for (int e = k->start[node]; e < k->start[node + 1]; e++) {
                const int row = o->step[k->index[e]];
                if (row < p->first + j)
                    continue;
                l->entry_slot[next] = j * p->height + place[row];
                l->entry_source[next++] = e;
            }
        }
    }
}

static bool lay_out(supernode_layout *l, const matrix *k, const ordering *o, bundle *memory,
                    int *scratch)
{
    const int size = k->rows;
    int *owner = scratch, *listed = owner + size, *latest = listed + size;
    *l = (supernode_layout){.count = assign_columns(o, size, owner)};
    l->supernodes = BUNDLE_ARRAY(memory, supernode, l->count + 1);
    if (!l->supernodes)
        return false;
    measure_supernodes(l, o, size, owner);
    const supernode *end = &l->supernodes[l->count];
    l->rows = BUNDLE_ARRAY(memory, int, end->rows);
    if (!l->rows || l->tallest > INT_MAX / SUPERNODE_WIDTH)
        return false;
    list_rows(l, k, o, owner, listed, latest);
    if (!accumulate(l))
        return false;
    l->sources = BUNDLE_ARRAY(memory, supernode_source, end->sources);
    l->entry_slot = BUNDLE_ARRAY(memory, int, end->entries);
    l->entry_source = BUNDLE_ARRAY(memory, int, end->entries);
    l->entry_value = BUNDLE_ARRAY(memory, double, end->entries);
    if (memory->failed)
        return false;
    list_sources(l, owner, listed);
    list_entries(l, k, o, latest);
    return true;
}

bool supernodes_lay_out(supernode_layout *out, const matrix *k, const ordering *o, bundle *memory)
{
    bundle temporary = {0};
    int *scratch = BUNDLE_ARRAY(&temporary, int, 3 * (size_t)k->rows);
    const bool done = scratch && lay_out(out, k, o, memory, scratch);
    bundle_free(&temporary);
    return done;
}
