#include "lib/loader.h"

#include <dlfcn.h>
#include <string.h>

static bool bind_all(void *library, const loader_symbol *symbols, size_t count)
{
    bool complete = true;
    for (size_t i = 0; i < count; i++) {
        void *address = library ? dlsym(library, symbols[i].name) : NULL;
        memcpy(symbols[i].slot, &address, sizeof address);
        complete = complete && address;
    }
    return complete;
}

bool loader_bind(const char *const *libraries, const loader_symbol *symbols, size_t count)
{
    for (; *libraries; libraries++) {
        void *library = dlopen(*libraries, RTLD_LAZY | RTLD_LOCAL);
        if (library && bind_all(library, symbols, count))
            return true;
        if (library)
            dlclose(library);
    }
    bind_all(NULL, symbols, count);
    return false;
}
