#include "formats/numpy/pickle.h"

#include "formats/io/binary.h"
#include "formats/io/grow.h"

/* An opcode of protocols 2 to 4, with its argument. */
typedef struct {
    char code;
    span argument;
} operation;

enum { MEMOISE = '\x94', FRAME = '\x95', SHORT_TEXT = '\x8C' };

static bool cut(span *rest, size_t count, span *out)
{
    if (count > span_length(*rest))
        return false;
    *out = (span){rest->at, rest->at + count};
    rest->at += count;
    return true;
}

static bool next_operation(span *rest, operation *out)
{
    static const struct {
        const char *codes;
        size_t size;
        bool counted; /* what is of that size is the length of the argument */
    } forms[] = {{"()]NRabet.\x85\x86\x87\x88\x89\x93\x94", 0, false},
                 {"Kqh\x80", 1, false},
                 {"M", 2, false},
                 {"Jrj", 4, false},
                 {"G\x95", 8, false},
                 {"CU\x8C", 1, true},
                 {"X", 4, true}};
    if (rest->at == rest->end || !*rest->at)
        return false;
    out->code = *rest->at++;
    if (out->code == 'c') { /* a module and a name, a line each */
        span_next_line(rest);
        out->argument = span_next_line(rest);
        return true;
    }
    for (size_t k = 0; k < sizeof forms / sizeof *forms; k++)
        if (strchr(forms[k].codes, out->code))
            return cut(rest, forms[k].size, &out->argument) &&
                   (!forms[k].counted ||
                    cut(rest, (size_t)binary_unsigned(out->argument.at, forms[k].size, false),
                        &out->argument));
    return false;
}

static bool number_of(operation op, double *value)
{
    const unsigned width = (unsigned)span_length(op.argument);
    if (op.code == 'N')
        *value = null_number();
    else if (op.code == 'G')
        *value = binary_element(op.argument.at, 0, (element_type){'f', true, width});
    else if (op.code == 'K' || op.code == 'M' || op.code == 'J')
        *value = binary_element(op.argument.at, 0,
                                (element_type){op.code == 'J' ? 'i' : 'u', false, width});
    else
        return false;
    return true;
}

/* Sets *plain if the list ends with nothing else in it. False when memory is short. */
static bool read_items(span rest, number_list *numbers, string_list *texts, bool *plain)
{
    operation op = {0};
    while (next_operation(&rest, &op) && op.code != ']')
        continue;
    bool ok = true, listing = op.code == ']';
    while (ok && listing && next_operation(&rest, &op)) {
        double value;
        if (number_of(op, &value))
            ok = numbers_add(numbers, value);
        else if (op.code == 'X' || op.code == SHORT_TEXT)
            ok = strings_add(texts, op.argument.at, span_length(op.argument));
        else
            listing = strchr("(aeqr", op.code) || op.code == MEMOISE || op.code == FRAME;
    }
    *plain = op.code == 't';
    while (*plain && op.code != '.')
        *plain = next_operation(&rest, &op) && (strchr("qrb.", op.code) || op.code == MEMOISE);
    return ok;
}

nnqp_code pickle_read(span pickle, int rank, double rows, double cols, field *out, failure *why)
{
    number_list numbers = {0};
    string_list texts = {0};
    bool plain;
    nnqp_code code = read_items(pickle, &numbers, &texts, &plain) ? NNQP_OK : FAIL_MEMORY(why);
    plain = plain && rank <= 2 && shape_within_limits(rows, cols, true);
    if (code == NNQP_OK && plain && texts.count == rows * cols && numbers.count == 0) {
        out->kind = FIELD_TEXTS;
        out->texts = texts;
        return NNQP_OK;
    }
    if (code == NNQP_OK &&
        (!plain || texts.count > 0 || !numbers.items || numbers.count != rows * cols)) {
        code = field_refuse(out, why,
                            "is a pickled Python object, which is never run: save a plain "
                            "array (for a sparse matrix, use toarray or scipy.io.savemat)");
    } else if (code == NNQP_OK && (rank > 0 || !is_null_number(numbers.items[0]))) {
        field_set_matrix(out,
                         &(matrix){.rows = (int)rows, .cols = (int)cols, .values = numbers.items});
        out->flat = rank < 2;
        numbers.items = NULL;
    }
    free(numbers.items);
    strings_free(&texts);
    return code;
}
