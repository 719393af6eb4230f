/* The layout of a supernodal factor. Neighbouring columns of L with nearly the same rows form a
 * supernode, stored dense, column after column. Rows and columns are numbered by elimination step.
 */
#ifndef LIB_SPARSE_SUPERNODES_H
#define LIB_SPARSE_SUPERNODES_H

#include "lib/sparse/ordering.h"

/* A square of this order stays in the first-level cache. */
enum { SUPERNODE_WIDTH = 64 };

/* A supernode may store this share of zeros: dense arithmetic on them costs less than indexing. */
#define ZERO_SHARE 0.25

typedef struct {
    int first, width; /* its columns */
    int height;       /* its rows, of which the first `width` are its own columns */
    int parent;       /* the first supernode that it updates, or -1 */
    int entries;      /* where its entries begin; they end where the next supernode's begin */
    int sources;      /* likewise */
    size_t rows;      /* where its row numbers begin */
    size_t values;    /* where its values begin */
} supernode;

/* An earlier supernode whose rows `from` to `from + count - 1` are columns of this one. */
typedef struct {
    int supernode, from, count;
} supernode_source;

typedef struct {
    int count;
    supernode *supernodes; /* count + 1, the last only marking ends */
    int *rows;
    supernode_source *sources;
    int *entry_slot;   /* the matrix's lower triangle: where in its supernode each entry goes */
    int *entry_source; /* and where in the matrix it comes from */
    double *entry_value;
    int tallest;
} supernode_layout;

/* The arrays come from `memory`. Returns false when it is short. */
bool supernodes_lay_out(supernode_layout *out, const matrix *k, const ordering *o, bundle *memory);

#endif
