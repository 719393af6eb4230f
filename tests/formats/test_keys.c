#include "tests/formats/files.h"

#include <string.h>

TestSuite(keys, .init = enter_scratch, .fini = leave_scratch);

#define QP "P:[[2]],q:[1],r:0,"
#define BOTH_BLOCKS QP "C_ineq:[[3]],d_ineq:[4],C_eq:[[5]],d_eq:[6],lb:[7]"

Test(keys, every_convention)
{
    static const example examples[] = {
        {"{`P`:2, `q`:1, `C_eq`:5, `d_eq`:6, `C_ineq`:3, `d_ineq`:4, `lb`:7}", BOTH_BLOCKS},
        {"{`P`:2, `q`:1, `G`:3, `h`:4, `A`:5, `b`:6, `lb`:7, `ub`:null}", BOTH_BLOCKS},
        {"{`P`:2, `c`:1, `G`:3, `h_u`:4, `A`:5, `b`:6, `x_l`:7}", BOTH_BLOCKS},
        {"{`H`:2, `f`:1, `A`:3, `b`:4, `Aeq`:5, `beq`:6, `lb`:7}", BOTH_BLOCKS},
        {"{`H`:2, `f`:1, `Aineq`:3, `bineq`:4, `Aeq`:5, `beq`:6, `lb`:7, `x0`:0, `options`:{}}",
         BOTH_BLOCKS},
        {"{`Q`:2, `c`:1, `G`:3, `g`:4, `A`:5, `b`:6, `x_lb`:7}", BOTH_BLOCKS},
        {"{`H`:2, `g`:1, `A`:5, `b`:6, `C`:3, `l`:0, `u`:4}",
         QP "A:[[3]],l:[0],u:[4],C_eq:[[5]],d_eq:[6]"},
        {"{`P`:2, `c`:1, `G`:3, `h_l`:0}", QP "A:[[3]],l:[0],u:[null]"},
        {"{`P`:2, `q`:1, `A`:5, `b`:6}", QP "C_eq:[[5]],d_eq:[6]"},
        {"{`C`:2, `d`:1, `A`:3, `b`:4}", "C:[[2]],d:[1],C_ineq:[[3]],d_ineq:[4]"},
        {"{`R`:2, `s`:1, `A`:3, `b`:4}", "C:[[2]],d:[1],C_eq:[[3]],d_eq:[4]"},
        {"{`A`:2, `b`:1, `lb`:0}", "C:[[2]],d:[1],lb:[0]"},
        {"{`C`:2, `d`:1, `solver`:`lsqnonneg`}", "C:[[2]],d:[1],lb:[0]"},
        {"{`H`:2, `f`:1, `f0`:3}", "P:[[2]],q:[1],r:3"},
    };
    EXPECT_EXAMPLES("p.json", examples);
}

Test(keys, two_readings_are_refused)
{
    static const char text[] = "{`H`:2, `q`:1, `A`:3, `b`:4}";
    static const example examples[] = {
        {"{`H`:2, `A`:3, `b`:4}", "!proxqp reads them as 1/2 x'Hx, A x = b; matlab as 1/2 x'Hx, A "
                                  "x <= b. Choose with --convention"},
        {text, "!ambiguous"},
        {"{`Q`:2, `c`:1, `A`:3, `b`:4}", "!ambiguous"},
        {"{`A`:2, `b`:1, `G`:3, `h`:4}", "!ambiguous"},
        {text, QP "C_ineq:[[3]],d_ineq:[4]", "--convention matlab"},
        {text, QP "C_eq:[[3]],d_eq:[4]", "--convention cvxopt"},
        {text, "!expected one of nnqp, qpsolvers", "--convention gurobi"},
        {"{`H`:2, `f`:[], `A`:3, `b`:4}", "P:[[2]],q:[0],r:0,C_ineq:[[3]],d_ineq:[4]"},
    };
    EXPECT_EXAMPLES("p.json", examples);
}

Test(keys, the_decision_is_told)
{
    reading r;
    put_file("p.json", "{`H`:2, `f`:1, `A`:3, `b`:4, `ub`:5}");
    cr_assert_eq(read_with("p.json", NULL, &r, NULL), NNQP_OK);
    cr_expect_str_eq(r.keys.convention, "matlab");
    cr_expect_str_eq(r.keys.meaning, "1/2 x'Hx + f'x, A x <= b, x <= ub");
    reading_free(&r);
}

Test(keys, incomplete_or_mismatched)
{
    static const example examples[] = {
        {"{`P`:2, `q`:1, `G`:3}", "!G has no right-hand side: h is missing"},
        {"{`P`:2, `q`:1, `A`:3, `U`:4}",
         "!l or u is missing or empty (the key \"U\" is unknown; the nearest known key is \"u\")"},
        {"{`P`:2, `q`:1, `d_eq`:3}", "!d_eq has no matrix: C_eq is missing"},
        {"{`C`:2}", "!C has no right-hand side: d is missing"},
        {"{`P`:2, `q`:1, `C`:1, `d`:1}", "!one cost"},
        {"{`q`:1, `lb`:0, `x_lb`:0}", "!lb and x_lb give the same part"},
        {"{`foo`:1}", "!there is no problem here"},
        {"{`one`:{`q`:1}, `two`:{`q`:2}}", "!one and two are both problems"},
        {"{`P`:[[1,0],[0,1]], `q`:[1]}", "!q has 1 entry, which does not match the 2 variables"},
        {"{`P`:[[1,0]], `q`:[1,2]}", "!P must be square, but is 1 by 2"},
        {"{`q`:[1,2], `G`:[[1],[2]], `h`:1}",
         "!G is 2 by 1, but q gives 2 variables: is it transposed?"},
        {"{`q`:[1,2], `G`:[1,2,3,4], `h`:[1,2]}", "!G is a flat list of 4 numbers"},
        {"{`q`:[1,2], `lb`:[[1,2],[3,4]]}", "!lb must be a vector"},
        {"{`q`:[1,2], `variable_names`:[`a`]}", "!variable_names has 1 names"},
        {"{`f`:1, `intcon`:1}", "!integer variables"},
        {"{`format`:3, `q`:1}", "!in format 3"},
        {"{`P`:2, `q`:1, `lbb`:0, `n`:1}",
         "P:[[2]],q:[1],r:0 ~\"lbb\" is ignored; the nearest known key is \"lb\""},
        {"{`A`:1, `u`:2}", "P:[[0]],q:[0],r:0,A:[[1]],l:[null],u:[2] ~no cost"},
        {"{`P`:[[2,1],[0,2]]}", "P:[[2,1],[1,2]],q:[0,0],r:0 ~mirrored"},
    };
    EXPECT_EXAMPLES("p.json", examples);
}

#define FIT "`R`:[[1],[2]], `s`:[3,4]"

Test(keys, least_squares)
{
    static const example examples[] = {
        {"{" FIT ", `weights`:2, `ridge`:0.5}", "C:[[1],[2]],d:[3,4],weights:[2,2],ridge:0.5"},
        {"{" FIT ", `weights`:[1,-1]}", "!entry 2 of weights is negative"},
        {"{" FIT ", `W`:[[4,0],[0,9]]}", "C:[[1],[2]],d:[3,4],weights:[4,9]"},
        {"{" FIT ", `W`:[[4,2],[2,10]]}", "C:[[4],[6]],d:[10,12]"}, /* U = [2 1; 0 3] */
        {"{" FIT ", `W`:[[1,1],[1,1]]}", "C:[[3],[0]],d:[7,0]"},
        {"{" FIT ", `W`:[[1,2],[2,1]]}", "!W is not positive semidefinite"},
        {"{" FIT ", `W`:[[0,1],[1,1]]}", "!W is not positive semidefinite"},
        {"{`C`:[[1],[2]], `d`:[[3,4,5],[6,7,8]]}", "C:[[1],[2]],d:[[3,4,5],[6,7,8]]"},
        {"{`C`:[[1],[2]], `d`:[[3,4],[5,6],[7,8]]}",
         "!d is 3 by 2, but there are 2 rows to fit: is it transposed?"},
        {"{" FIT ", `maximise`:true}", "!cannot be maximised"},
    };
    EXPECT_EXAMPLES("p.json", examples);
}

Test(keys, a_maximised_cost_is_negated)
{
    reading r;
    put_file("p.json", "{`P`:-2, `q`:1, `r`:3, `maximize`:true}");
    cr_assert_eq(read_with("p.json", NULL, &r, NULL), NNQP_OK);
    const nnqp_problem *p = r.problem;
    cr_expect(p->maximise && matrix_entry(&p->P, 0, 0) == 2 && p->q[0] == -1 && p->r == -3);
    reading_free(&r);
}

#define NAMED "{`C`:[[1,2]], `d`:3, `variable_names`:[`a`,`b.c`]"
#define NAMED_AS(bounds) "C:[[1,2]],d:[3]," bounds ",variable_names:[a,b.c]"

Test(keys, amended_by_options_and_names)
{
    static const example examples[] = {
        {"{`P`:2, `c`:5, `x_l`:9}", QP "lb:[0]", "--set lb=0 --set q=1"},
        {"{`P`:2, `q`:1}", QP "C_eq:[[3]],d_eq:[4]", "--set A=3 --set b=4"},
        {"{`P`:2, `q`:1, `G`:3, `h`:4}", "!G and C_ineq give the same part",
         "--set C_ineq=1 --set d_ineq=1"},
        {"{`P`:2, `q`:1, `G`:3, `h`:4, `A`:5, `b`:6}",
         QP "C_ineq:[[3]],d_ineq:[4],C_eq:[[5]],d_eq:[6],soft:[0,9]", "--set soft.2=9"},
        {"{`q`:[1,2]}", "P:[[0,0],[0,0]],q:[7,7],r:0", "--set q=7 --set lb=-inf --set P=zero.csv"},
        {NAMED ", `lb`:{`b.c`:1}}", NAMED_AS("lb:[null,1]")},
        {NAMED "}", NAMED_AS("lb:[null,0]"), "--set lb.a=-inf --set lb=0"},
        {NAMED "}", NAMED_AS("ub:[1,2]"), "--set ub[b.c]=2 --set ub.a=1"},
        {NAMED "}", "!lb names \"z\", which is not one of the variables", "--set lb.z=0"},
        {NAMED ", `lb`:{`a`:1, `a`:2}}", "!lb names \"a\" twice"},
        {NAMED "}", "!unknown key \"lbb\"", "--set lbb=0"},
        {NAMED "}", "!expected KEY=NUMBER or KEY=FILE", "--set lb"},
        {NAMED "}", "!nowhere.csv: cannot open", "--set lb=nowhere.csv"},
    };
    put_file("zero.csv", "0.0,0.0\n0.0,0.0\n");
    EXPECT_EXAMPLES("p.json", examples);
}
