#include "tests/cli/shell.h"

SHELL_SUITE(stream);

Test(stream, an_update_lasts_on_every_engine)
{
    put_file("lines", "{}\n{\"u\": [10]}\n{\"q\": [-4, 2]}\n{\"ub\": 1}");
    expect_numbers("for e in classic block sparse; do "
                   "nnqp stream optimal.json --engine $e --print objective <lines || exit; done",
                   0, "-6.125 -7.25 -4 -3  -6.125 -7.25 -4 -3  -6.125 -7.25 -4 -3");
}

Test(stream, a_bad_line_gets_an_error_and_changes_nothing)
{
    put_file("lines", "{\"u\": [10], \"q\": [1]}\nnonsense\n\n{\"P\": [[1]]}\n{}\n");
    expect_numbers("nnqp stream optimal.json --print objective <lines", 1,
                   "nan nan nan nan -6.125");
    expect_within(shell("nnqp stream optimal.json <lines").out, "\"stdin: line 2: ");
}

Test(stream, recovers_from_an_infeasible_line)
{
    put_file("lines", "{\"u\": [-1], \"name\": \"tight\"}\n{\"u\": [2]}\n");
    expect_output("nnqp stream optimal.json --format csv <lines | cut -d, -f1,2", 3,
                  "name,status\ntight,infeasible\noptimal,optimal\n");
}

Test(stream, prints_a_vector_on_one_line)
{
    put_file("lines", "{\"ub\": 0.5}\n{\"u\": [-1]}\n");
    expect_output("nnqp stream optimal.json --print x <lines", 3, "0.5\t0.5\nnan\tnan\n");
}

Test(stream, needs_one_problem)
{
    expect_refusal("nnqp stream --set C=$EXAMPLES/spectra.csv --set d=$EXAMPLES/pixels.csv", 1,
                   "4 columns");
    expect_refusal("nnqp stream error.json", 1, "error.json");
    expect_output("nnqp stream optimal.json", 0, "");
}
