/* Heavy libraries, such as matio, take longer to load than a small problem takes to solve, so
 * they are loaded here, when first needed, and never linked. */
#ifndef LIB_LOADER_H
#define LIB_LOADER_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *name;
    void *slot; /* the address of the function pointer to fill */
} loader_symbol;

/* Fill every slot from the first library of the NULL-ended list that has all the symbols.
 * The library stays loaded. Returns false, with every slot NULL, if there is none. */
bool loader_bind(const char *const *libraries, const loader_symbol *symbols, size_t count);

#endif
