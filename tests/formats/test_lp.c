#include "tests/formats/files.h"

TestSuite(lp, .init = enter_scratch, .fini = leave_scratch);

#define HEAD "min x + y\nst\n"
#define LINEAR "P:[[0,0],[0,0]],q:[1,1],r:0,"
#define ROW(a, l, u, name) \
    LINEAR "A:[" a "],l:[" l "],u:[" u "],lb:[0,0],variable_names:[x,y],row_names:[" name "]"
#define BOUNDS(text) LINEAR text "variable_names:[x,y]"

Test(lp, objectives)
{
    static const example examples[] = {
        {"\\ note\nMINIMIZE\n cost: 3x+2e1y \\ more\n - x + 4\nEND",
         "P:[[0,0],[0,0]],q:[2,20],r:4,lb:[0,0],variable_names:[x,y]"},
        {"min [ 2 x^2 + 3 x * y + y ^2 + y * y ] / 2 - 1\nend",
         "P:[[2,1.5],[1.5,2]],q:[0,0],r:-1,lb:[0,0],variable_names:[x,y]"},
        {"max\n x[1] - [x[1]^2]/2\nend",
         "maximise:1,P:[[-1]],q:[1],r:0,lb:[0],variable_names:[x[1]]"},
        {"min inflow + 2 nancy\nend",
         "P:[[0,0],[0,0]],q:[1,2],r:0,lb:[0,0],variable_names:[inflow,nancy]"},
    };
    EXPECT_EXAMPLES("model", examples);
}

Test(lp, rows_and_bounds)
{
    static const example examples[] = {
        {HEAD " x\n - y =< 2\nend", ROW("[1,-1]", "null", "2", "c1")},
        {HEAD "end: x + x > -2\nend", ROW("[2,0]", "-2", "null", "end")},
        {HEAD " 7: x + 3 - y = 5\nend", ROW("[1,-1]", "2", "2", "7")},
        {HEAD " r: -1 <= x + 1 <= 3\nend", ROW("[1,0]", "-2", "2", "r")},
        {HEAD " r: 3 >= y\n s: >= -1\nend", ROW("[0,1],[0,0]", "null,-1", "3,null", "r,s")},
        {"min x + y\nSubject To\n x >= 1\n -y >= -inf\nbin\ngen\nsemi\nend",
         ROW("[1,0],[0,-1]", "1,null", "null,null", "c1,c2")},
        {HEAD "bounds\n x free\n -inf <= y <= +infinity\nend", BOUNDS("")},
        {HEAD "bounds\n x <= -2\n 3 >= y\n y >= 1\nend", BOUNDS("lb:[0,1],ub:[-2,3],")},
        {HEAD "bounds\n 1 <= x\n x = 2\nend", BOUNDS("lb:[2,0],ub:[2,null],")},
        {"min bin\nbounds\nbin <= 1\nend", "P:[[0]],q:[1],r:0,lb:[0],ub:[1],variable_names:[bin]"},
    };
    EXPECT_EXAMPLES("p.lp", examples);
}

Test(lp, refusals)
{
    static const example examples[] = {
        {HEAD " x >= 1\n", "!p.lp: line 3: expected End, but the file is cut short"},
        {HEAD " x >= 2 y\n + x >= 1\nend", "!line 3: expected the row to end"},
        {HEAD " x y >= 2\nend", "!but found \"y\""},
        {HEAD " 1 <= x >= 2\nend", "!the same way"},
        {HEAD " [ x^2 ] <= 1\nend", "!line 3: quadratic constraints"},
        {HEAD " x * y <= 1\nend", "!quadratic constraints"},
        {HEAD " x = 1 -> y <= 1\nend", "!indicator constraints"},
        {HEAD "generals\n x\nend", "!line 4: integer variables"},
        {HEAD "semi-continuous\n x\nend", "!semi-continuous variables"},
        {HEAD "sos\n s1: S1:: x:1\nend", "!SOS variables"},
        {HEAD "end\n x >= 1", "!nothing after End"},
        {"min 1,5 x\nend", "!expected a variable"},
        {"min 1.5.2x\nend", "!but found \".2\""},
        {"min nan x\nend", "!expected a variable"},
        {"min [ x^2 ]\nend", "!expected / 2"},
        {"min [ x^3 ] / 2\nend", "!expected ^2"},
        {"min x^2\nend", "!inside [ ... ] / 2"},
        {"max: 3x;\nx <= 4;\n", "!lp_solve"},
    };
    EXPECT_EXAMPLES("p.lp", examples);
}
