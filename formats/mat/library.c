#include "formats/mat/library.h"

#include "lib/loader.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static matio_library matio;

static void keep_complaint(int level, char *message)
{
    if (level <= (MATIO_LOG_LEVEL_WARNING) && !matio.complaint[0])
        snprintf(matio.complaint, sizeof matio.complaint, "%.*s", (int)strcspn(message, "\n"),
                 message);
}

const char *const matio_files[] = {"libmatio.so.11", "libmatio.so.13", "libmatio.so.14",
                                   "libmatio.so",    "libmatio.dylib", NULL};

static bool load(void)
{
#define SYMBOL(name) {#name, &matio.name},
    const loader_symbol symbols[] = {MATIO_FUNCTIONS(SYMBOL)};
    return loader_bind(matio_files, symbols, sizeof symbols / sizeof *symbols);
}

matio_library *matio_enter(failure *why)
{
    pthread_mutex_lock(&lock);
    if (!matio.Mat_Open && !load()) {
        pthread_mutex_unlock(&lock);
        failure_set(why, NNQP_INVALID, "MAT files need the matio library, which is not installed");
        return NULL;
    }
    matio.Mat_LogInitFunc("nnqp", keep_complaint); /* HDF5 keeps a handler for each thread */
    matio.complaint[0] = '\0';
    return &matio;
}

void matio_leave(void)
{
    pthread_mutex_unlock(&lock);
}
