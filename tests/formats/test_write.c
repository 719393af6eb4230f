#include "formats/io/input.h"
#include "formats/write.h"
#include "tests/formats/files.h"
#include "tests/support/failing_allocation.h"
#include "tests/support/random.h"

#include <glob.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

TestSuite(write, .init = enter_scratch, .fini = leave_scratch);

static const char *const paths[] = {"p.json", "p.mat", "p.npz", "p.json.gz", "p.qps", "p.lp"};
enum { KEYED_PATHS = 4, QPS = 4, LP = 5 };

static double random_value(rng *r)
{
    return random_normal(r) * pow(10, random_below(r, 25) - 12);
}

static void fill_matrix(rng *r, matrix *a, int rows, int cols, bool symmetric)
{
    const int one_in = random_below(r, 2) ? 1 : 30;
    cr_assert(matrix_create_dense(a, rows, cols));
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < cols; j++)
            a->values[i * cols + j] = symmetric && j < i        ? a->values[j * cols + i]
                                      : random_below(r, one_in) ? 0
                                                                : random_value(r);
}

/* Free, one-sided, fixed or, if allowed, two-sided. */
static void fill_bounds(rng *r, double **lower, double **upper, int count, bool two_sided)
{
    *lower = vector_filled((size_t)count, -INFINITY);
    *upper = vector_filled((size_t)count, INFINITY);
    for (int i = 0; i < count; i++) {
        const int kind = random_below(r, two_sided ? 6 : 4);
        const double a = random_below(r, 4) ? random_value(r) : 0,
                     b = kind > 3 ? random_value(r) : a;
        if (kind == 1 || kind >= 3)
            (*lower)[i] = fmin(a, b);
        if (kind >= 2)
            (*upper)[i] = fmax(a, b);
    }
}

static nnqp_problem *random_problem(rng *r, bool least_squares, bool two_sided, int largest)
{
    nnqp_problem *p = calloc(1, sizeof *p);
    cr_assert_not_null(p);
    p->n = 1 + random_below(r, largest);
    p->least_squares = least_squares;
    if (least_squares) {
        fill_matrix(r, &p->C, 1 + random_below(r, largest), p->n, false);
        p->d_columns = 1 + random_below(r, 3);
        p->d = random_array(r, (size_t)p->C.rows * (size_t)p->d_columns);
        p->ridge = fabs(random_value(r));
    } else {
        fill_matrix(r, &p->P, p->n, p->n, true);
        p->q = random_array(r, (size_t)p->n);
        p->r = random_value(r);
        p->maximise = random_below(r, 2);
    }
    fill_matrix(r, &p->A, random_below(r, largest), p->n, false);
    fill_bounds(r, &p->l, &p->u, p->A.rows, two_sided);
    fill_bounds(r, &p->lb, &p->ub, p->n, true);
    cr_assert_eq(problem_finish(p, NULL), NNQP_OK);
    return p;
}

static void rewrite(const nnqp_problem *p, const char *path, text_buffer *notes, reading *again)
{
    failure why;
    cr_assert_eq(write_problem(p, path, notes, &why), NNQP_OK, "%s", why.message);
    cr_assert_eq(read_with(path, NULL, again, &why), NNQP_OK, "%s", why.message);
}

static bool same_vector(const double *a, const double *b, int count)
{
    int i = 0;
    while (i < count && a[i] == b[i])
        i++;
    return i == count;
}

static bool same_matrix(const matrix *a, const matrix *b)
{
    bool same = a->rows == b->rows && (a->rows == 0 || a->cols == b->cols);
    for (int i = 0; same && i < a->rows; i++)
        for (int j = 0; same && j < a->cols; j++)
            same = matrix_entry(a, i, j) == matrix_entry(b, i, j);
    return same;
}

static bool same_problem(const nnqp_problem *a, const nnqp_problem *b)
{
    return a->n == b->n && a->maximise == b->maximise && a->r == b->r && a->ridge == b->ridge &&
           a->d_columns == b->d_columns && same_matrix(&a->P, &b->P) && same_matrix(&a->C, &b->C) &&
           same_matrix(&a->A, &b->A) && same_vector(a->q, b->q, a->n) &&
           same_vector(a->d, b->d, a->C.rows * a->d_columns) &&
           same_vector(a->l, b->l, a->A.rows) && same_vector(a->u, b->u, a->A.rows) &&
           same_vector(a->lb, b->lb, a->n) && same_vector(a->ub, b->ub, a->n);
}

Test(write, random_problems_come_back_to_the_last_bit)
{
    rng r = {3};
    for (int trial = 0; trial < 240; trial++) {
        const size_t k = (size_t)trial % COUNT(paths);
        nnqp_problem *p = random_problem(&r, k < KEYED_PATHS && random_below(&r, 2), k != LP,
                                         trial < 24 ? 160 : 6);
        text_buffer notes = {0};
        reading again;
        rewrite(p, paths[k], &notes, &again);
        cr_expect(same_problem(p, again.problem), "trial %d, %s", trial, paths[k]);
        reading_free(&again);
        buffer_free(&notes);
        nnqp_problem_free(p);
    }
}

static void expect_conversion(const char *json, const char *path, const char *note,
                              const char *outcome)
{
    reading r;
    text_buffer notes = {0};
    failure why;
    put_file("in.json", json);
    cr_assert_eq(read_with("in.json", NULL, &r, &why), NNQP_OK, "%s", why.message);
    const bool written = write_problem(r.problem, path, &notes, &why) == NNQP_OK;
    const char *said = !written ? why.message : notes.data ? notes.data : "";
    cr_expect(strstr(said, note) && written == (outcome != NULL), "%s: %s", path, said);
    if (outcome)
        expect_outcome(path, NULL, outcome);
    reading_free(&r);
    buffer_free(&notes);
}

Test(write, what_a_format_cannot_hold_is_said)
{
    for (int k = QPS; k <= LP; k++) {
        expect_conversion("{`C`:[[2]], `d`:3}", paths[k], "became a QP",
                          "P:[[4]],q:[-6],r:4.5,variable_names:[x1]");
        expect_conversion("{`q`:1, `A`:1, `u`:2, `soft`:5}", paths[k], "soft row",
                          "P:[[0,0],[0,5]],q:[1,0],r:0,A:[[1,-1]],l:[null],u:[2],variable_names:["
                          "x1,x2],row_names:[c1]");
        expect_conversion("{`C`:[1,2], `d`:[[1,2],[3,4]]}", paths[k], "d has 2 columns", NULL);
    }
    expect_conversion("{`q`:1, `A`:1, `l`:2, `u`:1}", "p.mps",
                      "p.mps: row 1 has its lower bound above", NULL);
    expect_conversion("{`P`:[1,1e308,1e308,1]}", "p.lp", "would overflow", NULL);
    expect_conversion("{`q`:1}", "p.txt", "the extension must be", NULL);
}

#define ZEROS "P:[[0,0,0,0],[0,0,0,0],[0,0,0,0],[0,0,0,0]],q:[1,1,1,1],r:0,"

Test(write, names_stay_text)
{
    static const char json[] = "{`q`:[1,1,1,1], `name`:`a\\nENDATA\\nEnd`, `variable_names`:[`a "
                               "b`,`a_b`,``,`2\u00E9\U0001F600`]}";
    for (size_t k = 0; k < KEYED_PATHS; k++)
        expect_conversion(json, paths[k], "", ZEROS "variable_names:[a b,a_b,,2\u00E9\U0001F600]");
    expect_conversion(json, "p.qps", "3 names were changed",
                      ZEROS "variable_names:[a_b,a_b_2,_,2\u00E9\U0001F600]");
    expect_conversion(json, "p.lp", "4 names were changed",
                      ZEROS "variable_names:[a_b,a_b_2,_,_2__]");
    static const char keywords[] = "{`q`:[1,1,1,1], `variable_names`:[`End`,`RHS`,`inflow`,`*`]}";
    expect_conversion(keywords, "p.qps", "2 names", ZEROS "variable_names:[End,_RHS,inflow,_*]");
    expect_conversion(keywords, "p.lp", "3 names", ZEROS "variable_names:[_End,RHS,_inflow,_]");
}

Test(write, a_failed_write_leaves_the_old_file)
{
    rng r = {4};
    nnqp_problem *p = random_problem(&r, false, true, 6);
    struct rlimit usual;
    cr_assert(getrlimit(RLIMIT_FSIZE, &usual) == 0 && signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    for (size_t k = 0; k < COUNT(paths); k++) {
        text_buffer notes = {0}, left;
        failure why;
        put_file(paths[k], "old");
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){100, usual.rlim_max});
        const nnqp_code code = write_problem(p, paths[k], &notes, &why);
        setrlimit(RLIMIT_FSIZE, &usual);
        cr_expect(code == NNQP_INVALID && strstr(why.message, "cannot write"), "%s", paths[k]);
        cr_assert_eq(input_read_whole(paths[k], &left, NULL), NNQP_OK);
        cr_expect_str_eq(left.data, "old");
        buffer_free(&left);
        buffer_free(&notes);
    }
    glob_t strays;
    cr_expect_eq(glob(".nnqp*", 0, NULL, &strays), GLOB_NOMATCH);
    globfree(&strays);
    nnqp_problem_free(p);
}

Test(write, a_link_and_a_mode_are_kept)
{
    struct stat status;
    put_file("real.json", "old");
    cr_assert(chmod("real.json", 0640) == 0 && symlink("real.json", "link.json") == 0);
    expect_conversion("{`q`:1}", "link.json", "", "P:[[0]],q:[1],r:0");
    cr_expect(lstat("link.json", &status) == 0 && S_ISLNK(status.st_mode));
    cr_expect(stat("real.json", &status) == 0 && (status.st_mode & 0777) == 0640);
    expect_conversion("{`q`:1}", "missing/p.json", "missing/p.json: cannot write: No such", NULL);
}

static int count_misreadings(const char *path, const char *options)
{
    reading whole;
    cr_assert_eq(read_with(path, options, &whole, NULL), NNQP_OK);
    int wrong = 0;
    for (long count = 0, failed = true; failed; count++) {
        reading r;
        fail_allocation_after(count);
        const bool ok = read_with(path, options, &r, NULL) == NNQP_OK;
        failed = allocation_did_fail();
        wrong += ok ? !same_problem(whole.problem, r.problem) : !failed;
        reading_free(&r);
    }
    reading_free(&whole);
    return wrong;
}

Test(write, every_allocation_for_a_table_may_fail)
{
    put_file("t.csv", "Title\nid,a,b,y\nu,1.5,`1,234`,3\nv,4,5,6\n");
    put_file("W.mtx", "%%MatrixMarket matrix array real symmetric\n2 2\n2\n1\n2\n");
    put_file("ub.csv", "a,1\n");
    cr_expect_eq(
        count_misreadings("t.csv",
                          "--response y --intercept --set W=W.mtx --set ub=ub.csv --set lb.b=0"),
        0);
}

Test(write, every_allocation_for_a_layout_may_fail)
{
    static const char *const texts[] = {
        "{`obj`:[1,2], `Q`:[[1,1],[0,1]], `A`:[[1,2],[3,4]], `rhs`:5, `sense`:`>=`, `UB`:9}",
        "{`Dmat`:[[1,0],[0,1]], `dvec`:[1,2], `Amat`:[[1],[2]], `meq`:1, `bounds`:[0,1]}",
        "{`c`:[1,2], `At`:[[3],[4]], `b`:5, `K`:{`f`:1, `l`:1}}",
        "{`A`:[[3,4]], `b`:5, `aux`:{`c`:[1,2], `lo`:[0,1]}}",
    };
    for (size_t k = 0; k < COUNT(texts); k++) {
        put_file("p.json", texts[k]);
        cr_expect_eq(
            count_misreadings("p.json", "--subject-to c:x*<=2(sum(*)+1) --subject-to x1>=-7"), 0,
            "%s", texts[k]);
    }
}

/* Sanitizers watch for what each failure leaks. */
Test(write, every_allocation_may_fail)
{
    rng r = {5};
    nnqp_problem *p = random_problem(&r, false, false, 4);
    for (size_t k = 0; k < COUNT(paths); k++) {
        int wrong = 0;
        for (long count = 0, failed = true; failed; count++) {
            text_buffer notes = {0};
            reading again = {0};
            fail_allocation_after(count);
            const bool ok = write_problem(p, paths[k], &notes, NULL) == NNQP_OK &&
                            read_problem(paths[k], NULL, &again, NULL) == NNQP_OK;
            failed = allocation_did_fail();
            wrong += ok ? !same_problem(p, again.problem) : !failed;
            reading_free(&again);
            buffer_free(&notes);
        }
        cr_expect_eq(wrong, 0, "%s", paths[k]);
    }
    nnqp_problem_free(p);
}
