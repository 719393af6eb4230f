#include "tests/cli/shell.h"

SHELL_SUITE(options);

Test(options, each_status_has_its_exit_code)
{
    expect_output("nnqp optimal.json --print status", 0, "optimal\n");
    expect_output("nnqp error.json --print status", 1, "error\n");
    expect_output("nnqp infeasible.json --print status", 3, "infeasible\n");
    expect_output("nnqp unbounded.json --print status", 4, "unbounded\n");
    expect_output("nnqp nonconvex.json --print status", 5, "nonconvex\n");
    expect_output("nnqp $EXAMPLES/monotone.json --engine classic --max-iterations 1 --print status",
                  6, "limit\n");
    expect_output("nnqp $EXAMPLES/monotone.json --time-limit 0 --print status", 6, "limit\n");
}

Test(options, spellings_and_places)
{
    expect_numbers("nnqp --print=x solve optimal.json", 0, "0.25 1.75");
    expect_numbers("nnqp solve -j2 -qq --threads 0 --print x - <optimal.json", 0, "0.25 1.75");
    expect_numbers("cp optimal.json ./-v; nnqp --print x -- -v", 0, "0.25 1.75");
    expect_numbers("cp optimal.json solv; nnqp solv --print x -o -", 0, "0.25 1.75");
    expect_numbers("nnqp optimal.json --set ub=0.5 --set lb=-1 --print x", 0, "0.5 0.5");
}

Test(options, the_method_asked_for_is_used)
{
    const ending e = expect_output(
        "nnqp $EXAMPLES/fit.json --form qr --engine classic --format json -v", 0, NULL);
    expect_within(e.out, "\"form\": \"qr\", \"engine\": \"classic\"");
    expect_within(e.err, "juice: qr form, classic engine: ");
    expect_within(e.err, "read as JSON");
}

Test(options, a_wrong_command_line_is_explained)
{
    static const char *const cases[][2] = {
        {"nnqp", "Usage"},
        {"nnqp solve", "a file is missing"},
        {"nnqp check optimal.json", "check FILE RESULT"},
        {"nnqp convert optimal.json", "convert IN OUT"},
        {"nnqp stream optimal.json optimal.json", "too many files"},
        {"nnqp slove optimal.json", "did you mean solve?"},
        {"nnqp optimal.json --fromat json", "did you mean --format?"},
        {"nnqp optimal.json --max-iter=3", "did you mean --max-iterations?"},
        {"nnqp optimal.json -output a", "did you mean --output?"},
        {"nnqp optimal.json --engine blok", "did you mean block?"},
        {"nnqp optimal.json --print w", "x, y, z, objective, status or fit"},
        {"nnqp optimal.json --format", "needs a value"},
        {"nnqp optimal.json --trace --explain", "needs a value"},
        {"nnqp optimal.json --relax=yes", "takes no value"},
        {"nnqp optimal.json --eps-abs -1", "at least 0"},
        {"nnqp optimal.json --eps-rel inf", "at least 0"},
        {"nnqp optimal.json --time-limit nan", "at least 0"},
        {"nnqp optimal.json --time-limit 5m", "at least 0"},
        {"nnqp optimal.json --max-iterations 1.5", "whole number"},
        {"nnqp optimal.json --jobs 1e10", "whole number"},
        {"nnqp optimal.json --shard 0/2", "K/N"},
        {"nnqp optimal.json --shard 3/2", "K/N"},
        {"nnqp optimal.json --set lb", "--set"},
        {"nnqp info optimal.json --relax", "not an option of info"},
        {"nnqp info optimal.json --format csv", "text or json"},
        {"nnqp stream -", "only once"},
        {"nnqp check - -", "only once"},
        {"nnqp optimal.json -o a.xlsx", "results are written as"},
        {"nnqp optimal.json -o a.mat --print x", "cannot hold"},
        {"nnqp optimal.json -o a.npy --print status", ".npz holds all"},
        {"nnqp optimal.json --resume", "needs -o FILE"},
        {"nnqp fit a.csv", "--response NAME"},
        {"nnqp fit a.csv --response y --predict b.csv --print x", "give one"},
        {"nnqp fit - --response y --predict -", "only once"},
        {"nnqp optimal.json --subject-to @error.json -o error.json", "would be overwritten"},
        {"nnqp path optimal.json", "--vary KEY=FROM:TO"},
        {"nnqp path optimal.json --vary ub=1", "KEY=FROM:TO"},
        {"nnqp path optimal.json --vary ub=1:nan", "KEY=FROM:TO"},
        {"nnqp path optimal.json --vary ub=1:2 --vary lb=0:1", "twice"},
        {"nnqp path optimal.json --vary ub=1:2 --steps 1", "at least 2"},
        {"nnqp path optimal.json --vary ub=1:2 -o a.mat", "text, json"},
        {"nnqp optimal.json -o a --trace a", "both name"},
        {"nnqp optimal.json -o ./optimal.json", "would be overwritten"},
        {"nnqp convert optimal.json a.mat --precision single", "no NAME.c"},
        {"nnqp convert optimal.json a.doc", "extension"},
        {"nnqp convert optimal.json a.mat --form qr", "direct or"},
    };
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++)
        expect_refusal(cases[k][0], 2, cases[k][1]);
}

Test(options, help_fits_a_screen_and_shows_examples)
{
    expect_output("for c in '' solve fit path stream check convert info; do nnqp $c --help | "
                  "awk 'length > 80 || NR > 24; /^Examples/ {seen = 1} END {exit !seen}' || exit; "
                  "done",
                  0, "");
    expect_within(expect_output("nnqp help check", 0, NULL).out, "Usage: nnqp check");
    expect_output("nnqp --version", 0, "nnqp " NNQP_VERSION_TEXT "\n");
}

Test(options, quiet_drops_warnings_but_not_errors)
{
    put_file("typo.json", "{\"P\": [[1]], \"q\": [1], \"lowr\": 0}");
    expect_within(shell("nnqp typo.json").err, "warning");
    cr_expect_str_empty(shell("nnqp typo.json -q").err);
    expect_refusal("nnqp absent.json -q", 1, "absent.json");
}

Test(options, info_describes_without_solving)
{
    expect_output("nnqp info infeasible.json error.json --format json | jq -c '[.variables, .rows, "
                  ".variable_bounds.one_sided, .parts.A.nonzeros, .parts.l.largest, .status]'",
                  1, "[3,2,3,4,5,null]\n[null,null,null,null,null,\"error\"]\n");
    expect_within(expect_output("nnqp info optimal.json --engine sparse", 0, NULL).out, "sparse");
}

Test(options, convert_keeps_the_solution)
{
    expect_numbers("for e in json mat npz qps lp; do "
                   "nnqp convert optimal.json a.$e && nnqp a.$e --print x || exit; done",
                   0, "0.25 1.75 0.25 1.75 0.25 1.75 0.25 1.75 0.25 1.75");
    put_file("fit.json", "{\"C\": [[1], [1]], \"d\": [1, 3], \"ub\": 1}");
    expect_numbers("nnqp convert fit.json - --form direct | nnqp - --print x", 0, "1");
    expect_numbers("nnqp convert fit.json - --form slack | nnqp - --print x", 0, "1 0 -2");
    expect_within(expect_output("nnqp convert fit.json -o a.qps", 0, "").err, "warning: a.qps");
    expect_refusal("nnqp convert fit.json absent/a.json", 1, "cannot write");
}
