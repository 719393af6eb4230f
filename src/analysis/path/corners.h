/* The corners of a piecewise linear path. */
#ifndef SRC_ANALYSIS_PATH_CORNERS_H
#define SRC_ANALYSIS_PATH_CORNERS_H

#include "src/analysis/path/walk.h"

/* Append the ends and corners from `low` to `high`, in that order and not yet tidied. At an
 * infinite end there is one point past the last corner. */
nnqp_code corners_trace(walk *w, double low, double high, path *out);

#endif
