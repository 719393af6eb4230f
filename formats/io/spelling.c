#include "formats/io/spelling.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>

enum { LONGEST_WORD = 32 };

int spelling_distance(const char *typed, const char *known)
{
    const int length = (int)strnlen(known, LONGEST_WORD);
    int costs[LONGEST_WORD + 1];
    for (int j = 0; j <= LONGEST_WORD; j++)
        costs[j] = j * EDIT_COST;
    for (int i = 0; i < LONGEST_WORD && typed[i]; i++) {
        int diagonal = costs[0];
        costs[0] += EDIT_COST;
        for (int j = 1; j <= length; j++) {
            const unsigned char a = (unsigned char)typed[i], b = (unsigned char)known[j - 1];
            const int swap = diagonal + (a == b ? 0 : tolower(a) == tolower(b) ? 1 : EDIT_COST);
            const int gap = (costs[j] < costs[j - 1] ? costs[j] : costs[j - 1]) + EDIT_COST;
            diagonal = costs[j];
            costs[j] = swap < gap ? swap : gap;
        }
    }
    return costs[length];
}

bool spelling_is_near(const char *typed, const char *known)
{
    /* One edit for every three letters of the longer word, and any changes of case. */
    const size_t a = strlen(typed), b = strlen(known);
    const int edits = (int)((a > b ? a : b) < LONGEST_WORD ? (a > b ? a : b) : LONGEST_WORD) / 3;
    return strcasecmp(typed, known) == 0 ||
           spelling_distance(typed, known) < (edits + 1) * EDIT_COST;
}

const char *nearest_name(span typed, char *const *names, int count)
{
    char word[LONGEST_WORD + 1], start[LONGEST_WORD + 1];
    snprintf(word, sizeof word, "%.*s", SHOWN(typed));
    const bool prefix = typed.at < typed.end && typed.end[-1] == '*';
    const int compared = prefix ? (int)strlen(word) - 1 : LONGEST_WORD;
    const char *nearest = NULL;
    int least = INT_MAX;
    for (int j = 0; j < count; j++) {
        snprintf(start, sizeof start, "%.*s", compared, names[j]);
        const int distance = spelling_distance(word, start);
        if (distance < least) {
            least = distance;
            nearest = names[j];
        }
    }
    return nearest;
}

bool is_pattern(span text)
{
    return memchr(text.at, '*', span_length(text)) || memchr(text.at, '?', span_length(text));
}

static const char *next_character(const char *utf8)
{
    do
        utf8++;
    while ((*utf8 & 0xC0) == 0x80);
    return utf8;
}

/* After a mismatch only the last * need take one character more, so the work is bounded by the
 * product of the two lengths. */
bool pattern_matches(span pattern, const char *name)
{
    const char *at = pattern.at, *after_star = NULL, *resume = NULL;
    while (*name) {
        if (at < pattern.end && *at == '*') {
            after_star = ++at;
            resume = name;
        } else if (at < pattern.end && (*at == '?' || *at == *name)) {
            name = *at++ == '?' ? next_character(name) : name + 1;
        } else if (after_star) {
            at = after_star;
            name = resume = next_character(resume);
        } else {
            return false;
        }
    }
    while (at < pattern.end && *at == '*')
        at++;
    return at == pattern.end;
}
