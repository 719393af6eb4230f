/* Other tools' layouts that no table of keys can describe, because a sign, a transpose, a default
 * or a second key decides what a key means. They are rewritten into keys of conventions.h, or
 * refused by name: a key that holds part of the problem must not end as merely unknown. */
#ifndef FORMATS_DIALECTS_DIALECTS_H
#define FORMATS_DIALECTS_DIALECTS_H

#include "formats/keys/fields.h"

/* `fields` are those of the problem itself, not of a file around it. `sets` will join them later.
 */
nnqp_code dialects_translate(field_list *fields, const field_list *sets, failure *why);

/* Whether any convention or layout may want the value under this key. */
bool dialects_may_use(const char *key);

/* A workspace may hold gigabytes beside its problem. Whether an array is worth reading. */
bool workspace_wants(const char *name, double elements);
#define WORKSPACE_UNWANTED "is not read, since it is large and no key has its name"

/* A saved workspace may call anything lasso, smooth, knots or intercept. Remove, with a warning,
 * those that cannot be what the key means. */
nnqp_code workspace_set_aside(field_list *fields, failure *why);

#endif
