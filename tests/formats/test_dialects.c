#include "formats/keys/conventions.h"
#include "tests/formats/files.h"

TestSuite(dialects, .init = enter_scratch, .fini = leave_scratch);

#define LP "P:[[0,0],[0,0]],q:[1,2],r:0,"
#define QP "P:[[2,0],[0,2]],q:[1,2],r:0,"
#define TWICE_IDENTITY "[[2,0],[0,2]]"
#define LINPROG "{`c`:[1,2], `A_ub`:[[3,4]], `b_ub`:[5]"
#define LINPROG_AS LP "C_ineq:[[3,4]],d_ineq:[5]"

Test(dialects, scipy)
{
    static const example examples[] = {
        {LINPROG "}", LINPROG_AS ",lb:[0,0]"},
        {"{`c`:[1,2], `A_ub`:null, `b_ub`:null}", LP "lb:[0,0]"},
        {LINPROG ", `bounds`:null}", LINPROG_AS ",lb:[0,0]"},
        {LINPROG ", `bounds`:[null,null]}", LINPROG_AS},
        {LINPROG ", `bounds`:[[1,2],[null,4]]}", LINPROG_AS ",lb:[1,null],ub:[2,4]"},
        {LINPROG "}", LINPROG_AS ",lb:[-1,-1]", "--set lb=-1"},
        {"{`c`:[1,2]}", LP "C_eq:[[3,4]],d_eq:[5],lb:[0,0]", "--set A_eq=row.csv --set b_eq=5"},
        {"{`f`:[1,2], `A_eq`:[[3,4]], `b_eq`:5}", LP "C_eq:[[3,4]],d_eq:[5]"},
        {"{`A`:[[1,0],[0,1]], `b`:[1,2], `bounds`:[[1,2],[3,4]]}",
         "C:[[1,0],[0,1]],d:[1,2],lb:[1,2],ub:[3,4]"},
        {"{`P`:" TWICE_IDENTITY ", `q`:[1,2], `bounds`:[[1,2],[3,4]]}",
         QP "lb:[1,3],ub:[2,4] ~bounds is taken to hold pairs"},
        {"{`q`:[1,2], `bounds`:{`lb`:1, `ub`:[2,3]}}", LP "lb:[1,1],ub:[2,3]"},
        {LINPROG ", `bounds`:[1,2,3]}", "!a pair for each of the 2 variables"},
        {LINPROG ", `bounds`:[1,2], `lb`:0}", "!bounds and lb give the same part"},
        {"{`c`:[1,2], `A_ub`:[[3,4]]}", "!A_ub has no right-hand side: b_ub is missing"},
        {"{`c`:[1,2], `constraints`:[{`A`:1}]}", "!the key constraints is not supported"},
    };
    put_file("row.csv", "3.0,4.0\n");
    EXPECT_EXAMPLES("p.json", examples);
}

Test(dialects, other_spellings)
{
    static const example examples[] = {
        {"{`f`:[1,2], `LB`:0, `x_U`:[3,4]}", LP "lb:[0,0],ub:[3,4]"},
        {"{`f`:[1,2], `LB`:0, `lb`:1}", LP "lb:[1,1] ~\"LB\" is ignored"},
        {"{`q`:[1,2], `lower`:[3,4]}", LP "lb:[3,4] ~taken to mean lb and ub"},
        {"{`q`:[1,2], `A`:[[3,4]], `b_L`:0, `b_U`:5}", LP "A:[[3,4]],l:[0],u:[5]"},
        {"{`f`:[1,2], `Ain`:[[3,4]], `bin`:5}", LINPROG_AS},
        {"{`h`:" TWICE_IDENTITY ", `g`:[1,2], `a`:[[3,4]], `uba`:5, `lbx`:0}",
         QP "A:[[3,4]],l:[null],u:[5],lb:[0,0]"},
        {"{`H`:" TWICE_IDENTITY ", `q`:[1,2], `A`:[[1,1]], `b`:1, `A_in`:[[3,4]], `A_ub`:5}",
         QP "A:[[3,4]],l:[null],u:[5],C_eq:[[1,1]],d_eq:[1]"},
        {"{`Q`:" TWICE_IDENTITY ", `p`:[1,2], `A`:[[3,4]], `b`:5}", QP "C_eq:[[3,4]],d_eq:[5]"},
        {"{`q`:[1,2], `sense`:`max`, `ub`:1}", "maximise:1," LP "ub:[1,1]"},
    };
    EXPECT_EXAMPLES("p.json", examples);
}

#define GUROBI "{`obj`:[1,2], `A`:[[1,0],[0,1],[1,1]], `rhs`:[3,4,5]"
#define GUROBI_ROWS "A:[[1,0],[0,1],[1,1]],"
#define SEDUMI "{`c`:[1,2], `b`:5, "

Test(dialects, structs)
{
    static const example examples[] = {
        {"{`Dmat`:" TWICE_IDENTITY
         ", `dvec`:[-1,-2], `Amat`:[[1,3],[2,4]], `bvec`:[5,6], `meq`:[1]}",
         QP "A:[[1,2],[3,4]],l:[5,6],u:[5,null]"},
        {"{`G`:" TWICE_IDENTITY ", `a`:[-1,-2], `C`:[[3],[4]]}", QP "A:[[3,4]],l:[0],u:[null]"},
        {"{`Dmat`:2, `dvec`:1, `Amat`:1, `meq`:2}", "!meq is 2, but there are 1"},
        {"{`Dmat`:2, `dvec`:1, `factorized`:true}", "!factorized"},
        {GUROBI "}", LP GUROBI_ROWS "l:[null,null,null],u:[3,4,5],lb:[0,0]"},
        {GUROBI ", `sense`:`>=`, `lb`:`-Inf`}", LP GUROBI_ROWS "l:[3,4,5],u:[null,null,null]"},
        {GUROBI ", `sense`:[`<=`,`>`,`=`], `vtype`:`C`}",
         LP GUROBI_ROWS "l:[null,4,5],u:[3,null,5],lb:[0,0]"},
        {"{`model`:" GUROBI
         ", `sense`:`=<>`, `Q`:[[-1,3],[0,-2]], `objcon`:7, `modelsense`:`max`}}",
         "maximise:1,P:[[-2,3],[3,-4]],q:[1,2],r:7," GUROBI_ROWS
         "l:[3,null,5],u:[3,4,null],lb:[0,0]"},
        {GUROBI ", `lhs`:0, `Q`:" TWICE_IDENTITY ", `sense`:`minimize`}",
         QP GUROBI_ROWS "l:[0,0,0],u:[3,4,5],lb:[0,0]"},
        {GUROBI ", `sense`:`<<<<`}", "!an entry for each of the 4 rows"},
        {GUROBI ", `vtype`:`CB`}", "!vtype marks integer"},
        {GUROBI ", `quadcon`:{`rhs`:1}}", "!quadcon, of a Gurobi"},
        {"{`Problem`:{`A`:[[3,4]], `b`:5, `id`:1, `aux`:{`c`:[1,2], `lo`:[0,1], `hi`:[9,1e308], "
         "`z0`:0}}}",
         LP "C_eq:[[3,4]],d_eq:[5],lb:[0,1],ub:[9,null]"},
        {SEDUMI "`At`:[[3],[4]], `K`:{`f`:1, `l`:1, `q`:0, `s`:[]}}",
         LP "C_eq:[[3,4]],d_eq:[5],lb:[null,0]"},
        {SEDUMI "`A`:[[3,4]], `K`:{`q`:2}}", "!K.q is a cone of SeDuMi's"},
        {SEDUMI "`A`:[[3,4]], `K`:{`l`:1}}", "!SeDuMi's K.f and K.l add up to 1"},
        {"{`c`:[1,2], `A`:[[1,2],[3,4]], `b`:[5,6], `dims`:{`zero`:1, `nonneg`:1, `soc`:[]}}",
         LP "A:[[1,2],[3,4]],l:[5,null],u:[5,6]"},
        {"{`c`:[1,2], `G`:[[3,4]], `h`:5, `dims`:{`l`:1, `q`:[]}}", LINPROG_AS},
        {"{`c`:[1,2], `G`:[[3,4]], `h`:5, `dims`:{`l`:0, `q`:[1]}}", "!dims.q is a cone"},
    };
    EXPECT_EXAMPLES("p.json", examples);
}

Test(dialects, refused_by_name)
{
    static const example examples[] = {
        {"{`version`:{`major`:1}, `variables`:[{`name`:`x`}], `objective`:{`sense`:`min`}}",
         "!MathOptFormat"},
        {"{`q`:[1], `A`:{`m`:1}, `b`:[1], `cones`:[{`ZeroConeT`:1}]}", "!Clarabel"},
        {"{`c`:[1], `blx`:[0]}", "!MOSEK"},
        {"{`H`:1, `f`:1, `bupper`:[0]}", "!DAQP"},
        {"{`c`:1, `A`:1, `b`:1, `ctype`:`U`}", "!glpk"},
        {"{`c`:1, `A`:1, `b`:1, `sense`:`>`}", "!sense is read only with Gurobi's"},
        {"! a comment\nQPLIB_0018\nQCB # type\nminimize\n50\n", "!QPLIB is not supported"},
    };
    EXPECT_EXAMPLES("problem", examples);
}

Test(dialects, a_key_is_suggested_only_when_near)
{
    static const char *const far[] = {"results", "zz", "temperature"};
    for (size_t k = 0; k < COUNT(far); k++)
        cr_expect_null(nearest_key(far[k]), "%s", far[k]);
    cr_expect_str_eq(nearest_key("wieghts"), "weights");
}
