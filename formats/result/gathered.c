#include "formats/result/gathered.h"

#include "formats/json/json.h"
#include "formats/mat/mat.h"
#include "formats/numpy/numpy.h"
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
    text_buffer shares;  /* for each problem so far, how many values it has, as an int */
    text_buffer numbers; /* doubles */
    string_list texts;
    struct pile *members[MOST_KEYS];
    int member_count;

    void *laid_out; /* what this pile's entry points to */
    string_list joined;
} pile;

struct gathered {
    result_format format;
    pile top;
    int count;
};

gathered *gathered_create(result_format format)
{
    gathered *g = calloc(1, sizeof *g);
    if (g)
        g->format = format;
    return g;
}

static void pile_empty(pile *p)
{
    for (int k = 0; k < p->member_count; k++) {
        pile_empty(p->members[k]);
        free(p->members[k]);
    }
    free(p->key);
    buffer_free(&p->shares);
    buffer_free(&p->numbers);
    strings_free(&p->texts);
    free(p->laid_out);
    strings_free(&p->joined);
}

void gathered_free(gathered *g)
{
    if (g)
        pile_empty(&g->top);
    free(g);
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

static bool add_to_share(pile *p, int owner, int count)
{
    while (!p->shares.failed && p->shares.length <= (size_t)owner * sizeof(int))
        buffer_add_bytes(&p->shares, &(int){0}, sizeof(int));
    if (!p->shares.failed)
        ((int *)p->shares.data)[owner] += count;
    return !p->shares.failed;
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
    if (!add_to_share(p, owner, 1))
        return false;
    if (cJSON_IsString(value))
        return strings_add(&p->texts, value->valuestring, strlen(value->valuestring));
    double number = NAN;
    if (cJSON_IsBool(value))
        number = cJSON_IsTrue(value);
    else if (cJSON_IsNumber(value))
        number = value->valuedouble;
    buffer_add_bytes(&p->numbers, &number, sizeof number);
    return !p->numbers.failed;
}

static nnqp_code add_lines(gathered *g, const char *lines, size_t length, failure *why)
{
    for (size_t at = 0; at < length; at++) {
        const size_t size = span_length(span_next_line(&(span){lines + at, lines + length}));
        cJSON *document = NULL;
        const nnqp_code code = json_parse(lines + at, size, &document, why);
        if (code != NNQP_OK)
            return code;
        const bool added = pile_add(&g->top, document, g->count++, false);
        cJSON_Delete(document);
        if (!added)
            return FAIL_MEMORY(why);
        at += size;
    }
    return NNQP_OK;
}

static nnqp_code add_vectors(gathered *g, const char *at, const char *end, failure *why)
{
    for (int count; at < end; at += (size_t)count * sizeof(double)) {
        const size_t left = (size_t)(end - at);
        if (left >= sizeof count)
            memcpy(&count, at, sizeof count);
        if (left < sizeof count || (size_t)count > (left - sizeof count) / sizeof(double))
            return FAIL_INVALID(why, "a kept result is damaged");
        at += sizeof count;
        buffer_add_bytes(&g->top.numbers, at, (size_t)count * sizeof(double));
        if (!add_to_share(&g->top, g->count++, count) || g->top.numbers.failed)
            return FAIL_MEMORY(why);
    }
    return NNQP_OK;
}

nnqp_code gathered_add(gathered *g, const char *results, size_t length, failure *why)
{
    return g->format == RESULT_NPY ? add_vectors(g, results, results + length, why)
                                   : add_lines(g, results, length, why);
}

static size_t share_of(const pile *p, size_t owner)
{
    return owner < p->shares.length / sizeof(int) ? (size_t)((const int *)p->shares.data)[owner]
                                                  : 0;
}

/* Short columns end in NaN. */
static bool lay_out_numbers(pile *p, int problems, entry *out)
{
    size_t height = 0;
    for (size_t owner = 0; owner < (size_t)problems; owner++)
        height = share_of(p, owner) > height ? share_of(p, owner) : height;
    double *values = p->laid_out = vector_filled(height * (size_t)problems, NAN);
    for (size_t owner = 0, at = 0; values && owner < (size_t)problems; owner++) {
        const size_t share = share_of(p, owner);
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
        for (size_t k = 0, share = share_of(p, owner); k < share; k++) {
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

/* In NumPy what each problem has just one of is a scalar, or in a batch a vector. */
static entry as_array(const pile *p, entry e)
{
    if (e.kind != ENTRY_VECTOR || p->listed)
        return e;
    if (e.count == 0)
        return entry_vector(e.key, e.vector, 0);
    return e.columns == 1 ? entry_number(e.key, e.vector[0])
                          : entry_vector(e.key, e.vector, e.columns);
}

/* Append the entries under `group`, with their paths for keys. */
static bool flatten(const pile *p, const entry *group, const char *prefix, text_buffer *entries,
                    string_list *keys)
{
    text_buffer key = {0};
    bool fits = true;
    for (int k = 0; fits && k < p->member_count; k++) {
        entry e = as_array(p->members[k], group->members[k]);
        buffer_clear(&key);
        buffer_printf(&key, "%s%s%s", prefix, prefix[0] ? "." : "", e.key);
        if (key.failed || !strings_add(keys, key.data, key.length)) {
            fits = false;
        } else if (e.kind == ENTRY_RECORDS) {
            fits = flatten(p->members[k], &e, key.data, entries, keys);
        } else {
            e.key = keys->items[keys->count - 1];
            buffer_add_bytes(entries, &e, sizeof e);
        }
    }
    buffer_free(&key);
    return fits && !entries->failed;
}

static bool encode_numpy(gathered *g, const entry *all, text_buffer *bytes)
{
    if (g->format == RESULT_NPY) {
        npy_write_entry(all, bytes);
        return !bytes->failed;
    }
    text_buffer entries = {0}, notes = {0};
    string_list keys = {0};
    const bool fits = flatten(&g->top, all, "", &entries, &keys);
    if (fits)
        npz_write_entries((const entry *)entries.data, (int)(entries.length / sizeof(entry)), bytes,
                          &notes);
    buffer_free(&entries);
    buffer_free(&notes);
    strings_free(&keys);
    return fits && !bytes->failed;
}

nnqp_code gathered_write(gathered *g, output_file *out, failure *why)
{
    entry all;
    bool fits =
        (g->format == RESULT_NPY ? lay_out_numbers : lay_out_members)(&g->top, g->count, &all);
    if (fits && g->format == RESULT_MAT)
        return mat_write_to(out, all.members, all.columns, why);
    text_buffer bytes = {0};
    fits = fits && encode_numpy(g, &all, &bytes);
    if (fits)
        fwrite(bytes.data, 1, bytes.length, out->stream);
    else
        output_discard(out);
    buffer_free(&bytes);
    return fits ? output_commit(out, why) : FAIL_MEMORY(why);
}
