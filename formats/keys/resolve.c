#include "formats/keys/resolve.h"

#include <stdio.h>
#include <string.h>

const row_block row_blocks[ROW_BLOCKS] = {
    {ROLE_ROWS, ROLE_ROWS_LOWER, ROLE_ROWS_UPPER},
    {ROLE_INEQUALITIES, ROLE_INEQUALITIES_LOWER, ROLE_INEQUALITIES_UPPER},
    {ROLE_EQUALITIES, ROLE_EQUALITIES_VALUE, ROLE_EQUALITIES_VALUE},
};

typedef enum { SOUND, SAME_ROLE, NO_SIDE, NO_MATRIX, TWO_COSTS } fault_kind;

/* The keys as one convention reads them. */
typedef struct {
    key_map map;
    int borrowed; /* keys that are not the convention's own */
    fault_kind fault;
    const field *culprit, *other;
    key_role missing;
} attempt;

static void blame(attempt *a, fault_kind fault, const field *culprit, const field *other,
                  key_role missing)
{
    if (a->fault != SOUND)
        return;
    a->fault = fault;
    a->culprit = culprit;
    a->other = other;
    a->missing = missing;
}

/* --set lb=0 replaces a file's x_l. A block of rows is never dropped in this way. */
static bool replaces(const field *later, const field *earlier, key_role role)
{
    const bool in_rows = role >= ROLE_ROWS && role <= ROLE_EQUALITIES_VALUE;
    return later->from_option && !earlier->from_option && !in_rows && role != ROLE_FIT;
}

static void take_key(attempt *a, field *f, const key_use *use)
{
    bool borrowed;
    const key_role role = key_role_in(use, a->map.convention, &borrowed);
    a->borrowed += borrowed;
    if (f->kind == FIELD_EMPTY || role == ROLE_EXTRA)
        return;
    if (a->map.at[role] && !replaces(f, a->map.at[role], role))
        blame(a, SAME_ROLE, a->map.at[role], f, role);
    a->map.at[role] = f;
}

static const field *first_of(const key_map *map, key_role first, key_role last)
{
    for (key_role role = first; role <= last; role++)
        if (map->at[role])
            return map->at[role];
    return NULL;
}

static void check_block(attempt *a, row_block block)
{
    const field *rows = a->map.at[block.rows], *side = first_of(&a->map, block.lower, block.upper);
    if (rows && !side)
        blame(a, NO_SIDE, rows, NULL, block.upper);
    if (side && !rows)
        blame(a, NO_MATRIX, side, NULL, block.rows);
}

/* A key that belongs to a quadratic cost and to no other. Only q goes with a fit, and only with
 * one called C: beside A and b it makes an LP, and a workspace's f, c or r is something else. */
static const field *quadratic_key(const key_map *map)
{
    const field *linear = map->at[ROLE_LINEAR], *fit = map->at[ROLE_FIT];
    const bool joins = linear && fit && !strcmp(linear->key, "q") && !strcmp(fit->key, "C");
    if (joins && !map->at[ROLE_HESSIAN])
        return map->at[ROLE_CONSTANT];
    return first_of(map, ROLE_HESSIAN, ROLE_CONSTANT);
}

static void check_whole(attempt *a)
{
    field *const *at = a->map.at;
    const field *quadratic = quadratic_key(&a->map);
    const field *fit = first_of(&a->map, ROLE_FIT, ROLE_RIDGE);
    if (quadratic && fit)
        blame(a, TWO_COSTS, quadratic, fit, ROLE_NONE);
    check_block(a, (row_block){ROLE_FIT, ROLE_TARGET, ROLE_TARGET});
    if (fit && !at[ROLE_FIT])
        blame(a, NO_MATRIX, fit, NULL, ROLE_FIT);
    if (at[ROLE_WEIGHTS] && at[ROLE_WEIGHT_MATRIX])
        blame(a, SAME_ROLE, at[ROLE_WEIGHTS], at[ROLE_WEIGHT_MATRIX], ROLE_WEIGHTS);
    for (int b = 0; b < ROW_BLOCKS; b++)
        check_block(a, row_blocks[b]);
}

static nnqp_code report_fault(const attempt *a, failure *why)
{
    const char *key = a->culprit->key;
    const char *wanted = key_of_role(a->missing, a->map.convention);
    if (a->fault == NO_SIDE)
        return FAIL_INVALID(why, "%s has no right-hand side: %s%s is missing or empty", key,
                            a->missing == ROLE_ROWS_UPPER ? "l or " : "", wanted);
    if (a->fault == NO_MATRIX)
        return FAIL_INVALID(why, "%s has no matrix: %s is missing or empty", key, wanted);
    if (a->fault == TWO_COSTS)
        return FAIL_INVALID(why,
                            "%s belongs to a quadratic cost and %s to a least-squares one, but a "
                            "problem has one cost",
                            key, a->other->key);
    return FAIL_INVALID(why, "%s and %s give the same part of the problem: keep one", key,
                        a->other->key);
}

static nnqp_code report_ambiguity(const key_map *first, const key_map *second, failure *why)
{
    char meanings[2][MEANING_LENGTH];
    keys_describe(first, meanings[0]);
    keys_describe(second, meanings[1]);
    const char *one = convention_name(first->convention),
               *two = convention_name(second->convention);
    return FAIL_INVALID(why,
                        "the keys are ambiguous: %s reads them as %s; %s as %s. Choose with "
                        "--convention %s or --convention %s",
                        one, meanings[0], two, meanings[1], one, two);
}

/* A convention that owns every key and finds a cost outranks the rest. */
static int rank(const attempt *a)
{
    if (a->fault != SOUND)
        return 0;
    return a->borrowed == 0 && first_of(&a->map, ROLE_HESSIAN, ROLE_FIT) ? 2 : 1;
}

static nnqp_code choose(const attempt *attempts, int count, key_map *out, failure *why)
{
    const attempt *best = attempts;
    for (const attempt *a = attempts; a < attempts + count; a++)
        if (rank(a) > rank(best) || (rank(a) == rank(best) && a->borrowed < best->borrowed))
            best = a;
    if (best->fault != SOUND)
        return report_fault(best, why);
    for (const attempt *a = attempts; a < attempts + count; a++)
        if (rank(a) == rank(best) && memcmp(a->map.at, best->map.at, sizeof a->map.at) != 0)
            return report_ambiguity(&best->map, &a->map, why);
    *out = best->map;
    return NNQP_OK;
}

typedef struct {
    field *given;
    const key_use *use;
} known_key;

/* Read the keys in each convention whose bit is set, and return how many those are. */
static int try_conventions(unsigned which, const known_key *keys, int key_count, attempt *out)
{
    int count = 0;
    for (convention c = 0; c < CONVENTION_COUNT; c++) {
        if (!(which & 1U << c))
            continue;
        attempt *a = &out[count++];
        *a = (attempt){.map.convention = c};
        for (int i = 0; i < key_count; i++)
            take_key(a, keys[i].given, keys[i].use);
        check_whole(a);
    }
    return count;
}

nnqp_code keys_resolve(const field_list *fields, convention forced, key_map *out, failure *why)
{
    const unsigned allowed = forced == CONVENTION_COUNT ? ~0U : 1U << forced;
    unsigned owners = allowed;
    known_key keys[MOST_KEY_USES];
    int key_count = 0;
    for (int i = 0; i < fields->count; i++) {
        field *f = &fields->items[i];
        const key_use *use = key_find(f->key);
        if (!use)
            continue;
        if (fields_find(fields, f->key) != f)
            return FAIL_INVALID(why, "the key %s is given twice", f->key);
        keys[key_count++] = (known_key){f, use};
        owners &= key_owners(use);
    }
    /* Only a convention that owns every key can have the top rank, and usually one does. */
    attempt attempts[CONVENTION_COUNT];
    const int count = try_conventions(owners, keys, key_count, attempts);
    for (int k = 0; k < count; k++)
        if (rank(&attempts[k]) == 2)
            return choose(attempts, count, out, why);
    return choose(attempts, try_conventions(allowed, keys, key_count, attempts), out, why);
}

/* Append `pattern` with its @ replaced by the role's key, if the role is present. */
static void say(char *out, const key_map *map, key_role role, const char *pattern)
{
    if (!map->at[role])
        return;
    size_t length = strlen(out);
    for (; *pattern; pattern++) {
        const char letter[] = {*pattern, '\0'};
        const char *piece = *pattern == '@' ? map->at[role]->key : letter;
        while (*piece && length + 1 < MEANING_LENGTH)
            out[length++] = *piece++;
    }
    out[length] = '\0';
}

void keys_describe(const key_map *map, char out[MEANING_LENGTH])
{
    out[0] = '\0';
    if (!first_of(map, ROLE_HESSIAN, ROLE_FIT))
        snprintf(out, MEANING_LENGTH, "no cost");
    say(out, map, ROLE_HESSIAN, "1/2 x'@x");
    say(out, map, ROLE_FIT, "1/2 |@x");
    say(out, map, ROLE_TARGET, " - @|^2");
    say(out, map, ROLE_LINEAR, out[0] ? " + @'x" : "@'x");
    say(out, map, ROLE_CONSTANT, out[0] ? " + @" : "@");
    say(out, map, ROLE_LASSO, " + @ |x|_1");
    say(out, map, ROLE_SMOOTH, " + @/2 |x''|^2");
    for (int b = 0; b < ROW_BLOCKS; b++) {
        const row_block block = row_blocks[b];
        const bool equal = block.lower == block.upper;
        say(out, map, block.rows, ", ");
        say(out, map, block.lower, equal ? "" : "@ <= ");
        say(out, map, block.rows, "@ x");
        say(out, map, block.upper, equal ? " = @" : " <= @");
    }
    say(out, map, ROLE_LOWER, ", @ <= x");
    say(out, map, ROLE_UPPER, map->at[ROLE_LOWER] ? " <= @" : ", x <= @");
}
