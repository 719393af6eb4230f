#include "tests/cli/shell.h"

SHELL_SUITE(batch);

/* Line k has the solution x = k. */
#define LINES(count) "seq " #count " | sed 's/.*/{\"C\": [[1]], \"d\": [&]}/'"

/* Column k has the solution x = k. */
#define COLUMNS(count)                                                                       \
    "echo \"{\\\"C\\\": [[1], [0]], \\\"d\\\": [[$(seq -s, " #count ")], [$(seq -s, " #count \
    ")]]}\""

#define JUST_X " --print x | grep ."

Test(batch, goes_on_past_a_failure)
{
    const ending e = expect_output("nnqp unbounded.json absent.json error.json optimal.json "
                                   "--jobs 3 --format csv | cut -d, -f1,2",
                                   1,
                                   "name,status\nunbounded,unbounded\nabsent.json,error\n"
                                   "error,error\noptimal,optimal\n");
    expect_within(e.err, "absent.json");
    expect_output("cat optimal.json error.json optimal.json | nnqp - --print status", 1,
                  "optimal\nerror\noptimal\n");
}

Test(batch, exits_with_the_highest_code)
{
    expect_output("nnqp infeasible.json nonconvex.json unbounded.json optimal.json", 5, NULL);
}

Test(batch, a_folder_is_taken_by_name)
{
    expect_output("mkdir d; cp optimal.json d/b.json; cp unbounded.json d/a.json; "
                  "touch d/notes.md d/.hidden.json; nnqp d --print status",
                  4, "unbounded\noptimal\n");
    expect_output("nnqp d -o d/r.json; nnqp d -o d/r.json; wc -l <d/r.json", 0, "2\n");
    expect_refusal("mkdir empty; nnqp empty", 1, "no problem files");
}

Test(batch, results_keep_the_order_of_the_input)
{
    expect_output(LINES(1500) " | nnqp - --jobs 5" JUST_X " | cmp - <(seq 1500)", 0, "");
    expect_output(COLUMNS(1500) " | nnqp - --jobs 5" JUST_X " | cmp - <(seq 1500)", 0, "");
}

Test(batch, shards_take_every_nth)
{
    expect_numbers(LINES(8) " | nnqp - --shard 2/3" JUST_X, 0, "2 5 8");
    expect_numbers(COLUMNS(8) " | nnqp - --shard 2/3" JUST_X, 0, "2 5 8");
    expect_output(COLUMNS(900) " | nnqp - --shard 3/3" JUST_X " | cmp - <(seq 3 3 900)", 0, "");
    expect_output("nnqp unbounded.json optimal.json --shard 2/2 --print status", 0, "optimal\n");
    expect_output("nnqp optimal.json --shard 2/2 --format json", 0, "");
}

Test(batch, columns_are_named_and_get_their_variables_in_a_table)
{
    expect_output(COLUMNS(2) " >c.json; nnqp c.json --format csv | cut -d, -f1,3,10", 0,
                  "name,objective,x1\nc[1],0.5,1\nc[2],2,2\n");
    expect_output("nnqp c.json --print fit | grep .", 0,
                  "1\t1\t1\t0\n2\t1\t0\t1\n1\t2\t2\t0\n2\t2\t0\t2\n");
    expect_numbers("nnqp c.json optimal.json --print objective", 0, "0.5 2 -6.125");
}

Test(batch, a_column_that_the_lanes_leave_is_solved_in_the_usual_way)
{
    expect_output("d=$(seq -s, 99); echo \"{\\\"C\\\": [[1]], \\\"d\\\": [[$d, 1e200]]}\" | "
                  "nnqp - --format json | jq -c '[.phases[0].name, (.phases | length > 1)]' | uniq",
                  6, "[\"columns\",false]\n[\"columns\",true]\n");
}

Test(batch, a_closed_pipe_ends_the_run_quietly)
{
    const ending e = expect_output("yes \"$(cat optimal.json)\" | nnqp - --print status --trace "
                                   "t.txt | head -1; ls -A | grep -c tmp",
                                   1, "optimal\n0\n");
    cr_expect_str_empty(e.err);
}
