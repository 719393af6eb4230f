#include "lib/matrix.h"

#include <criterion/criterion.h>

static void assert_entries(const matrix *a, int rows, int cols, const double *wanted)
{
    cr_assert(a->rows == rows && a->cols == cols);
    for (int i = 0; i < rows * cols; i++)
        cr_assert_eq(matrix_entry(a, i / cols, i % cols), wanted[i]);
}

Test(matrix, triplets_are_sorted_summed_and_rid_of_zeros)
{
    matrix a;
    cr_assert(matrix_from_triplets(&a, 2, 3, 6, (int[]){1, 0, 1, 0, 1, 0},
                                   (int[]){2, 1, 0, 1, 2, 2}, (double[]){1, 4, 7, -4, 2, 5}));
    assert_entries(&a, 2, 3, (double[]){0, 0, 5, 7, 0, 3});
    cr_assert_eq(matrix_stored(&a), 3);
    matrix_free(&a);
}

Test(matrix, both_storages_transpose_and_stack)
{
    matrix blocks[2] = {{2, 3, NULL, NULL, (double[]){1, 0, 2, 0, 0, 3}}}, out;
    cr_assert(matrix_to_sparse(&blocks[1], &blocks[0]));
    for (int b = 0; b < 2; b++) {
        cr_assert(matrix_transpose(&out, &blocks[b]));
        assert_entries(&out, 3, 2, (double[]){1, 0, 0, 0, 2, 3});
        matrix_free(&out);
    }
    cr_assert(matrix_stack(&out, 3, blocks, 2));
    assert_entries(&out, 4, 3, (double[]){1, 0, 2, 0, 0, 3, 1, 0, 2, 0, 0, 3});
    matrix_free(&out);
    matrix_free(&blocks[1]);
}

Test(matrix, storage_follows_the_share_of_zeros)
{
    matrix a;
    cr_assert(matrix_create_dense(&a, 10, 10));
    a.values[57] = 2;
    cr_assert(matrix_choose_storage(&a) && a.start);
    cr_assert_eq(matrix_entry(&a, 5, 7), 2);
    matrix_free(&a);
    cr_assert(matrix_from_triplets(&a, 1, 2, 1, (int[]){0}, (int[]){1}, (double[]){3}));
    cr_assert(matrix_choose_storage(&a) && !a.start);
    assert_entries(&a, 1, 2, (double[]){0, 3});
    matrix_free(&a);
}
