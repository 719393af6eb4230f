/* The list of a path's points. Functions that return bool return false when memory is short. */
#ifndef SRC_ANALYSIS_PATH_POINTS_H
#define SRC_ANALYSIS_PATH_POINTS_H

#include "src/analysis/path/walk.h"

/* Append a copy of a result at t, which is also where the walk stands if the result has an x.
 * It counts as an iteration of the path. */
bool points_add(path *p, const walk *w, double t, const result *r);

/* Drop all the points, or all but the last. */
void points_keep_last(path *p, bool keep);

/* Turn the path round. */
void points_reverse(path *p);

/* Leave each corner once, each jump by its two ends, and no point that a straight line passes. */
void points_tidy(path *p, const walk *w);

bool points_find_events(path *p, const walk *w);

/* Drop the spare points, once the events have been found. */
void points_trim(path *p);

#endif
