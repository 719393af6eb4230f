/* Results read back: `check` and --warm-start. */
#include "tests/cli/shell.h"

SHELL_SUITE(check);

#define ALTERED(problem, edit) \
    "nnqp " problem ".json -o r.json; jq '" edit "' r.json | nnqp check " problem ".json -"

#define ALL "optimal.json infeasible.json unbounded.json nonconvex.json"

Test(check, accepts_true_results)
{
    expect_output("for e in json mat; do nnqp " ALL " -o r.$e; "
                  "nnqp check " ALL " r.$e || exit; done | grep -c holds",
                  0, "8\n");
    expect_output("for e in json mat; do nnqp optimal.json --set lb=3 --set ub=2 -o r.$e; "
                  "nnqp check optimal.json --set lb=3 --set ub=2 r.$e || exit; done",
                  0, "optimal: infeasible holds\noptimal: infeasible holds\n");
    expect_output(ALTERED("optimal", "."), 0, NULL);
    expect_output("iconv -t UTF-16 r.json | nnqp check optimal.json -", 0, NULL);
}

Test(check, rejects_altered_results)
{
    static const char *const cases[][2] = {
        {ALTERED("optimal", ".x[0] += 1e-6"), "beyond its tolerance"},
        {ALTERED("optimal", ".y[0] *= -1"), "beyond its tolerance"},
        {ALTERED("optimal", ".objective += 1e-6"), "stated objective"},
        {ALTERED("optimal", ".x[1] = null"), "entry 2 of x"},
        {ALTERED("optimal", ".z += [0]"), "z has 3 entries"},
        {ALTERED("optimal", ".status = \"infeasible\""), "certificate.y has 0"},
        {ALTERED("infeasible", ".certificate.z[0] = 0"), "proves nothing"},
        {ALTERED("infeasible", ".certificate = {crossed: \"a\"}"), "crossed bounds"},
        {ALTERED("unbounded", ".certificate.direction = [1, 1]"), "proves nothing"},
        {ALTERED("nonconvex", ".certificate.direction = [1, 0]"), "proves nothing"},
        {ALTERED("nonconvex", "{status: \"optimal\", x: [0, 0], z: [0, 0]}"), "not convex"},
    };
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++)
        expect_within(expect_output(cases[k][0], 6, NULL).out, cases[k][1]);
    expect_output(ALTERED("optimal", ".x[0] += 1e-6") " --eps-abs 1e-4", 0, NULL);
}

Test(check, refuses_what_is_no_result)
{
    expect_refusal("nnqp check optimal.json optimal.json", 1, "not a result");
    expect_refusal("nnqp check optimal.json /dev/null", 1, "no result for optimal");
    expect_refusal("echo '{\"x\": [1,' | nnqp check optimal.json -", 1, "result 1");
    expect_refusal(ALTERED("optimal", ".format = 2"), 1, "later nnqp");
    expect_within(expect_output(ALTERED("optimal", "., ."), 1, NULL).err, "more results");
}

Test(check, follows_columns_and_shards)
{
    expect_output("P='optimal.json --shard 2/2'; nnqp $P -o r.mat && nnqp check $P r.mat", 0, "");
    expect_output("P=\"--set C=$EXAMPLES/spectra.csv --set d=$EXAMPLES/pixels.csv --shard 2/2\"; "
                  "nnqp $P -o r.mat && nnqp check $P r.mat --format json | grep -c 'holds\": true'",
                  0, "2\n");
}

/* Files that earlier releases wrote. Never write them again: add to them. */
Test(check, format_1_still_opens)
{
    expect_output("cd $FIXTURES; for e in jsonl mat; do "
                  "nnqp check problems.jsonl results.$e || exit; done | grep -c holds",
                  0, "12\n");
    expect_output("cd $FIXTURES; head -1 problems.jsonl | nnqp check - result.mat", 0, NULL);
}

Test(check, a_warm_start_saves_iterations)
{
    expect_output("M=\"$EXAMPLES/monotone.json --engine classic\"; nnqp $M -o r.json && "
                  "nnqp $M optimal.json -o r.mat && for e in json mat; do "
                  "nnqp $M --warm-start r.$e --format json; done | "
                  "jq --slurpfile cold r.json '5 * .iterations.nnls < $cold[0].iterations.nnls'",
                  0, "true\ntrue\n");
}

Test(check, a_poor_start_changes_no_answer)
{
    put_file("poor.json", "{\"x\": [1e9, -1e9], \"y\": [-7], \"z\": [5, -5]}");
    expect_numbers("for e in classic block sparse; do "
                   "nnqp optimal.json --warm-start poor.json --engine $e --print x || exit; done",
                   0, "0.25 1.75 0.25 1.75 0.25 1.75");
    expect_within(expect_output("nnqp infeasible.json --warm-start poor.json", 3, NULL).err,
                  "x has 2 entries, not 3");
    expect_refusal("nnqp optimal.json --warm-start absent.json", 1, "absent.json");
}
