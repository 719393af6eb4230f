/* What the data lines of an MPS file mean, once they are cut into words. */
#ifndef FORMATS_MODEL_MPS_SECTIONS_H
#define FORMATS_MODEL_MPS_SECTIONS_H

#include "formats/model/builder.h"

enum { MPS_MOST_WORDS = 6 };

/* A file may hold several right-hand sides, ranges and bounds, told apart by the set's name. */
typedef struct {
    span first;
    bool warned;
} mps_set;

typedef struct {
    char type;    /* N, L, G or E */
    int position; /* among the constraints; -1 for an N row */
    int last_column;
    double side, range, far_side; /* NaN until given */
} mps_row;

typedef struct {
    model_builder model;
    name_set row_names;
    mps_row *rows;
    int row_capacity;
    int objective; /* -1 until it is found */
    span objective_name;
    unsigned char *bounds_given; /* for each column, a bit for each type of bound */
    int bounded_columns, bounds_capacity;
    int late, first_late;   /* columns that were not in COLUMNS: how many, and the first */
    int freed, first_freed; /* those with FR after another bound */
    mps_set sides, ranges, bounds;
    bool has_whole_hessian, states_sense, from_glpk;

    bool fixed;
    span words[MPS_MOST_WORDS];
    int count;
    field_list *out;
    failure *why;
} mps_reader;

/* Each reads the current words. A message lacks the line's number. */
nnqp_code mps_sense_line(mps_reader *r);
nnqp_code mps_objective_line(mps_reader *r);
nnqp_code mps_row_line(mps_reader *r);
nnqp_code mps_column_line(mps_reader *r);
nnqp_code mps_side_line(mps_reader *r);
nnqp_code mps_range_line(mps_reader *r);
nnqp_code mps_bound_line(mps_reader *r);
nnqp_code mps_triangle_line(mps_reader *r);
nnqp_code mps_hessian_line(mps_reader *r);

/* The text after MPS_FAR_SIDE. It is only a comment, so it is never an error. */
void mps_far_side_comment(mps_reader *r, span text);

/* Turn sides and ranges into bounds, and move the model into r->out. */
nnqp_code mps_finish(mps_reader *r);
void mps_reader_free(mps_reader *r);

#endif
