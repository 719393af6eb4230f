#include "formats/model/constraints.h"
#include "tests/formats/files.h"

#include <stdio.h>

TestSuite(constraints, .init = enter_scratch, .fini = leave_scratch);

#define ABC "{`q`:[1,1,1],`variable_names`:[`a`,`b_1`,`b_2`]}"
#define NAMED(names) "{`q`:[1,1,1],`variable_names`:[" names "]}"

typedef struct {
    const char *text;    /* constraints, with | between */
    const char *outcome; /* part of the problem's summary; or "!" and part of the error */
    const char *problem; /* NULL for ABC */
} constraint_example;

static nnqp_code constrain(const constraint_example *e, reading *r, failure *why)
{
    put_file("p.json", e->problem ? e->problem : ABC);
    cr_assert_eq(read_with("p.json", NULL, r, why), NNQP_OK, "%s", why->message);
    char text[FAILURE_LENGTH], *rest;
    snprintf(text, sizeof text, "%s", e->text);
    constraint_list list = {0};
    nnqp_code code = NNQP_OK;
    for (const char *one = strtok_r(text, "|", &rest); one && code == NNQP_OK;
         one = strtok_r(NULL, "|", &rest))
        code = constraints_load(&list, &one, 1, why);
    if (code == NNQP_OK)
        code = constraints_apply(&list, r->problem, why);
    constraints_free(&list);
    return code;
}

static void expect_constraints(const constraint_example *examples, size_t count)
{
    for (const constraint_example *e = examples; e < examples + count; e++) {
        reading r;
        failure why;
        text_buffer got = {0};
        const bool failed = constrain(e, &r, &why) != NNQP_OK;
        if (failed)
            buffer_add(&got, why.message);
        else
            summarise(r.problem, &got);
        cr_expect(failed == (*e->outcome == '!') && strstr(got.data, e->outcome + failed),
                  "%s: wanted %s\n got %s", e->text, e->outcome, got.data);
        buffer_free(&got);
        reading_free(&r);
    }
}

Test(constraints, rows)
{
    static const constraint_example examples[] = {
        {"sum(*) = 1", "A:[[1,1,1]],l:[1],u:[1],variable_names:[a,b_1,b_2],row_names:[sum(*) = 1]"},
        {"cap: 0.1 <= sum(b_*) <= 30%",
         "A:[[0,1,1]],l:[0.1],u:[0.3],variable_names:[a,b_1,b_2],row_names:[cap]"},
        {"3 >= a + b_1 + 1 >= -inf", "A:[[1,1,0]],l:[null],u:[2]"},
        {"a >= 2 b_1", "A:[[1,-2,0]],l:[0],u:[null]"},
        {"1<=2*a-b_1/4+b_2 * -3", "A:[[2,-0.25,-3]],l:[1],u:[null]"},
        {"2 (a - (b_1 + 1)) == 1/2 b_2", "A:[[2,-2,-0.5]],l:[2],u:[2]"},
        {"SUM (a, b_?, b_1) <= 2 # each once", "A:[[1,1,1]],l:[null],u:[2]"},
        {"up: a <= b_1 <= b_2", "A:[[1,-1,0],[0,1,-1]],l:[null,null],u:[0,0]"},
        {"up: a <= b_1 <= b_2", "row_names:[up[1],up[2]]"},
        {"b_* <= 0.5 sum(*)", "A:[[-0.5,0.5,-0.5],[-0.5,-0.5,0.5]],l:[null,null],u:[0,0]"},
        {"* >= a", "A:[[-1,1,0],[-1,0,1]],l:[0,0]"},
        {"cap: b* <= 1", "u:[1,1],variable_names:[a,b_1,b_2],row_names:[cap[b_1],cap[b_2]]"},
        {"a - a >= 1", "l:[1],u:[null]"},
        {"top: x1 + x2 <= 4",
         "A:[[1,2],[3,4],[1,1]],l:[null,6,null],u:[5,6,4],soft:[7,7,0],row_names:[ineq1,eq1,top]",
         "{`q`:[1,1],`G`:[[1,2]],`h`:5,`A`:[[3,4]],`b`:6,`soft`:7}"},
    };
    expect_constraints(examples, COUNT(examples));
}

Test(constraints, bounds)
{
    static const constraint_example examples[] = {
        {"* >= 0", "r:0,lb:[0,0,0],variable"},
        {"0<=*<=1|a >= -1|b_1 <= 0.5|-2 b_2 <= -1", "r:0,lb:[0,0,0.5],ub:[1,0.5,1],variable"},
        {"*_2 = 3|2 * * <= 8", "r:0,lb:[null,null,3],ub:[4,4,3],variable"},
        {"a≥1\n-b_1 ≥ 2\n", "r:0,lb:[1,null,null],ub:[null,-2,null],variable"},
        {"a <= inf", "r:0,variable"},
    };
    expect_constraints(examples, COUNT(examples));
}

Test(constraints, patterns_pass_over_the_intercept)
{
    static const constraint_example examples[] = {
        {"sum(*) = 1|* >= 0|x1 <= 5", "A:[[0,1,1]],l:[1],u:[1],lb:[null,0,0],ub:[5,null,null]",
         "{`C`:[[1,2,3]],`d`:4,`intercept`:true}"},
    };
    expect_constraints(examples, COUNT(examples));
}

Test(constraints, names_as_tables_have_them)
{
    static const constraint_example examples[] = {
        {"\"floor area\" <= 3|'2020' <= 4|`end` <= 5", "ub:[3,4,5]",
         NAMED("`floor area`,`2020`,`end`")},
        {"2020Q1 + 2 kind=A >= a:b", "A:[[1,2,-1]]", NAMED("`2020Q1`,`kind=A`,`a:b`")},
        {"a:b <= 1|kind=* <= 2|2020* <= 3", "ub:[3,2,1]", NAMED("`2020Q1`,`kind=A`,`a:b`")},
        {"x[2020-01-01]+f(a,-1)>=2summer", "A:[[1,1,-2]]",
         NAMED("`x[2020-01-01]`,`f(a,-1)`,`summer`")},
        {"sum(floor *, log(x)) <= 1", "A:[[1,1,0]]", NAMED("`floor area`,`log(x)`,`sum`")},
        {"2*x <= 2", "ub:[1,null,null]", NAMED("`x`,`2020x`,`max`")},
        {"? <= 2", "ub:[2,null,2]", NAMED("`é`,`ab`,`c`")},
    };
    expect_constraints(examples, COUNT(examples));
}

Test(constraints, from_a_file)
{
    put_file("limits.txt", "\uFEFF# limits\r\n* >= 0\r\n\r\n\\ more\r\nsum(*) = 1 \\ all\r\n");
    put_bytes("empty.txt", "", 0);
    put_file("wrong.txt", "a >= 0\n\nb_3 <= 1");
    static const constraint_example examples[] = {
        {"@limits.txt|a <= 2", "A:[[1,1,1]],l:[1],u:[1],lb:[0,0,0],ub:[2,null,null]"},
        {"@wrong.txt", "!wrong.txt: line 3: column 1: there is no variable \"b_3\""},
        {"@empty.txt", "!empty.txt: the file is empty"},
        {"@absent.txt", "!absent.txt: cannot open"},
    };
    expect_constraints(examples, COUNT(examples));
}

Test(constraints, refusals)
{
    static const constraint_example examples[] = {
        {"a + B_2 <= 1",
         "!--subject-to 'a + B_2 <= 1': column 5: there is no variable \"B_2\"; the "
         "nearest name is \"b_2\""},
        {"sum(tehc_*) <= 1",
         "!column 5: no variable matches \"tehc_*\"; the nearest name is \"tech_a",
         NAMED("`tea`,`tech_apple`,`oil`")},
        {"floor area <= 1", "!\"floor area\", in quotes",
         NAMED("`floor area`,`bedrooms`,`garden`")},
        {"a <= 1", "!two variables are called", NAMED("`a`,`a`,`b`")},
        {"x*2 <= 1", "!a product or a pattern", NAMED("`x`,`x2`,`y`")},
        {"2020 >= 0", "!needs quotes", NAMED("`2020`,`x2`,`y`")},
        {"a * b_1 <= 1", "!must be linear"},
        {"a^2 <= 1", "!must be linear"},
        {"a b_1 <= 1", "!column 3: expected +, -, <=, >= or =, but found \"b_1\""},
        {"a + b_1", "!but the constraint ends"},
        {"a <= 1,5", "!but found \",\""},
        {" ", "!expected a variable or a number"},
        {"0 <= a >= 1", "!the same way"},
        {"a* <= b*", "!only one pattern"},
        {"a >= 1; b_1 >= 1", "!give each constraint on its own"},
        {"sum(a + b_1) <= 1", "!with commas between"},
        {"sum(a <= 1", "!expected )"},
        {"\"a <= 1", "!not closed"},
        {"a >= inf", "!infinity"},
        {"inf a <= 1", "!infinite"},
        {"a / 0 <= 1", "!divides by zero"},
        {"c: a <= 1|c: a >= 0", "!another row is called \"c\""},
        {"((((((((((((((((((((((((((((((((((a", "!nest deeper"},
    };
    expect_constraints(examples, COUNT(examples));
}
