/* A model as it grows while a file is read. Start from {0}. */
#ifndef FORMATS_MODEL_BUILDER_H
#define FORMATS_MODEL_BUILDER_H

#include "formats/io/grow.h"
#include "formats/io/span.h"
#include "formats/keys/triplets.h"

typedef struct {
    span name;
    bool maximise;
    double r;
    name_set columns;
    number_list q, lb, ub;
    string_list row_names;
    number_list l, u;
    triplet_list P, A;
} model_builder;

/* Each returns the new position, or -1 when memory is short. A column starts in [0, inf). */
int model_add_column(model_builder *model, span name);
int model_add_row(model_builder *model, span name, double lower, double upper);

/* Add to P at (i, j), and at (j, i) if that is another place. */
bool model_add_symmetric(model_builder *model, int i, int j, double value);

/* Warn that `count` columns, of which `first` is one, "are" `what`. Nothing is said of none. */
bool model_warn_columns(const model_builder *model, int first, int count, const char *what,
                        field_list *out);

/* Move the model into fields. Free it afterwards, whatever happens. */
nnqp_code model_to_fields(model_builder *model, field_list *out, failure *why);
void builder_free(model_builder *model);

#endif
