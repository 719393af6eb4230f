#include "formats/json/document.h"
#include "formats/json/fields.h"

#include <string.h>

/* The number of entries in a list, lifted or not; -1 for any other item. */
static int list_length(const json_document *doc, const cJSON *item)
{
    int count;
    if (document_list(doc, item, &count))
        return count;
    return cJSON_IsArray(item) ? cJSON_GetArraySize(item) : -1;
}

/* Returns the position, from 1, of the first entry that is not a number; else 0. */
static int copy_list(const json_document *doc, const cJSON *list, double *out)
{
    int count = 0;
    const double *lifted = document_list(doc, list, &count);
    if (lifted) {
        memcpy(out, lifted, (size_t)count * sizeof *out);
        return 0;
    }
    for (const cJSON *item = list->child; item; item = item->next, count++) {
        out[count] = null_number();
        if (!cJSON_IsNull(item) && !json_number(item, &out[count]))
            return count + 1;
    }
    return 0;
}

static nnqp_code read_rows(const json_document *doc, const cJSON *list, field *f, failure *why)
{
    const int cols = list_length(doc, list->child);
    int rows = 0;
    for (const cJSON *row = list->child; row; row = row->next, rows++) {
        const int length = list_length(doc, row);
        if (length < 0)
            return field_refuse(f, why, "has a row %d that is not a list", rows + 1);
        if (length != cols)
            return field_refuse(f, why, "is ragged: row %d has %d entries, but row 1 has %d",
                                rows + 1, length, cols);
    }
    matrix numbers;
    if (!matrix_create_dense(&numbers, rows, cols))
        return FAIL_MEMORY(why);
    size_t i = 0;
    for (const cJSON *row = list->child; row; row = row->next, i++) {
        const int bad = copy_list(doc, row, numbers.values + i * (size_t)cols);
        if (bad) {
            matrix_free(&numbers);
            return field_refuse(f, why, "has no number in row %zu, column %d", i + 1, bad);
        }
    }
    field_set_matrix(f, &numbers);
    return NNQP_OK;
}

static bool is_text(const json_document *doc, const cJSON *item)
{
    return cJSON_IsBool(item) || (cJSON_IsString(item) && list_length(doc, item) < 0);
}

/* true and false are kept as words, so that they are never taken for numbers. */
static nnqp_code add_text(const cJSON *item, field *f, failure *why)
{
    const char *text = cJSON_IsString(item) ? item->valuestring
                       : cJSON_IsTrue(item) ? "true"
                                            : "false";
    return field_add_text(f, text, strlen(text), why);
}

static nnqp_code read_list(const json_document *doc, const cJSON *list, field *f, failure *why)
{
    if (list->child && list_length(doc, list->child) >= 0)
        return read_rows(doc, list, f, why);
    const cJSON *item = list->child;
    while (item && is_text(doc, item))
        item = item->next;
    if (list->child && !item) {
        nnqp_code code = NNQP_OK;
        for (item = list->child; code == NNQP_OK && item; item = item->next)
            code = add_text(item, f, why);
        return code;
    }
    matrix numbers;
    if (!matrix_create_dense(&numbers, 1, list_length(doc, list)))
        return FAIL_MEMORY(why);
    const int bad = copy_list(doc, list, numbers.values);
    field_set_list(f, numbers.values, numbers.cols);
    return bad ? field_refuse(f, why, "has no number in entry %d", bad) : NNQP_OK;
}

static nnqp_code read_object(const json_document *doc, const cJSON *object, field_list *out,
                             failure *why)
{
    nnqp_code code = NNQP_OK;
    for (const cJSON *item = object->child; code == NNQP_OK && item; item = item->next) {
        if (item->string[0] == LIST_MARKER)
            return FAIL_INVALID(why, "invalid JSON: a list stands where a key should");
        field *f = fields_add(out, item->string);
        if (!f)
            return FAIL_MEMORY(why);
        if (cJSON_IsObject(item) && item->child) {
            f->kind = FIELD_GROUP;
            code = read_object(doc, item, &f->members, why);
        } else if (cJSON_IsNumber(item)) {
            code = field_set_number(f, item->valuedouble, why);
        } else if (is_text(doc, item)) {
            code = add_text(item, f, why);
        } else if (cJSON_IsArray(item) || cJSON_IsString(item)) {
            code = read_list(doc, item, f, why);
        }
    }
    return code;
}

nnqp_code json_read_fields(const text_buffer *content, bool one_line, field_list *out, failure *why)
{
    json_document doc = {.lift = true, .one_line = one_line};
    nnqp_code code = document_parse(&doc, content->data, content->length, why);
    if (code == NNQP_OK && !cJSON_IsObject(doc.root))
        code = FAIL_INVALID(why, "expected a JSON object, in braces%s",
                            cJSON_IsArray(doc.root) && cJSON_IsObject(doc.root->child)
                                ? "; jq -c '.[]' turns a list of problems into JSON Lines"
                                : "");
    if (code == NNQP_OK)
        code = read_object(&doc, doc.root, out, why);
    document_free(&doc);
    return code;
}
