#include "tests/formats/files.h"

TestSuite(table, .init = enter_scratch, .fini = leave_scratch);

#define FIT "--response y"
#define CLEAN "C:[[1.5,2],[3,1234.5]],d:[5,6],variable_names:[a,b]"
#define PART "--set C=t.csv --set d=0"
#define BARE "C:[[1.5,2],[3,4]],d:[0,0]"

Test(table, as_spreadsheets_save_it)
{
    static const example examples[] = {
        {"a,y,b\n1.5,5,2\n3,6,1234.5", CLEAN, FIT},
        {"\uFEFF`a`,`b`,`y`\r\n`1.5`, 2 ,5\r\n\r\n,,\r\n3,`1,234.5`,6\r\n", CLEAN, FIT},
        {"a;b;y\r1,5;2;5\r3;1.234,5;6\r", CLEAN, FIT},
        {"sep=;\na;b;y;\n1,5;2;5;\n3;1\u00A0234,5;6;\n", CLEAN, FIT},
        {"a\tb\ty\n1,5\t2\t5\n3\t1234,5\t6\n", CLEAN, FIT},
        {"# a b y\n 1.5  2 5\n3 1.2345E+03 6\n# the end\n", CLEAN, FIT},
        {"Sales in 2024,,\nExported,2025\n\na,b,y\nkg,m,s\n1.5,2,5\n3,1234.5,6\n", CLEAN, FIT},
        {",a,b,y\n,1.5,2,5\n,3,1234.5,6\n", CLEAN, FIT},
        {",a,b,y\n0,1.5,2,5\n1,3,1234.5,6\n", CLEAN " ~labels", FIT},
        {"`a` `b` `y`\n`1` 1.5 2 5\n`2` 3 1234.5 6\n", CLEAN " ~labels", FIT},
        {"town,a,b,y\nOslo,1.5,2,5\nBern,3,1234.5,6\n", CLEAN " ~labels", FIT},
        {"a,b,Y,note\n1.5,2,5\n3,1234.5,6,checked\n", CLEAN " ~column 4 (note) holds labels", FIT},
        {"a,day,b,y\n1.5,2024-01-31,2,5\n3,1.2.2024,1234.5,6\n", CLEAN " ~(day)", FIT},
        {"a,y\n`1,234`,2.5\n", "C:[[1234]],d:[2.5],variable_names:[a] ~thousands", FIT},
        {"a;y\n1.234;2,5\n", "C:[[1234]],d:[2.5],variable_names:[a] ~thousands", FIT},
        {"2019,`x ``1```,y\n1,2,3\n", "C:[[1,2]],d:[3],variable_names:[2019,x \\1\\]", FIT},
        {"a,y\n2,3\n4,5\n", "C:[[1,2],[1,4]],d:[3,5],intercept:1,lb:[null,0],variable_names:[intercept,a]",
         FIT " --intercept --set lb.a=0"},
        {"1.5 2\n3 4\n", BARE, PART},
        {"1,5 2\n3 4\n", "!t.csv: line", PART},
        {"Run 7 of 9\n1.5,2\n3,4\n", BARE, PART},
        {"a,b\n1.5,2\n3,4\n", BARE ",variable_names:[a,b]", PART},
    };
    EXPECT_EXAMPLES("t.csv", examples);
}

Test(table, nothing_is_guessed_or_skipped)
{
    static const example examples[] = {
        {"a,b,y\n1,,3\n", "!t.csv: line 2: the cell in column 2 (b) is missing", FIT},
        {"a,b,y\n1,2,3\n4,5\n", "!line 3: the cell in column 3 (y) is missing", FIT},
        {"a,b,y\n,2,3\n4,5,6\n", "!line 2: the cell in column 1 (a) is missing", FIT},
        {"a,b,y\n,2,3\n,5,6\n", "!line 2: the cell in column 1 (a) is missing", FIT},
        {"a,b,y\n1,2,3\n4,5,6,7\n1,2,3\n", "!line 3: the row has 4 cells", FIT},
        {"a,b,y\n1,2\n4,5\n", "!line 2: the cell in column 3 (y) is missing", FIT},
        {"a,y\n1,2,3\n", "!line 1: the header does not match", FIT},
        {"a,y\n1,yes\n", "!holds \"yes\"", FIT},
        {"a,y\n1,inf\n", "!not a finite number", FIT},
        {"a,b,y\nNA,NA,NA\n1,2,3\n", "!line 2: column 1 (a) holds \"NA\"", FIT},
        {"a,b,y\n1,2,3\n#N/A,2,3\n", "!holds \"#N/A\"", FIT},
        {"a,b,y\n1,2,3\n#####,2,3\n", "!holds \"#####\"", FIT},
        {"a,b,y\nl,2,3\n1,2,3\n", "!line 2: column 1 (a) holds \"l\"", FIT},
        {"a,b,y\nx,2\n1,2,3\n1,2,3\n", "!line 2", FIT},
        {"a,b,y\n$5,2,3\n", "!holds \"$5\"", FIT},
        {"a,b,y\n1,nan,3\n", "!holds \"nan\"", FIT},
        {"a,b,y\n1,2,3\nTotal,2,3\n", "!holds \"Total\"", FIT},
        {"a,y\n`1,2\n", "!line 2: a quote is never closed", FIT},
        {"a;y\n1,5;2.5\n", "!decimal mark ambiguous", FIT},
        {"a\ty\n1,234\t2\n", "!\"1,234\" is ambiguous", FIT},
        {"a;y\n1.234;2\n", "C:[[1.234]],d:[2],variable_names:[a] ~thousands", FIT},
        {"a,b\n1,2\n", "!no column is headed \"y\"; the header has a, b", FIT},
        {"y,a,y\n1,2,3\n", "!two columns are headed", FIT},
        {"1,2\n3,4\n", "!needs a table whose header", FIT},
        {"a,y\n", "!no numbers", FIT},
        {"a,y\n1,2\n", "!--response"},
        {"1,x\n3,4\n", "!line 1: column 2 holds \"x\"", PART},
        {"1 2\n3 4 5\n6 7 8\n", "!line 1: the cell in column 3 is missing", PART},
        {"1,2\n3\n4\n", "!line 1", PART},
        {"1,05\n2,5\n", "!decimal commas", PART},
        {"0,1,2\n1.5,2,3\n", "C:[[0,1,2],[1.5,2,3]],d:[0,0] ~pandas", PART},
    };
    EXPECT_EXAMPLES("t.csv", examples);
}

#define BOUND "--set C=c.csv --set d=0 --set lb=t.csv"
#define BOUND_AS(lb) "C:[[1,2],[3,4]],d:[0,0],lb:" lb ",variable_names:[a,b]"

Test(table, vectors_in_order_or_by_name)
{
    static const example examples[] = {
        {"5\n-inf\n", BOUND_AS("[5,null]"), BOUND},
        {"5,6\n", BOUND_AS("[5,6]"), BOUND},
        {"lower\n5\n6\n", BOUND_AS("[5,6]"), BOUND},
        {"b,a\n5,6\n", BOUND_AS("[6,5]"), BOUND},
        {"b,5\n", BOUND_AS("[null,5]"), BOUND},
        {"name,lb\nb,5\na,6\n", BOUND_AS("[6,5]"), BOUND},
        {",0\n0,5\n1,6\n", BOUND_AS("[5,6]"), BOUND},
        {"c,5\n", "!lb names \"c\"", BOUND},
        {"1,5\n2,5\n", "C:[[1,2],[3,4]],d:[[1,5],[2,5]],variable_names:[a,b] ~decimal commas",
         "--set C=c.csv --set d=t.csv"},
        {"u\nv\n", "C:[[1,2],[3,4]],d:[0,0],variable_names:[u,v] ~by position",
         "--set C=c.csv --set d=0 --set variable_names=t.csv"},
    };
    put_file("c.csv", "a,b\n1,2\n3,4\n");
    EXPECT_EXAMPLES("t.csv", examples);
}

#define MARKET "%%MatrixMarket matrix "

Test(table, matrix_market)
{
    static const example examples[] = {
        {MARKET "array real general\n% note\n2 2\n1.5\n3\n2\n4\n", BARE, PART},
        {MARKET "coordinate real general\n2 2 4\n2 2 4\n1 1 1.5\n1 2 2\n2 1 3\n", BARE, PART},
        {MARKET "array integer symmetric\n2 2\n1\n2\n3\n", "C:[[1,2],[2,3]],d:[0,0]", PART},
        {MARKET "array real skew-symmetric\n2 2\n5\n", "C:[[0,-5],[5,0]],d:[0,0]", PART},
        {MARKET "coordinate pattern symmetric\n2 2 1\n2 1\n", "C:[[0,1],[1,0]],d:[0,0]", PART},
        {MARKET "coordinate complex general\n",
         "!line 1: a \"matrix coordinate complex general\" is not", PART},
        {MARKET "coordinate real general\n2 2 2\n1 1 1\n", "!cut short", PART},
        {MARKET "coordinate real general\n2 2 1\n1 1 1\n2 2 2\n", "!line 4: there are more", PART},
        {MARKET "coordinate real general\n2 2 1\n0 1 1\n", "!line 3: (0, 1) is no place", PART},
        {MARKET "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "!not both", PART},
        {MARKET "array real general\n100000 100000\n", "!larger than the limits", PART},
    };
    EXPECT_EXAMPLES("t.csv", examples);
}
