#include "formats/json/json.h"
#include "tests/formats/files.h"

#include <math.h>

TestSuite(json, .init = enter_scratch, .fini = leave_scratch);

Test(json, as_other_programs_write_it)
{
    static const example examples[] = {
        {"{`q`: [1, 2], `lb`: [-Infinity, 0], `ub`: [Infinity, 1e999]}",
         "P:[[0,0],[0,0]],q:[1,2],r:0,lb:[null,0]"},
        {"{`q`: [1, 2], `lb`: [`-Inf`, 0], `ub`: [`Inf`], `r`: [3], `A`: {}}",
         "P:[[0,0],[0,0]],q:[1,2],r:3,lb:[null,0]"},
        {"{`q`: [1, 2], `lb`: [null, -1e20], `ub`: 9e19}", "P:[[0,0],[0,0]],q:[1,2],r:0"},
        {"{`H`: 2, `f`: 1, `A`: [1, 2], `b`: [3, 4]}",
         "P:[[2]],q:[1],r:0,C_ineq:[[1],[2]],d_ineq:[3,4]"},
        {"{`f`: [1, 1], `A`: [1, 2], `b`: 3, `Aeq`: []}",
         "P:[[0,0],[0,0]],q:[1,1],r:0,C_ineq:[[1,2]],d_ineq:[3]"},
        {"{`C`: [1, 2], `d`: [3, 4]}", "C:[[1],[2]],d:[3,4]"},
        {"{`C`: [1, 2], `d`: 3}", "C:[[1,2]],d:[3]"},
        {"{`P`: [2, 1, 1, 3], `q`: [[1], [2]]}", "P:[[2,1],[1,3]],q:[1,2],r:0"},
        {"{`P`: {`shape`: [2, 2], `rows`: [0, 1, 0], `cols`: [0, 1, 0], `values`: [1, 2, 3]}}",
         "P:[[4,0],[0,2]],q:[0,0],r:0"},
        {"{`q`: 1, `G`: {`shape`: [0, 1], `rows`: [], `cols`: [], `values`: []}, `h`: []}",
         "P:[[0]],q:[1],r:0"},
        {"{`fit`: {`C`: [[1]], `d`: [0.30000000000000004]}}", "C:[[1]],d:[0.30000000000000004]"},
        {"\uFEFF\r\n{\r\n`q`: [1.E0, .5],\r\n`variable_names`: [2019, 2020]}\r\n",
         "P:[[0,0],[0,0]],q:[1,0.5],r:0,variable_names:[2019,2020]"},
        {"{`q`: 1, `variable_names`: [`gr\xF6\xDF\x80`]}",
         "P:[[0]],q:[1],r:0,variable_names:[gr\u00F6\u00DF\u20AC]"},
    };
    EXPECT_EXAMPLES("p.json", examples);
}

Test(json, bad_syntax_is_placed)
{
    static const example examples[] = {
        {"", "!p.json: the input is empty"},
        {"{`q`: [1, 2", "!p.json: line 1, column 12: invalid JSON: the text is cut short"},
        {"{\n `q`: [1, 2]\n `r`: 1}", "!line 3, column 2: invalid JSON: a comma"},
        {"{\n `q`: [1, 2,]}", "!line 2, column 12: invalid JSON: no value follows this comma"},
        {"{`q`: [1 2]}", "!line 1, column 10: invalid JSON"},
        {"{`q`: 1} {`q`: 2}", "!column 10: invalid JSON: more follows"},
        {"{`q`: 1 // one\n}", "!JSON has no comments"},
        {"{'q': 1}", "!column 2: invalid JSON: expected a number, or text in double quotes"},
        {"{`q\\u0000x`: 1}", "!holds a zero"},
        {"{[1]: 1}", "!a list stands where a key should"},
        {"[{`q`: 1}]", "!turns a list of problems into JSON Lines"},
        {"{`q`: [[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "!deeper than the limit"},
    };
    EXPECT_EXAMPLES("p.json", examples);
}

Test(json, bad_values_are_never_zeros)
{
    static const example examples[] = {
        {"{`P`: [[1, 0], [0]]}", "!P is ragged: row 2 has 1 entries, but row 1 has 2"},
        {"{`P`: [[1, 0], 5]}", "!P has a row 2 that is not a list"},
        {"{`P`: [[1, `x`], [0, 1]]}", "!P has no number in row 1, column 2"},
        {"{`P`: [[[1]]]}", "!P has no number in row 1, column 1"},
        {"{`H`: [[1, null], [0, 1]]}", "!row 1, column 2 of H is not a number"},
        {"{`q`: [1, true]}", "!q has no number in entry 2"},
        {"{`q`: 1, `lb`: false}", "!entry 1 of lb is \"false\", not a number"},
        {"{`q`: [1, `NA`]}", "!q has no number in entry 2"},
        {"{`q`: [1, null]}", "!entry 2 of q is null"},
        {"{`q`: [1, 2], `x_l`: [0, NaN]}", "!entry 2 of x_l is not a number"},
        {"{`q`: 1, `C_eq`: 1, `d_eq`: Infinity}", "!entry 1 of d_eq is infinite"},
        {"{`q`: 1, `q`: 2}", "!the key q is given twice"},
        {"{`P`: {`shape`: [2, 2], `rows`: [2], `cols`: [1], `values`: [1]}}",
         "!entry 1 of P is at (2, 1)"},
        {"{`P`: {`shape`: [2, 2], `rows`: [0.5], `cols`: [1], `values`: [1]}}", "!is at (0.5, 1)"},
        {"{`P`: {`shape`: [2, 2], `rows`: [0, 1], `cols`: [1], `values`: [1]}}",
         "!2 rows, 1 cols and 1 values"},
        {"{`P`: {`shape`: [2e9, 2e9], `rows`: [], `cols`: [], `values`: []}}", "!within the limit"},
        {"{`P`: {`shape`: [1, 1], `values`: [1]}}", "!P has no list of numbers \"rows\""},
    };
    EXPECT_EXAMPLES("p.json", examples);
}

Test(json, strings_stay_text)
{
    text_buffer out = {0};
    json_add_string(&out, "a\"\\\n\x1B\xC2\x9B\xFF\u00E9");
    cr_expect_str_eq(out.data, "\"a\\\"\\\\\\u000a\\u001b\\u009b\uFFFD\u00E9\"");
    buffer_free(&out);
}

Test(json, a_tree_holds_bare_infinity)
{
    static const char text[] = "[-Infinity, 2, true]";
    cJSON *list;
    double value;
    cr_assert_eq(json_parse(text, sizeof text - 1, &list, NULL), NNQP_OK);
    cr_expect(json_number(cJSON_GetArrayItem(list, 0), &value) && value == -INFINITY);
    cr_expect(json_number(cJSON_GetArrayItem(list, 1), &value) && value == 2);
    cr_expect_not(json_number(cJSON_GetArrayItem(list, 2), &value));
    cJSON_Delete(list);
}
