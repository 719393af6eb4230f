#include "tests/formats/files.h"

TestSuite(mps, .init = enter_scratch, .fini = leave_scratch);

#define HEAD "NAME\nROWS\n N c\n G r\nCOLUMNS\n x c 1 r 2\n"
#define ONE(rest) "P:[[0]],q:[1],r:0,A:[[2]]," rest ",variable_names:[x],row_names:[r]"
#define BOUNDED(bounds) ONE("l:[0],u:[null]" bounds)
#define RANGED(type, range) \
    "ROWS\n N c\n " type " r\nCOLUMNS\n x c 1 r 2\nRHS\n r 5\nRANGES\n R r " range "\nENDATA"
#define PAIR "ROWS\n N c\nCOLUMNS\n x c 1\n y c 0\n"
#define PAIR_AS(hessian) "P:" hessian ",q:[1,0],r:0,lb:[0,0],variable_names:[x,y]"

Test(mps, fixed_form)
{
    static const example examples[] = {
        {"* a comment\r\n"
         "NAME          TWO WORDS\r\n"
         "ROWS\r\n"
         "  L        1\r\n"
         " N  THE COST\r\n"
         " N  SPARE\r\n"
         "COLUMNS\r\n"
         "    X $ 1     THE COST  1.0D1                 1  -.5e+01\r\n"
         "              SPARE     7\r\n"
         "RHS\r\n"
         "              THE COST  3              SPARE     8\r\n"
         "                     1  10.\r\n"
         "BOUNDS\r\n"
         " UP SET 1     X $ 1     4\r\n"
         "ENDATA\r\n",
         "P:[[0]],q:[10],r:-3,A:[[-5]],l:[null],u:[10],lb:[0],ub:[4],variable_names:[X $ "
         "1],row_names:[1]"},
    };
    EXPECT_EXAMPLES("model", examples);
}

Test(mps, sides_and_ranges)
{
    static const example examples[] = {
        {RANGED("G", "-2"), ONE("l:[5],u:[7],lb:[0]")},
        {RANGED("L", "-2"), ONE("l:[3],u:[5],lb:[0]")},
        {RANGED("E", "2"), ONE("l:[5],u:[7],lb:[0]")},
        {RANGED("e", "-2"), ONE("l:[3],u:[5],lb:[0]")},
        {RANGED("G", "1e30"), ONE("l:[5],u:[null],lb:[0]")},
        {RANGED("G", "2\n* far side: r 8"), ONE("l:[5],u:[7],lb:[0]")},
        {HEAD "RHS\nRHS r 3\nENDATA", ONE("l:[3],u:[null],lb:[0]")},
        {HEAD "RHS\n B r 3\n C r 4\nENDATA", ONE("l:[3],u:[null],lb:[0]") " ~only the first set"},
        {"ROWS\n N c\n G 1\nCOLUMNS\n x 1 2\nRHS\n 1 1 3\nENDATA",
         "P:[[0]],q:[0],r:0,A:[[2]],l:[3],u:[null],lb:[0],variable_names:[x],row_names:[1]"},
    };
    EXPECT_EXAMPLES("p.mps", examples);
}

Test(mps, bounds)
{
    static const example examples[] = {
        {HEAD "BOUNDS\n MI B x\nENDATA", BOUNDED("")},
        {HEAD "BOUNDS\n UP x 4\n PL x\nENDATA", BOUNDED(",lb:[0]")},
        {HEAD "BOUNDS\n FR B x 0\n LO B x -1\nENDATA", BOUNDED(",lb:[-1]")},
        {HEAD "BOUNDS\n FX B x 2\nENDATA", BOUNDED(",lb:[2],ub:[2]")},
        {HEAD "BOUNDS\n UP B x 0\nENDATA", BOUNDED(",lb:[0],ub:[0]")},
        {HEAD "BOUNDS\n UP B x -2\nENDATA", BOUNDED(",ub:[-2]") " ~negative UP"},
        {HEAD "BOUNDS\n UP B x -2\n LO B x 0\nENDATA", BOUNDED(",lb:[0],ub:[-2]")},
        {HEAD "BOUNDS\n LO B x -1e20\n UP B x Inf\nENDATA", BOUNDED("")},
        {HEAD "ENDATA", ONE("l:[0],u:[9],lb:[-1]"), "--set lb.x=-1 --set u.r=9"},
    };
    EXPECT_EXAMPLES("p.mps", examples);
}

Test(mps, costs)
{
    static const example examples[] = {
        {PAIR "QUADOBJ\n x x 2\n y x 1\n x y 2\nENDATA", PAIR_AS("[[2,3],[3,0]]")},
        {PAIR "QMATRIX\n x x 2 y 1\n y x 1\nENDATA", PAIR_AS("[[2,1],[1,0]]")},
        {PAIR "QSECTION c\n x y 1\nQMATRIX\n y y 4\nENDATA", PAIR_AS("[[0,1],[1,4]]")},
        {PAIR "ENDATA\nNAME again\nQUADOBJ\n x x 2\nENDATA", PAIR_AS("[[2,0],[0,0]]")},
        {"OBJSENSE MAXIMIZE\n" PAIR "ENDATA", "maximise:1," PAIR_AS("[[0,0],[0,0]]")},
        {"OBJSENSE\nMAX\n" PAIR "ENDATA", "maximise:1," PAIR_AS("[[0,0],[0,0]]")},
        {"OBJNAME\n c\nROWS\n N b\n N c\nCOLUMNS\n x b 5 c 1\n y b 1\nENDATA",
         PAIR_AS("[[0,0],[0,0]]")},
    };
    EXPECT_EXAMPLES("p.qps", examples);
}

Test(mps, dialects)
{
    static const example examples[] = {
        {"*SENSE:Maximize\n" HEAD "ENDATA", "maximise:1," BOUNDED(",lb:[0]")},
        {"*SENSE:Maximize\nOBJSENSE MIN\n" HEAD "ENDATA", BOUNDED(",lb:[0]")},
        {"* Non-zeros:  2\n" HEAD "ENDATA", BOUNDED(",lb:[0]") " ~GLPK writes no sense"},
        {"$ a note\nROWS\n N c $cost of x\n G r\nCOLUMNS\n x c 1 r 2 $a b c d e f\nBOUNDS\n FR B x "
         "$free\nENDATA",
         BOUNDED("")},
        {"ROWS\n N c\n G $r\nCOLUMNS\n $x c 1 $r 2\nBOUNDS\n FR B $x\nENDATA",
         "P:[[0]],q:[1],r:0,A:[[2]],l:[0],u:[null],variable_names:[$x],row_names:[$r]"},
        {"ROWS\n N  c         $ the cost\n G  r\nCOLUMNS\n"
         "    x 1       c                    1   $not r\n    x 1       r                    "
         "2\nENDATA",
         "P:[[0]],q:[1],r:0,A:[[2]],l:[0],u:[null],lb:[0],variable_names:[x 1],row_names:[r]"},
        {"ROWS\n N c\nUSERCUTS\nLAZYCONS 3\n G r\nCOLUMNS\n x c 1 r 2\nENDATA", BOUNDED(",lb:[0]")},
        {"ROWS\n N c\nCOLUMNS\n x c 1\nBOUNDS\n LO B x 0\n PL B y\nENDATA",
         PAIR_AS("[[0,0],[0,0]]") " ~\"y\" is not in COLUMNS"},
        {"ROWS\n N c\nCOLUMNS\n x c 1\nQUADOBJ\n y y 2\nENDATA",
         PAIR_AS("[[0,0],[0,2]]") " ~\"y\" is not in COLUMNS"},
        {HEAD "BOUNDS\n UP B x 1\n FR B x\nENDATA", BOUNDED("") " ~made free by FR after a bound"},
    };
    EXPECT_EXAMPLES("p.mps", examples);
}

Test(mps, refusals)
{
    static const example examples[] = {
        {HEAD, "!p.mps: line 6: ENDATA is missing"},
        {HEAD " M 'MARKER' 'INTORG'\nENDATA", "!line 7: integer variables"},
        {HEAD "BOUNDS\n BV B x\nENDATA", "!line 8: the bound type BV makes an integer"},
        {HEAD "BOUNDS\n SC B x 3\nENDATA", "!semi-continuous"},
        {HEAD "SOS\n S1 SOS s 1\nENDATA", "!line 8: SOS constraints"},
        {HEAD "QCMATRIX r\n x x 1\nENDATA", "!quadratic constraints"},
        {HEAD "QSECTION r\n x x 1\nENDATA", "!line 7: quadratic constraints"},
        {HEAD "INDICATORS\n IF r x 1\nENDATA", "!indicator constraints"},
        {HEAD "RANGE\nENDATA", "!line 7: \"RANGE\" is not a section"},
        {HEAD " x r 3\nENDATA", "!line 7: the entry of column \"x\" in row \"r\" is given twice"},
        {HEAD " y r 1\n x c 1\nENDATA", "!\"x\" comes again"},
        {HEAD " y s 1\nENDATA", "!\"s\" is not in ROWS"},
        {HEAD " y r 1,5\nENDATA", "!\"1,5\" is not a number"},
        {HEAD " y r nan\nENDATA", "!\"nan\" is not a number"},
        {HEAD " y r\nENDATA", "!but found 2 words"},
        {HEAD "RHS\n B r 1 r 2\nENDATA", "!given two values"},
        {HEAD "BOUNDS\n UP B x 1\n UP B x 2\nENDATA", "!two different UP bounds"},
        {HEAD "BOUNDS\n MI x 0\nENDATA", "!\"0\" is not in COLUMNS"},
        {"ROWS\n N first 2 1 0 0\n N second 1 1 0 0\n", "!line 2: several objectives"},
        {HEAD "ENDATA\n" HEAD "ENDATA", "!a second model"},
        {"ROWS\n N c\n L c\n", "!line 3: two rows are called \"c\""},
        {"OBJSENSE\n BIG\n" HEAD "ENDATA", "!expected MIN or MAX"},
        {PAIR "QMATRIX\n x y 1\nENDATA", "!QMATRIX is not symmetric"},
    };
    EXPECT_EXAMPLES("p.mps", examples);
}
