/* The symbolic factorisation: where each entry of L lies, and where each product of two entries
 * goes. Rows and columns are numbered by elimination step.
 *
 * Neighbouring columns with nearly the same rows form a supernode, stored dense, column after
 * column. Most columns of most factors are too short for that, and loops over them would cost more
 * than their arithmetic. Such thin columns are kept in runs, as plain lists of entries. */
#ifndef LIB_SPARSE_SUPERNODES_H
#define LIB_SPARSE_SUPERNODES_H

#include "lib/sparse/ordering.h"

/* A square of this order stays in the first-level cache. */
enum { SUPERNODE_WIDTH = 64 };

/* The most entries below the diagonal of a thin column, and the most columns of a supernode that
 * do not repay a call to the dense kernels. */
enum { THIN = 8, NARROW = 3 };

/* A supernode may store this share of zeros: dense arithmetic on them costs less than indexing. */
#define ZERO_SHARE 0.25

typedef enum {
    BLOCK_THIN,
    BLOCK_SUPERNODE,
    BLOCK_BORDER /* a narrow supernode whose rows fill a good share of the dense tail */
} block_kind;

/* The links of a thin column give the place in `values` of each product. Those of a supernode give,
 * for each later one that it updates, a link_head and then the position there of each of its rows
 * from that one's on. */
typedef struct {
    block_kind kind;
    int first, width; /* its columns */
    int height;       /* its rows, its own columns first; of a thin run, its entries */
    unsigned rows;    /* where its row numbers begin; of a thin run, its entries */
    unsigned values;
    int entries; /* where its entries of the matrix begin */
    size_t links;
} factor_block;

typedef struct {
    unsigned columns, values, height; /* how many columns it updates, and the target's shape */
} link_head;

enum { HEAD_LINKS = sizeof(link_head) / sizeof(unsigned) };

typedef struct {
    int row, column;
    double value;
} thin_entry;

typedef struct {
    unsigned slot; /* in `values` */
    int source;    /* in the matrix */
} matrix_link;

typedef struct {
    int count;
    factor_block *blocks; /* and one more, which marks where values and entries end */
    int tail, tail_block; /* the column and the block from which L is a full triangle */
    int tallest;
    int *rows;
    unsigned char *below; /* by column, if thin: its entries below the diagonal */
    bool *near_thin;      /* by column: it is thin, or the parent of one that is */
    thin_entry *thin;
    unsigned *links;
    matrix_link *entries; /* of the matrix's lower triangle */
} supernode_layout;

/* The arrays come from `memory`. Returns false when it is short. */
bool supernodes_lay_out(supernode_layout *out, const matrix *k, const ordering *o, bundle *memory);

#endif
