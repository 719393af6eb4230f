/* Files that releases of nnqp wrote, which every later one must read, and files from Octave. */
#include "formats/io/input.h"
#include "tests/formats/files.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

TestSuite(fixtures, .init = enter_scratch, .fini = leave_scratch);

static const char *fixture(const char *name)
{
    static char path[FAILURE_LENGTH];
    snprintf(path, sizeof path, "%s/%s", getenv("FIXTURES"), name);
    return path;
}

#define COST "maximise:1,P:[[-2,0.5],[0.5,-1]],q:[0.1,3],r:7,"
#define BOUNDS "lb:[0,null],ub:[4,null],variable_names:[a,b],"

Test(fixtures, format_1)
{
    static const char *const keyed[] = {"json", "mat", "npz"};
    for (size_t k = 0; k < COUNT(keyed); k++) {
        char name[FAILURE_LENGTH / 4];
        snprintf(name, sizeof name, "format1_qp.%s", keyed[k]);
        expect_outcome(
            fixture(name), NULL,
            COST
            "A:[[1,2]],l:[-0.1],u:[0.3],C_ineq:[[3,0]],d_ineq:[5],C_eq:[[1,-1]],d_eq:[0]," BOUNDS
            "row_names:[band,cap,tie]");
        snprintf(name, sizeof name, "format1_fit.%s", keyed[k]);
        expect_outcome(fixture(name), NULL,
                       "C:[[1,2],[3,4]],d:[[5,6],[7,8]],weights:[1,2],ridge:0.5,C_ineq:[[1,1]],d_"
                       "ineq:[1],soft:[10],variable_names:[gr\u00F6\u00DFe,=1+1]");
    }
    expect_outcome(fixture("format1_qp.qps"), NULL,
                   COST "A:[[1,2],[3,0],[1,-1]],l:[-0.1,null,0],u:[0.3,5,0]," BOUNDS
                        "row_names:[band,cap,tie]");
    expect_outcome(fixture("format1_qp.lp"), NULL,
                   COST "A:[[1,2],[3,0],[1,-1],[1,2]],l:[-0.1,null,0,null],u:[null,5,0,0.3]," BOUNDS
                        "row_names:[band,cap,tie,band_upper]");
}

Test(fixtures, format_2)
{
    static const char *const names[] = {"format2_fit.json", "format2_fit.mat", "format2_fit.npz"};
    for (size_t k = 0; k < COUNT(names); k++)
        expect_outcome(fixture(names[k]), NULL,
                       "C:[[1,1,0,0],[1,0,1,0],[1,0,0,1],[1,0,0,0]],d:[1,4,2,0.5],q:[0,0.25,0,0],"
                       "lasso:[0,0.5,0.125,1],smooth:2,knots:[0,1,2,5],intercept:1,"
                       "lb:[null,0,null,null]");
}

Test(fixtures, format_1_sparse)
{
    static const char *const names[] = {"format1_sparse.json", "format1_sparse.npz"};
    for (size_t k = 0; k < COUNT(names); k++) {
        reading r;
        cr_assert_eq(read_with(fixture(names[k]), NULL, &r, NULL), NNQP_OK);
        const matrix *C = &r.problem->C;
        cr_expect(C->rows == 20 && C->cols == 1000000 && matrix_nonzeros(C) == 1 &&
                  matrix_entry(C, 1, 999999) == 2.5);
        reading_free(&r);
    }
}

#define OCTAVE                                                                                     \
    "P:[[2,0,0],[0,2,0],[0,0,2]],q:[-1,-2,-3],r:0,C_ineq:[[1,0,2]],d_ineq:[2.5],C_eq:[[1,1,0]],d_" \
    "eq:[1],lb:[0,-1,-2]"
#define NAMES ",variable_names:[a,b c,\u00E9],row_names:[cap,sums]"

Test(fixtures, from_octave)
{
    expect_outcome(fixture("octave_text.mat"), NULL, OCTAVE NAMES);
    expect_outcome(fixture("octave_v7.mat"), NULL, OCTAVE NAMES);
    expect_outcome(fixture("octave_v4.mat"), NULL, OCTAVE);
    expect_outcome(fixture("octave_sparse_logical.mat"), NULL, "!sparse logical");
}

Test(fixtures, octave_text)
{
#define VARIABLE(name, type) "# name: " name "\n# type: " type "\n"
    static const example examples[] = {
        {VARIABLE("C", "global matrix") "# rows: 2\n# columns: 2\n 1 2\n 3 4\n\n" VARIABLE(
             "d", "range") "# base, limit, increment\n0 0.15 0.1\n",
         "C:[[1,2],[3,4]],d:[0,0.1]"},
        {VARIABLE("P", "int32 matrix") "# ndims: 2\n 1 2\n 1\n 2\n",
         "!P must be square, but is 1 by 2"},
        {VARIABLE("x0", "string") "# ndims: 3\n 1 1 2\nab\n" VARIABLE("q", "scalar") "1\n",
         "P:[[0]],q:[1],r:0"},
        {VARIABLE("q", "complex scalar") "(1,2)\n", "!q has the type \"complex scalar\""},
        {VARIABLE("q", "matrix") "# rows: 1\n# columns: 2\n 1 NA\n",
         "!entry 2 of q is not a number"},
        {VARIABLE("q", "matrix") "# rows: 1\n# columns: 2\n 1 x\n",
         "!line 5: expected a number, but found \"x\""},
        {VARIABLE("P", "sparse matrix") "# nnz: 1\n# rows: 1\n# columns: 1\n2 1 5\n",
         "!within the matrix"},
        {VARIABLE("P", "matrix") "# rows: 100000\n# columns: 100000\n", "!larger than the limits"},
    };
    EXPECT_EXAMPLES("p.txt", examples);
}

/* Whether reading the first `length` bytes is refused, or gives the whole problem all the same. */
static bool is_safe_to_cut(const text_buffer *whole, size_t length, const char *wanted)
{
    reading r;
    put_bytes("cut", whole->data, length);
    if (read_with("cut", NULL, &r, NULL) != NNQP_OK)
        return true;
    text_buffer got = {0};
    summarise(r.problem, &got);
    const bool same = strcmp(got.data, wanted) == 0;
    buffer_free(&got);
    reading_free(&r);
    return same;
}

Test(fixtures, a_file_that_is_cut_short_is_never_another_problem)
{
    static const char *const names[] = {"format1_qp.json", "format1_qp.mat", "format1_qp.npz",
                                        "format1_qp.qps",  "format1_qp.lp",  "octave_text.mat",
                                        "octave_v7.mat"};
    for (size_t k = 0; k < COUNT(names); k++) {
        reading r;
        text_buffer whole, wanted = {0};
        cr_assert_eq(input_read_whole(fixture(names[k]), &whole, NULL), NNQP_OK);
        cr_assert_eq(read_with(fixture(names[k]), NULL, &r, NULL), NNQP_OK);
        summarise(r.problem, &wanted);
        size_t length = 0;
        while (length < whole.length && is_safe_to_cut(&whole, length, wanted.data))
            length++;
        cr_expect_eq(length, whole.length, "%s cut to %zu bytes", names[k], length);
        reading_free(&r);
        buffer_free(&whole);
        buffer_free(&wanted);
    }
}
