#include "lib/sparse/supernodes.h"

#include "lib/arrays.h"

#include <limits.h>

/* A matrix product is about the square of this many times as fast as an indexed update. */
enum { BORDER_SHARE = 6 };

/* Until the end, each thin column is a block of its own. */
typedef struct {
    supernode_layout *l;
    int *owner;      /* the block of each column */
    int *parent;     /* the first block that each updates */
    int *latest;     /* the last row listed for each block */
    unsigned *next;  /* and where its next goes */
    unsigned *place; /* of each row, in the block at hand */
} builder;

/* The number of columns from `first` on that go into one supernode. */
static int supernode_width(const ordering *o, int size, int first)
{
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

/* Returns the number of row numbers, or -1 if the factor is too large to be indexed. */
static long measure_blocks(builder *b, const ordering *o, int size)
{
    supernode_layout *l = b->l;
    size_t rows = 0, values = 0;
    l->tail = l->tail_block = size;
    for (int first = 0, width = 0; first < size; first += width) {
        const bool thin = l->tail == size && o->count[first] <= THIN + 1;
        width = thin ? 1 : supernode_width(o, size, first);
        const int last = first + width - 1, height = width + o->count[last] - 1;
        const block_kind kind = thin ? BLOCK_THIN : BLOCK_SUPERNODE;
        if (!thin && l->tail == size && height == size - first) {
            l->tail = first;
            l->tail_block = l->count;
        }
        for (int j = first; j <= last; j++)
            b->owner[j] = l->count;
        b->parent[l->count] = o->parent[last];
        l->blocks[l->count++] =
            (factor_block){kind, first, width, height, (unsigned)rows, (unsigned)values, 0, 0};
        rows += (size_t)height;
        values += (size_t)height * (size_t)width;
        l->tallest = more(l->tallest, height);
    }
    for (int s = 0; s < l->count; s++)
        b->parent[s] = b->parent[s] < 0 ? -1 : b->owner[b->parent[s]];
    l->blocks[l->count].values = (unsigned)values;
    return values < UINT_MAX ? (long)rows : -1;
}

/* Row i of L covers the paths up the tree from the matrix's entries in that row. Going through
 * the rows in order leaves each block's list sorted. */
static void list_rows(builder *b, const matrix *k, const ordering *o)
{
    supernode_layout *l = b->l;
    const int *owner = b->owner, *parent = b->parent;
    int *restrict latest = b->latest, *restrict rows = l->rows;
    unsigned *restrict next = b->next;
    for (int s = 0; s < l->count; s++)
        next[s] = l->blocks[s].rows;
    for (int row = 0; row < k->rows; row++) {
        const int node = o->order[row], home = b->owner[row];
        rows[next[home]++] = row;
        latest[home] = row;
        for (int e = k->start[node], end = k->start[node + 1]; e < end; e++) {
            const int column = o->step[k->index[e]];
            if (column > row)
                continue;
            for (int s = owner[column]; latest[s] != row; s = parent[s]) {
                rows[next[s]++] = row;
                latest[s] = row;
            }
        }
    }
}

static void list_entries(builder *b, const matrix *k, const ordering *o)
{
    supernode_layout *l = b->l;
    const int *step = o->step, *index = k->index;
    unsigned *restrict place = b->place;
    matrix_link *restrict entry = l->entries;
    for (factor_block *p = l->blocks; p < l->blocks + l->count; p++) {
        const int *rows = l->rows + p->rows;
        for (int i = 0, height = p->height; i < height; i++)
            place[rows[i]] = (unsigned)i;
        p->entries = (int)(entry - l->entries);
        unsigned column = p->values;
        for (int j = p->first; j < p->first + p->width; j++, column += (unsigned)p->height) {
            for (int e = k->start[o->order[j]], end = k->start[o->order[j] + 1]; e < end; e++) {
                const int row = step[index[e]];
                *entry = (matrix_link){column + place[row], e};
                entry += row >= j;
            }
        }
    }
    l->blocks[l->count].entries = (int)(entry - l->entries);
}

/* Write `offset` plus the position in the target of each of these rows, which are all among its. */
static unsigned *link_rows(const supernode_layout *l, const factor_block *target, const int *rows,
                           int count, unsigned offset, unsigned *out)
{
    const int *its = l->rows + target->rows;
    for (int i = 0, at = 0; i < count; i++, at++) {
        if (its[at] != rows[i]) {
            int high = fewer(at + rows[i] - its[at], target->height - 1);
            for (at = its[high] == rows[i] ? high : at + 1; its[at] != rows[i];) {
                const int middle = (at + 1 + high) / 2;
                if (its[middle] <= rows[i])
                    at = middle;
                else
                    high = middle - 1;
            }
        }
        *out++ = offset + (unsigned)at;
    }
    return out;
}

/* Returns the number of the block's links, and writes them unless `out` is NULL. */
static size_t link_block(const builder *b, const factor_block *p, unsigned *out)
{
    const int *rows = b->l->rows + p->rows;
    if (p->kind == BLOCK_THIN) {
        for (int j = 1; out && j < p->height; j++) {
            const factor_block *target = &b->l->blocks[b->owner[rows[j]]];
            const unsigned column = (unsigned)((rows[j] - target->first) * target->height);
            out = link_rows(b->l, target, rows + j, p->height - j, target->values + column, out);
        }
        return (size_t)(p->height * (p->height - 1) / 2);
    }
    size_t count = 0;
    for (int from = p->width, to = from; p->kind == BLOCK_SUPERNODE && from < p->height;
         from = to) {
        const factor_block *target = &b->l->blocks[b->owner[rows[from]]];
        while (to < p->height && rows[to] < target->first + target->width)
            to++;
        count += (size_t)(HEAD_LINKS + p->height - from);
        if (out) {
            *(link_head *)out =
                (link_head){(unsigned)(to - from), target->values, (unsigned)target->height};
            out = link_rows(b->l, target, rows + from, p->height - from, 0, out + HEAD_LINKS);
        }
    }
    return count;
}

static bool link_blocks(const builder *b, int size, bundle *memory)
{
    supernode_layout *l = b->l;
    size_t links = 0, thin = 0;
    for (factor_block *p = l->blocks; p < l->blocks + l->count; p++) {
        if (p->kind == BLOCK_SUPERNODE && p->width <= NARROW && p->first < l->tail &&
            l->rows[p->rows + (unsigned)p->width] >= l->tail &&
            p->height * BORDER_SHARE >= size - l->tail)
            p->kind = BLOCK_BORDER;
        p->links = links;
        links += link_block(b, p, NULL);
        thin += p->kind == BLOCK_THIN ? (size_t)p->height - 1 : 0;
    }
    l->links = BUNDLE_SCRATCH(memory, unsigned, links);
    l->thin = BUNDLE_SCRATCH(memory, thin_entry, thin);
    l->near_thin = BUNDLE_ARRAY(memory, bool, size);
    l->below = BUNDLE_SCRATCH(memory, unsigned char, size);
    for (int s = 0; s < l->count && !memory->failed; s++)
        link_block(b, &l->blocks[s], l->links + l->blocks[s].links);
    return !memory->failed && thin < INT_MAX;
}

static void join_thin_columns(supernode_layout *l)
{
    int kept = 0;
    unsigned thin = 0;
    for (int s = 0, tail_block = l->tail_block; s < l->count; s++) {
        const factor_block p = l->blocks[s];
        if (p.kind != BLOCK_THIN) {
            l->blocks[kept++] = p;
        } else {
            if (kept == 0 || l->blocks[kept - 1].kind != BLOCK_THIN)
                l->blocks[kept++] =
                    (factor_block){BLOCK_THIN, p.first, 0, 0, thin, p.values, p.entries, p.links};
            l->blocks[kept - 1].width++;
            l->blocks[kept - 1].height += p.height - 1;
            l->near_thin[p.first] = l->near_thin[l->rows[p.rows + (p.height > 1)]] = true;
            l->below[p.first] = (unsigned char)(p.height - 1);
            for (int i = 1; i < p.height; i++)
                l->thin[thin++] = (thin_entry){l->rows[p.rows + (unsigned)i], p.first, 0};
        }
        if (s < tail_block)
            l->tail_block = kept;
    }
    l->blocks[kept] = l->blocks[l->count];
    l->count = kept;
}

static bool lay_out(builder *b, const matrix *k, const ordering *o, bundle *memory)
{
    supernode_layout *l = b->l;
    const long rows = measure_blocks(b, o, k->rows);
    if (rows < 0)
        return false;
    l->rows = BUNDLE_SCRATCH(memory, int, rows);
    l->entries = BUNDLE_SCRATCH(memory, matrix_link, matrix_stored(k) / 2 + (size_t)k->rows + 1);
    if (memory->failed)
        return false;
    list_rows(b, k, o);
    list_entries(b, k, o);
    if (!link_blocks(b, k->rows, memory))
        return false;
    join_thin_columns(l);
    return true;
}

bool supernodes_lay_out(supernode_layout *out, const matrix *k, const ordering *o, bundle *memory)
{
    const size_t size = (size_t)k->rows;
    *out = (supernode_layout){.blocks = BUNDLE_SCRATCH(memory, factor_block, size + 1)};
    bundle temporary = {0};
    builder b = {out,
                 BUNDLE_SCRATCH(&temporary, int, size),
                 BUNDLE_SCRATCH(&temporary, int, size),
                 BUNDLE_SCRATCH(&temporary, int, size),
                 BUNDLE_SCRATCH(&temporary, unsigned, size),
                 BUNDLE_ARRAY(&temporary, unsigned, size)};
    const bool done = !temporary.failed && out->blocks && lay_out(&b, k, o, memory);
    bundle_free(&temporary);
    return done;
}
