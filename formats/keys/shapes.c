#include "formats/keys/shapes.h"

#include "formats/size_limits.h"

#include <math.h>

static const row_block fit_block = {ROLE_FIT, ROLE_TARGET, ROLE_TARGET};

/* Which field settled the number of variables. */
typedef struct {
    int n;
    const char *key;
} witness;

static int listed_length(const field *f)
{
    if (!f || f->kind == FIELD_GROUP)
        return 0;
    return f->kind == FIELD_TEXTS ? f->texts.count : field_length(f);
}

/* jsonencode flattens one row and one column alike; the right-hand side tells them apart. */
static int columns_of_flat(const key_map *map, row_block block, int length)
{
    const bool column = listed_length(map->at[block.lower]) == length ||
                        listed_length(map->at[block.upper]) == length ||
                        (block.rows == ROLE_FIT && listed_length(map->at[ROLE_TARGET]) < 0);
    return column ? 1 : length;
}

/* The firmest evidence first: a stated shape, a vector's length, a flat matrix, a lone number. */
static witness count_variables(const key_map *map)
{
    const row_block blocks[] = {fit_block, row_blocks[0], row_blocks[1], row_blocks[2]};
    static const key_role vectors[] = {ROLE_LINEAR, ROLE_LOWER, ROLE_UPPER, ROLE_VARIABLE_NAMES};
    enum { BLOCKS = sizeof blocks / sizeof *blocks, VECTORS = sizeof vectors / sizeof *vectors };
    const field *f = map->at[ROLE_HESSIAN];
    if (f)
        return (witness){f->flat ? (int)sqrt(f->numbers.cols) : f->numbers.cols, f->key};
    f = map->at[ROLE_LINEAR];
    if (listed_length(f) > 1 || (listed_length(f) == 1 && !f->from_option))
        return (witness){listed_length(f), f->key};
    for (int b = 0; b < BLOCKS; b++)
        if ((f = map->at[blocks[b].rows], f && (!f->flat || blocks[b].rows == ROLE_FIT)))
            return (witness){f->flat ? columns_of_flat(map, blocks[b], f->numbers.cols)
                                     : f->numbers.cols,
                             f->key};
    for (int v = 0; v < VECTORS; v++)
        if ((f = map->at[vectors[v]], listed_length(f) > 1))
            return (witness){listed_length(f), f->key};
    for (int b = 0; b < BLOCKS; b++)
        if ((f = map->at[blocks[b].rows], f))
            return (witness){columns_of_flat(map, blocks[b], f->numbers.cols), f->key};
    for (int v = 0; v < VECTORS; v++)
        if ((f = map->at[vectors[v]], listed_length(f) == 1))
            return (witness){1, f->key};
    return (witness){0, NULL};
}

int count_of_variables(const key_map *map)
{
    return count_variables(map).n;
}

static nnqp_code refuse_shape(const field *f, witness size, failure *why)
{
    const matrix *a = &f->numbers;
    if (f->flat && a->cols > 1)
        return FAIL_INVALID(why,
                            "%s is a flat list of %d numbers, but %s gives %d variables: write it "
                            "as a list of rows",
                            f->key, a->cols, size.key, size.n);
    return FAIL_INVALID(why, "%s is %d by %d, but %s gives %d variables%s", f->key, a->rows,
                        a->cols, size.key, size.n, a->rows == size.n ? ": is it transposed?" : "");
}

/* A flat Hessian reads the same by rows as by columns, so it is no guess. */
static nnqp_code take_matrix(field *f, bool square, witness size, matrix *out, failure *why)
{
    if (!f)
        return NNQP_OK;
    int rows = f->numbers.rows, cols = f->numbers.cols;
    if (f->flat && (square ? (long long)size.n * size.n == cols : size.n == 1)) {
        rows = cols / size.n;
        cols = size.n;
    }
    if (square && rows != cols)
        return FAIL_INVALID(why, "%s must be square, but is %d by %d", f->key, rows, cols);
    if (cols != size.n)
        return refuse_shape(f, size, why);
    if (!field_take_matrix(f, out))
        return FAIL_MEMORY(why);
    out->rows = rows;
    out->cols = cols;
    return matrix_validate(out, f->key, why);
}

static nnqp_code stack_blocks(matrix *blocks, nnqp_problem *problem, failure *why)
{
    problem->inequality_rows = blocks[1].rows;
    problem->equality_rows = blocks[2].rows;
    for (int b = 0; b < ROW_BLOCKS; b++) {
        if (blocks[b].rows == blocks[0].rows + blocks[1].rows + blocks[2].rows) {
            problem->A = blocks[b];
            blocks[b] = (matrix){0};
            return NNQP_OK;
        }
    }
    return matrix_stack(&problem->A, problem->n, blocks, ROW_BLOCKS) ? NNQP_OK : FAIL_MEMORY(why);
}

nnqp_code take_matrices(key_map *map, nnqp_problem *problem, failure *why)
{
    const witness size = count_variables(map);
    if (size.n == 0)
        return FAIL_INVALID(why, "nothing tells how many variables there are");
    if (size.n > MAX_DIMENSION)
        return FAIL_INVALID(why, "%s gives %d variables, over the limit of %d", size.key, size.n,
                            MAX_DIMENSION);
    problem->n = size.n;
    problem->least_squares = map->at[ROLE_FIT] != NULL;
    nnqp_code code = take_matrix(map->at[ROLE_HESSIAN], true, size, &problem->P, why);
    if (code == NNQP_OK)
        code = take_matrix(map->at[ROLE_FIT], false, size, &problem->C, why);
    matrix blocks[ROW_BLOCKS] = {{0}};
    for (int b = 0; code == NNQP_OK && b < ROW_BLOCKS; b++)
        code = take_matrix(map->at[row_blocks[b].rows], false, size, &blocks[b], why);
    if (code == NNQP_OK)
        code = stack_blocks(blocks, problem, why);
    for (int b = 0; b < ROW_BLOCKS; b++)
        matrix_free(&blocks[b]);
    return code;
}

void count_block_rows(const nnqp_problem *problem, int counts[ROW_BLOCKS])
{
    counts[0] = problem->A.rows - problem->inequality_rows - problem->equality_rows;
    counts[1] = problem->inequality_rows;
    counts[2] = problem->equality_rows;
}
