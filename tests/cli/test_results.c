#include "tests/cli/shell.h"

#include <string.h>

SHELL_SUITE(results);

Test(results, json_holds_the_primal_and_dual_point)
{
    expect_numbers("nnqp optimal.json --format json | jq -c '[.format, .objective, .x, .y, .z]'", 0,
                   "1 -6.125 0.25 1.75 1.5 0 0");
    expect_output("nnqp infeasible.json --format json | jq -c '[.objective, .x, .row_names[1]]'", 3,
                  "[null,null,\"sum\"]\n");
    expect_within(shell("nnqp optimal.json --set lb=3 --set ub=2 --format json").out,
                  "{\"crossed\": \"x1\"}");
    expect_within(shell("nnqp --set d=absent.csv --format json").out, "\"status\": \"error\"");
}

Test(results, the_report_shows_what_is_active)
{
    expect_output("nnqp optimal.json --set ub=1.5 --set u=1.75 | head -8", 0,
                  "optimal: optimal, objective -5.6875\n\n"
                  "  variable  value  bound     multiplier\n"
                  "  x1         0.25\n"
                  "  x2          1.5  at upper         0.5\n\n"
                  "  active row  value  bound     multiplier\n"
                  "  row1         1.75  at upper         1.5\n");
    expect_within(shell("nnqp unbounded.json").out, "direction");
    expect_within(shell("nnqp optimal.json --set lb=3 --set ub=2").out, "at least 3 and at most 2");
    expect_output("nnqp $EXAMPLES/monotone.json | grep -c '^  x'", 0, "60\n");
}

Test(results, bare_values)
{
    put_file("fit.json", "{\"C\": [[1], [2]], \"d\": [3, 7], \"ub\": 1}");
    expect_output("nnqp fit.json --print fit", 0, "1\t3\t1\t2\n2\t7\t2\t5\n");
    expect_output("nnqp fit.json --print fit --format csv", 0, "1,3,1,2\n2,7,2,5\n");
    expect_numbers("nnqp fit.json --print z", 0, "12");
    expect_numbers("nnqp optimal.json --print y", 0, "1.5");
    expect_refusal("nnqp optimal.json --print fit", 1, "least-squares");
    expect_refusal("nnqp infeasible.json --print x", 3, "infeasible");
    expect_numbers("nnqp infeasible.json optimal.json --print x", 3, "nan nan nan 0.25 1.75");
}

Test(results, a_table_of_values)
{
    put_file("p.json",
             "{\"P\": [[1]], \"q\": [-3], \"ub\": 1, \"C_ineq\": [[2]], \"d_ineq\": [5]}");
    expect_output("nnqp p.json -o p.csv && cat p.csv", 0,
                  "problem,status,kind,name,value,lower,upper,multiplier\n"
                  "p,optimal,objective,,-2.5,,,\n"
                  "p,optimal,variable,x1,1,,1,2\n"
                  "p,optimal,row,ineq1,2,,5,0\n");
    expect_output("nnqp p.json --format tsv --table problems | cut -f1-3", 0,
                  "name\tstatus\tobjective\np\toptimal\t-2.5\n");
}

Test(results, a_fit_has_statistics_and_predictions)
{
    put_file("t.csv", "day,a,b,y\nmon,1,1,1\ntue,2,0,2\nwed,3,1,2\nthu,4,0,5\n");
    put_file("new.csv", "day,b,a\n=fri,0,5\nsat,0,0\n");
#define FIT "nnqp fit t.csv --response y --columns a --intercept "
    expect_numbers(FIT "--format json | jq -c '.statistics | [.rows, .degrees_of_freedom, "
                       ".r_squared, .standard_errors[1] * .standard_errors[1]]'",
                   0, "4 2 0.8 0.18");
    expect_within(shell(FIT).out, "2 degrees of freedom, residual sd 0.9487, R-squared 0.8\n");
    expect_within(shell(FIT "--subject-to 'a <= 1'").out, "active constraints as equalities");
    expect_within(shell(FIT "--format csv").out, ",standard error,a,0.424264068");
    expect_numbers(FIT "--predict new.csv", 0, "5.5 -0.5");
    expect_numbers(FIT "--predict new.csv --format json | jq -c .predictions", 0, "5.5 -0.5");
    expect_output(FIT "--predict new.csv --format csv | cut -d, -f1", 0, "day\n'=fri\nsat\n");
    expect_within(shell(FIT "--columns b --categories b").out, "b=1");
    expect_within(
        shell("sed 's/,[01],\\(.\\)$/,7,\\1/' t.csv | nnqp fit - --response y --intercept").err,
        "columns intercept, b depend");
    expect_numbers("nnqp fit t.csv --response y --against b --print fit | cut -f1,3", 0,
                   "0 3.5 0 3.5 1 1.5 1 1.5");
}

Test(results, names_stay_text)
{
    put_file("p.json",
             "{\"name\": \"=1+1\", \"P\": [[1, 0], [0, 1]], \"q\": [0, 0], \"\\u001b[2J\": 1,"
             "\"variable_names\": [\"a,\\\"b\\\"\\tc\", \" @\\u001b[2J\\u009b\"]}");
    const char *csv = shell("nnqp p.json --format csv").out;
    expect_within(csv, "\n'=1+1,optimal,variable,\"a,\"\"b\"\" c\",0,");
    expect_within(csv, ",' @\uFFFD[2J\uFFFD,0,");
    const ending text = shell("nnqp p.json -v; nnqp p.json p.json; nnqp info p.json");
    cr_expect(!strchr(text.out, '\033') && !strchr(text.err, '\033') && !strchr(text.out, '\x9b'));
    expect_output("nnqp p.json --format json | jq -r '.variable_names[0]'", 0, "a,\"b\"\tc\n");
}

Test(results, explain_names_the_conflict_and_no_more)
{
    expect_output("nnqp infeasible.json --explain --format json | "
                  "jq -r '.conflict | .irreducible, (.members[] | .name + \" \" + .side)'",
                  3, "true\nsum lower\na upper\nb upper\n");
    cr_expect_null(strstr(shell("nnqp infeasible.json --explain").out, "bystander"));
    expect_output("nnqp infeasible.json --explain --format csv | grep -c conflicting", 3, "3\n");
}

Test(results, relax_reports_each_move)
{
    expect_numbers("nnqp infeasible.json --relax --format json | "
                   "jq -c '[.x, .objective, .relaxation.moves[].by]'",
                   3, "2 2 0 4 -1 1 1");
    expect_output("nnqp infeasible.json --relax --print status", 3, "infeasible\n");
    expect_output("nnqp infeasible.json --relax -o r.json; nnqp check infeasible.json r.json", 0,
                  "infeasible: infeasible holds\n");
}

Test(results, a_file_appears_whole_or_not_at_all)
{
    expect_output("mkdir d; echo old >d/r.json; nnqp error.json -o d/r.json", 1, "");
    expect_refusal("(ulimit -f 1; nnqp $EXAMPLES/monotone.json -o d/r.json)", 1, "cannot write");
    expect_output("ls -A d; cat d/r.json", 0, "r.json\nold\n");
    expect_refusal("nnqp optimal.json -o absent/r.mat", 1, "cannot write");
    expect_refusal("nnqp optimal.json >/dev/full", 1, "standard output: cannot write");
}

Test(results, the_trace_has_a_line_for_each_iteration)
{
    expect_output("nnqp $EXAMPLES/monotone.json --trace t.tsv -o r.json && head -1 t.tsv && "
                  "test $(wc -l <t.tsv) = $(jq '1 + (.iterations | add)' r.json)",
                  0, "iteration\tseconds\tactive\tobjective\tprimal\tdual\tphase\tproblem\n");
}
