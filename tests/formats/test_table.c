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
        {"a,y\n2,3\n4,5\n",
         "C:[[1,2],[1,4]],d:[3,5],intercept:1,lb:[null,0],variable_names:[intercept,a]",
         FIT " --intercept --set lb.a=0"},
        {"1.5 2\n3 4\n", BARE, PART},
        {"1,5 2\n3 4\n", "!t.csv: line", PART},
        {"Run 7 of 9\n1.5,2\n3,4\n", BARE, PART},
        {"a,b\n1.5,2\n3,4\n", BARE ",variable_names:[a,b]", PART},
    };
    EXPECT_EXAMPLES("t.csv", examples);
}

Test(table, row_names_under_no_name)
{
#define THREE "C:[[7],[8],[9]]"
    static const example examples[] = {
        {"      a  y       b\n4   1.5  5     2.0\n17  3.0  6  1234.5\n", CLEAN " ~labels", FIT},
        {"     a  b\n0  1.5  2\n1  3.0  4\n", BARE ",variable_names:[a,b]", PART},
        {"       \u00E9  b\nx    1.5  2\nyes  3.0  4\n", BARE ",variable_names:[\u00E9,b]", PART},
        {"a y\n1 7 2\n2 8 3\n3 9 4\n", THREE ",d:[2,3,4],variable_names:[a] ~labels", FIT},
        {"a,y\n0,7,2\n1,8,3\n2,9,4\n", THREE ",d:[2,3,4],variable_names:[a] ~labels", FIT},
        {"a,y\n1,7,2\n2,8,3\n4,9,4\n", "!line 1: the header does not match", FIT},
        {"Rain\n1 7\n2 8\n3 9\n", "C:[[1,7],[2,8],[3,9]],d:[0,0,0] ~skipped as a title", PART},
        {"  Rain\n1.5 2\n3 4\n", BARE, PART},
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

#define AB(values) "C:" values ",d:[5,6],variable_names:[a,b]"

Test(table, what_data_frames_write)
{
    static const example examples[] = {
        {"Unnamed: 0,a,b,y\n0,1.5,2,5\n1,3,1234.5,6\n", CLEAN " ~labels", FIT},
        {",Unnamed: 0,a,b,y\n0,7,1.5,2,5\n1,9,3,1234.5,6\n", CLEAN " ~labels~labels", FIT},
        {"index,a,b,y\n0,1.5,2,5\n1,3,1234.5,6\n", CLEAN " ~labels", FIT},
        {"index,y\n0,5\n0.5,6\n", "C:[[0],[0.5]],d:[5,6],variable_names:[index]", FIT},
        {"a,,b,y\n1.5,,2,5\n3,,1234.5,6\n", CLEAN, FIT},
        {"a,b,y\nTrue,FALSE,5\nfalse,TRUE,6\n", AB("[[1,0],[0,1]]"), FIT},
        {"a;b;y\nWAHR;1,5;5\nFALSCH;2;6\n", AB("[[1,1.5],[0,2]]"), FIT},
        {"a,b,y\nT,no,5\nF,Yes,6\n", AB("[[1,0],[0,1]]") " ~(a) is read as 1~(b)", FIT},
        {"a,sex,b,y\n1.5,F,2,5\n3,F,1234.5,6\n", CLEAN " ~(sex) holds labels", FIT},
        {"True,False\nFalse,True\n", "C:[[1,0],[0,1]],d:[0,0]", PART},
        {"true,pred\n1.5,2\n3,4\n", BARE ",variable_names:[true,pred]", PART},
        {"0,1\n1.5,2.0\n3.0,4.0\n", BARE " ~taken for pandas' header", PART},
        {"0,1\n1.5,2.5\n", "C:[[0,1],[1.5,2.5]],d:[0,0] ~read as data", PART},
        {"a,b,y\n7%,-0.5 %,5\n1e1%,110%,6\n", AB("[[0.07,-0.005],[0.1,1.1]]"), FIT},
        {"a;b;y\n7,5\u00A0%;1;5\n1%;2;6\n", AB("[[0.075,1],[0.01,2]]"), FIT},
        {",2019,2020\nu,1.5,2\nv,3,4\n", BARE ",variable_names:[2019,2020]", PART},
        {",400,500\n0,1.5,2\n1,3,4\n", BARE ",variable_names:[400,500]", PART},
        {"nm,400,450,500\nu,1,2,3\n", "C:[[400,450,500],[1,2,3]],d:[0,0] ~header", PART},
        {",0.5,0.7\n0,1.5,2\n1,3,4\n2,5,6\n",
         "C:[[1.5,2],[3,4],[5,6]],d:[0,0,0],variable_names:[0.5,0.7]", PART},
        {",,a,b,y\nu,1,1.5,2,5\nu,2,3,1234.5,6\n", CLEAN " ~labels~labels", FIT},
        {"1y,10y\n1.5,2\n3,4\n", BARE ",variable_names:[1y,10y]", PART},
        {"5%,95%\n1,2\n", "C:[[0.05,0.95],[1,2]],d:[0,0] ~header", PART},
    };
    EXPECT_EXAMPLES("t.csv", examples);
}

#define LABELLED(first, second) "id,a,b,y\n" first ",1.5,2,5\n" second ",3,1234.5,6\n"

Test(table, labels_of_every_kind)
{
    static const example examples[] = {
        {LABELLED("2020Q1", "2020Q2"), CLEAN " ~labels", FIT},
        {LABELLED("2020-01", "2020-W05"), CLEAN " ~labels", FIT},
        {LABELLED("2019/20", "5 Jan 2020"), CLEAN " ~labels", FIT},
        {LABELLED("18-24", "65+"), CLEAN " ~labels", FIT},
        {LABELLED("`(0, 1]`", "1990s"), CLEAN " ~labels", FIT},
        {LABELLED("1st", "2nd"), CLEAN " ~labels", FIT},
        {LABELLED("3M", "IBM"), CLEAN " ~labels", FIT},
        {LABELLED("NO", "NA"), CLEAN " ~labels", FIT},
        {LABELLED("x;z", "u;v"), CLEAN " ~labels", FIT},
        {LABELLED("A1", "#2"), CLEAN " ~labels", FIT},
        {LABELLED("#f00", "#0f0"), CLEAN " ~labels", FIT},
        {LABELLED("A1", "#B,0,0,0\nC"), CLEAN " ~line 3 is skipped as a comment~labels", FIT},
        {LABELLED("A1", "Total"), CLEAN " ~line 3 (Total)~labels", FIT},
        {LABELLED("5 kg", "6 kg"), "!line 2: column 1 (id) holds \"5 kg\"", FIT},
        {"a,b,y\n1.5,2,5\n# 0,0,0\n3,1234.5,6\n", CLEAN, FIT},
        {"a,b,y\n1.5,2,5\n#2,0,0\n3,1234.5,6\n", CLEAN " ~skipped as a comment", FIT},
        {"a,k,b,y\n1.5,oak,2,5\n3,NA,1234.5,6\n", CLEAN " ~(k) holds labels", FIT},
        {"a,k,y\n1,oak,2\n1,elm,2\n1,7,2\n", "!line 4: column 2 (k) holds the number 7 among", FIT},
        {"id,a,y\nu,NA,NA\nv,1,2\n", "!line 2: column 2 (a) holds \"NA\"", FIT},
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

#define ROWS "--set C=c.csv --set d=0 --set A=t.csv --set u=1"
#define ROWS_AS(a) "C:[[1,2,3]],d:[0],A:" a ",variable_names:[a,b,c]"

Test(table, names_decide_the_columns)
{
    static const example examples[] = {
        {"c,a,b\n7,8,9\n", ROWS_AS("[[8,9,7]],l:[null],u:[1]"), ROWS},
        {"c,a\n7,8\n", ROWS_AS("[[8,0,7]],l:[null],u:[1]"), ROWS},
        {"p,q,r\n7,8,9\n", ROWS_AS("[[7,8,9]],l:[null],u:[1]") " ~by position", ROWS},
        {"a,B,x\n7,8,9\n", "!that the variables lack: \"B\", \"x\"", ROWS},
        {"p,q\n7,8\n", "!lack: \"p\", \"q\"", ROWS},
        {"b,b\n7,8\n", "!two of the columns of A are called \"b\"", ROWS},
        {",c\nlow,7\nhigh,8\n",
         ROWS_AS("[[0,0,7],[0,0,8]],l:[-1,-2],u:[1,1]") ",row_names:[low,high]",
         ROWS " --set l=l.csv"},
        {",a,b\nb,1,5\na,4,1\n", "P:[[4,1],[1,5]],q:[0,0],r:0,variable_names:[a,b]",
         "--set P=t.csv"},
        {"b,a\n5,1\n1,4\n", "P:[[4,1],[1,5]],q:[0,0],r:0,variable_names:[a,b]",
         "--set P=t.csv --set variable_names=names"},
        {"high,low\n7,8\n",
         "P:[[0,0],[0,0]],q:[-2,-1],r:0,A:[[7,8]],l:[null],u:[1],variable_names:[high,low]",
         "--set q=l.csv --set A=t.csv --set u=1"},
    };
    put_file("c.csv", "a,b,c\n1,2,3\n");
    put_file("l.csv", "row,least\nhigh,-2\nlow,-1\n");
    put_file("names", "a\nb\n");
    EXPECT_EXAMPLES("t.csv", examples);
}

#define TARGET(c) "--set C=" c " --set d=t.csv"
#define TARGET_AS(d) "C:[[1],[2],[3]],d:" d ",variable_names:[a]"

Test(table, names_decide_the_rows)
{
    static const example examples[] = {
        {"day,y\nwed,9\nmon,7\ntue,8\n", TARGET_AS("[7,8,9]"), TARGET("days.csv")},
        {"day,y\nMo,9\nTu,7\nWe,8\n", TARGET_AS("[9,7,8]") " ~by position", TARGET("days.csv")},
        {",y\n0,9\n1,7\n2,8\n", TARGET_AS("[9,7,8]"), TARGET("days.csv")},
        {"day,y\nwed,9\nmon,7\nfri,8\n", "!the rows of C lack: \"fri\"", TARGET("days.csv")},
        {"day,y\nwed,9\nmon,7\n", "!the rows of d lack: \"tue\"", TARGET("days.csv")},
        {"day,w\nwed,9\nmon,7\ntue,8\n", TARGET_AS("[0,0,0],weights:[7,8,9]"),
         "--set C=days.csv --set d=0 --set weights=t.csv"},
        {"nm,y\n600,9\n400,7\n500.0,8\n", TARGET_AS("[7,8,9]"), TARGET("axis.csv")},
        {",nm,y\n0,600,9\n1,400,7\n2,500,8\n", TARGET_AS("[7,8,9]"), TARGET("axis.csv")},
        {"nm,y\n400,7\n500,8\n700,9\n", "!lack: \"700\"", TARGET("axis.csv")},
        {"0\n7.5\n8.5\n9.5\n", TARGET_AS("[7.5,8.5,9.5]") " ~pandas", TARGET("days.csv")},
        {"0\n8.5\n9.5\n", TARGET_AS("[0,8.5,9.5]"), TARGET("days.csv")},
        {"0,7.5\n1,8\n2,9\n", "C:[[1.5],[2],[3]],d:[7.5,8,9] ~numbers of the rows",
         TARGET("index.csv")},
        {"about 7\n8\n9\n", "!taken for a header", TARGET("days.csv")},
    };
    put_file("days.csv", "day,a\nmon,1\ntue,2\nwed,3\n");
    put_file("index.csv", "0,1.5\n1,2\n2,3\n");
    put_file("axis.csv", "nm,a\n400,1\n500,2\n600,3\n");
    EXPECT_EXAMPLES("t.csv", examples);
}

#define MARKET "%%MatrixMarket matrix "

Test(table, matrix_market)
{
    static const example examples[] = {
        {MARKET "array real general\n% note\n2 2\n1.5\n3\n2\n4\n", BARE, PART},
        {MARKET "coordinate real general\n2 2 4\n2 2 4\n1 1 1.5\n1 2 2\n2 1 3\n", BARE, PART},
        {"%MatrixMarket matrix array real general\n2 2\n1.5\n3\n2\n4\n", BARE, PART},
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
