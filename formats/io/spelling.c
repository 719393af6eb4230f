#include "formats/io/spelling.h"

#include <ctype.h>
#include <string.h>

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
