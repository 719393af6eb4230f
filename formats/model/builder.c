#include "formats/model/builder.h"

#include <math.h>

int model_add_column(model_builder *model, span name)
{
    const bool ok = numbers_add(&model->q, 0) && numbers_add(&model->lb, 0) &&
                    numbers_add(&model->ub, INFINITY);
    return ok ? names_add(&model->columns, name.at, span_length(name)) : -1;
}

int model_add_row(model_builder *model, span name, double lower, double upper)
{
    const bool ok = numbers_add(&model->l, lower) && numbers_add(&model->u, upper) &&
                    strings_add(&model->row_names, name.at, span_length(name));
    return ok ? model->l.count - 1 : -1;
}

bool model_add_symmetric(model_builder *model, int i, int j, double value)
{
    return triplets_add(&model->P, i, j, value) && (i == j || triplets_add(&model->P, j, i, value));
}

bool model_warn_columns(const model_builder *model, int first, int count, const char *what,
                        field_list *out)
{
    return count == 0 || fields_warn(out, "\"%.60s\" %s %s", model->columns.list.items[first],
                                     count > 1 ? "and others are" : "is", what);
}

static void move_numbers(field *f, number_list *list)
{
    field_set_list(f, list->items, list->count);
    *list = (number_list){0};
}

static void move_texts(field *f, string_list *list)
{
    f->kind = list->count > 0 ? FIELD_TEXTS : FIELD_EMPTY;
    f->texts = *list;
    *list = (string_list){0};
}

nnqp_code model_to_fields(model_builder *model, field_list *out, failure *why)
{
    static const char *const keys[] = {"P",         "q",       "r",  "A",    "l",
                                       "u",         "lb",      "ub", "name", "variable_names",
                                       "row_names", "maximise"};
    const int n = model->q.count, m = model->l.count;
    if (n == 0)
        return FAIL_INVALID(why, "the model has no variables");
    for (size_t k = 0; k < sizeof keys / sizeof *keys; k++)
        if (!fields_add(out, keys[k]))
            return FAIL_MEMORY(why);
    move_numbers(fields_find(out, "q"), &model->q);
    move_numbers(fields_find(out, "l"), &model->l);
    move_numbers(fields_find(out, "u"), &model->u);
    move_numbers(fields_find(out, "lb"), &model->lb);
    move_numbers(fields_find(out, "ub"), &model->ub);
    move_texts(fields_find(out, "variable_names"), &model->columns.list);
    move_texts(fields_find(out, "row_names"), &model->row_names);
    const bool ok =
        triplets_to_field(&model->P, n, n, fields_find(out, "P"), why) == NNQP_OK &&
        triplets_to_field(&model->A, m, n, fields_find(out, "A"), why) == NNQP_OK &&
        field_set_number(fields_find(out, "r"), model->r, why) == NNQP_OK &&
        field_set_number(fields_find(out, "maximise"), model->maximise, why) == NNQP_OK &&
        field_add_text(fields_find(out, "name"), model->name.at, span_length(model->name), why) ==
            NNQP_OK;
    return ok ? NNQP_OK : NNQP_NO_MEMORY;
}

void builder_free(model_builder *model)
{
    names_free(&model->columns);
    strings_free(&model->row_names);
    triplets_free(&model->P);
    triplets_free(&model->A);
    double *const owned[] = {model->q.items, model->lb.items, model->ub.items, model->l.items,
                             model->u.items};
    for (size_t k = 0; k < sizeof owned / sizeof *owned; k++)
        free(owned[k]);
}
