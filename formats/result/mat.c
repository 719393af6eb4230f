#include "formats/result/mat.h"

#include "formats/json/json.h"
#include "formats/mat/mat.h"
#include "src/problem/problem.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* No object of a result has nearly so many keys. */
enum { MOST_KEYS = 32 };

/* The values under one key, over all the problems so far. */
typedef struct pile {
    char *key;
    bool listed;         /* they stood in a list */
    text_buffer owners;  /* for each value, the index of its problem, as an int */
    text_buffer numbers; /* doubles */
    string_list texts;
    struct pile *members[MOST_KEYS];
    int member_count;

    void *laid_out; /* what this pile's entry points to */
    string_list joined;
} pile;

struct mat_results {
    pile top;
    int count;
};

mat_results *mat_results_create(void)
{
    return calloc(1, sizeof(mat_results));
}

static void pile_empty(pile *p)
{
    for (int k = 0; k < p->member_count; k++) {
        pile_empty(p->members[k]);
        free(p->members[k]);
    }
    free(p->key);
    buffer_free(&p->owners);
    buffer_free(&p->numbers);
    strings_free(&p->texts);
    free(p->laid_out);
    strings_free(&p->joined);
}

void mat_results_free(mat_results *m)
{
    if (m)
        pile_empty(&m->top);
    free(m);
}

static pile *member_named(pile *p, const char *key)
{
    for (int k = 0; k < p->member_count; k++)
        if (strcmp(p->members[k]->key, key) == 0)
            return p->members[k];
    pile *member = p->member_count < MOST_KEYS ? calloc(1, sizeof *member) : NULL;
    if (!member || !(member->key = strdup(key))) {
        free(member);
        return NULL;
    }
    return p->members[p->member_count++] = member;
}

/* A null in a list keeps its place as NaN. Any other null is as good as an absent key. */
static bool pile_add(pile *p, const cJSON *value, int owner, bool listed)
{
    p->listed = p->listed || listed;
    if (cJSON_IsArray(value) || cJSON_IsObject(value)) {
        const bool list = cJSON_IsArray(value);
        for (const cJSON *item = value->child; item; item = item->next) {
            pile *to = list ? p : member_named(p, item->string);
            if (!to || !pile_add(to, item, owner, listed || list))
                return false;
        }
        p->listed = p->listed || list;
        return true;
    }
    if (cJSON_IsNull(value) && !listed)
        return true;
    buffer_add_bytes(&p->owners, &owner, sizeof owner);
    if (cJSON_IsString(value))
        return !p->owners.failed &&
               strings_add(&p->texts, value->valuestring, strlen(value->valuestring));
    double number = NAN;
    if (cJSON_IsBool(value))
        number = cJSON_IsTrue(value);
    else if (cJSON_IsNumber(value))
        number = value->valuedouble;
    buffer_add_bytes(&p->numbers, &number, sizeof number);
    return !p->owners.failed && !p->numbers.failed;
}

nnqp_code mat_results_add(mat_results *m, const char *lines, size_t length, failure *why)
{
    for (size_t at = 0; at < length; at++) {
        const size_t size = strcspn(lines + at, "\n");
        cJSON *document = NULL;
        const nnqp_code code = json_parse(lines + at, size, &document, why);
        if (code != NNQP_OK)
            return code;
        const bool added = pile_add(&m->top, document, m->count++, false);
        cJSON_Delete(document);
        if (!added)
            return FAIL_MEMORY(why);
        at += size;
    }
    return NNQP_OK;
}

/* The number of values from `first` on that belong to `owner`. */
static size_t share_of(const pile *p, size_t first, int owner)
{
    const int *owners = (const int *)p->owners.data;
    size_t end = first;
    while (end < p->owners.length / sizeof(int) && owners[end] == owner)
        end++;
    return end - first;
}

/* Short columns end in NaN. */
static bool lay_out_numbers(pile *p, int problems, entry *out)
{
    size_t height = 0;
    for (size_t owner = 0, at = 0; owner < (size_t)problems; owner++) {
        const size_t share = share_of(p, at, (int)owner);
        height = share > height ? share : height;
        at += share;
    }
    double *values = p->laid_out = vector_filled(height * (size_t)problems, NAN);
    for (size_t owner = 0, at = 0; values && owner < (size_t)problems; owner++) {
        const size_t share = share_of(p, at, (int)owner);
        if (share > 0)
            memcpy(values + owner * height, p->numbers.data + at * sizeof(double),
                   share * sizeof(double));
        at += share;
    }
    *out = entry_columns(p->key, values, (int)height, problems);
    return values != NULL;
}

/* In a batch each problem has one text, so the items of a list become its lines. */
static bool lay_out_texts(pile *p, int problems, entry *out)
{
    if (problems == 1) {
        *out = p->listed ? entry_texts(p->key, (const char *const *)p->texts.items, p->texts.count)
                         : entry_text(p->key, p->texts.items[0]);
        return true;
    }
    text_buffer lines = {0};
    bool fits = true;
    for (size_t owner = 0, at = 0; fits && owner < (size_t)problems; owner++) {
        buffer_clear(&lines);
        for (size_t k = 0, share = share_of(p, at, (int)owner); k < share; k++) {
            buffer_add(&lines, k ? "\n" : "");
            buffer_add(&lines, p->texts.items[at++]);
        }
        fits = !lines.failed && strings_add(&p->joined, lines.data ? lines.data : "", lines.length);
    }
    buffer_free(&lines);
    *out = entry_texts(p->key, (const char *const *)p->joined.items, problems);
    return fits;
}

static bool lay_out_members(pile *p, int problems, entry *out)
{
    entry *members = p->laid_out = calloc((size_t)p->member_count + 1, sizeof *members);
    bool fits = members != NULL;
    for (int k = 0; fits && k < p->member_count; k++) {
        pile *member = p->members[k];
        if (member->member_count > 0)
            fits = lay_out_members(member, problems, members + k);
        else if (member->texts.count > 0)
            fits = lay_out_texts(member, problems, members + k);
        else
            fits = lay_out_numbers(member, problems, members + k);
    }
    *out = entry_records(p->key, members, 1, p->member_count);
    return fits;
}

nnqp_code mat_results_write(mat_results *m, const char *path, failure *why)
{
    entry all;
    if (!lay_out_members(&m->top, m->count, &all))
        return FAIL_MEMORY(why);
    return mat_write(path, all.members, all.columns, why);
}
