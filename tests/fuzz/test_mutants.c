/* Every fuzz target on its seeds and on seeded mutants of them. The search by coverage is
 * `./dev fuzz`; this is its quick and repeatable part, which CI runs under the sanitizers. */
#include "formats/io/input.h"
#include "tests/fuzz/targets.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>

enum { MUTANTS = 2000, MOST_EDITS = 3, LONGEST_RUN = 16 };

/* Replace a run of bytes by nothing, by one byte, or by a run from elsewhere in the text. */
static void edit(rng *r, text_buffer *text)
{
    const int length = (int)text->length;
    const int at = random_below(r, length + 1), from = random_below(r, length + 1);
    const int kind = random_below(r, 4);
    const int removed = kind < 2 ? 1 : random_below(r, LONGEST_RUN);
    const int added = kind == 0 ? 1 : kind == 2 ? random_below(r, LONGEST_RUN) : 0;
    text_buffer edited = {0};
    buffer_add_bytes(&edited, text->data, at);
    if (kind == 1)
        buffer_add_char(&edited, (char)random_below(r, 256));
    buffer_add_bytes(&edited, text->data + from, from + added < length ? added : length - from);
    if (at + removed < length)
        buffer_add_bytes(&edited, text->data + at + removed, length - at - removed);
    cr_assert(!edited.failed);
    buffer_free(text);
    *text = edited;
}

/* In a block of its own size, so that a read past the end is seen. */
static void run_on_copy(fuzz_target *target, const char *bytes, size_t length)
{
    char *copy = malloc(length ? length : 1);
    cr_assert(copy);
    memcpy(copy, bytes, length);
    target((span){copy, copy + length});
    free(copy);
}

static void run_mutants(fuzz_target *target, const char *name)
{
    char pattern[4096];
    snprintf(pattern, sizeof pattern, "%s/%s/*", getenv("SEEDS"), name);
    glob_t seeds;
    cr_assert(glob(pattern, 0, NULL, &seeds) == 0, "no seeds in %s", pattern);
    rng r = {1};
    for (size_t k = 0; k < seeds.gl_pathc; k++) {
        text_buffer seed = {0};
        cr_assert(input_read_whole(seeds.gl_pathv[k], &seed, NULL) == NNQP_OK);
        run_on_copy(target, seed.data, seed.length);
        for (size_t trial = 0; trial < MUTANTS / seeds.gl_pathc; trial++) {
            text_buffer mutant = {0};
            buffer_add_bytes(&mutant, seed.data, seed.length);
            for (int edits = 1 + random_below(&r, MOST_EDITS); edits > 0; edits--)
                edit(&r, &mutant);
            const bool cut_short = random_below(&r, 8) == 0;
            const int length = (int)mutant.length;
            run_on_copy(target, mutant.data, cut_short ? random_below(&r, length + 1) : length);
            buffer_free(&mutant);
        }
        buffer_free(&seed);
    }
    globfree(&seeds);
}

#define MUTANTS_OF(name)                 \
    Test(mutants, name)                  \
    {                                    \
        run_mutants(fuzz_##name, #name); \
    }

MUTANTS_OF(constraints)
MUTANTS_OF(fit)
MUTANTS_OF(json)
MUTANTS_OF(lp)
MUTANTS_OF(market)
MUTANTS_OF(mat)
MUTANTS_OF(mps)
MUTANTS_OF(numpy)
MUTANTS_OF(octave)
MUTANTS_OF(parts)
MUTANTS_OF(table)
MUTANTS_OF(workbook)
