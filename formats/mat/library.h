/* matio, loaded on need. It keeps global state, so it is used only between enter and leave. */
#ifndef FORMATS_MAT_LIBRARY_H
#define FORMATS_MAT_LIBRARY_H

#include "src/problem/failure.h"

#include <matio.h>

#define MATIO_FUNCTIONS(X)        \
    X(Mat_LogInitFunc)            \
    X(Mat_Open)                   \
    X(Mat_CreateVer)              \
    X(Mat_Close)                  \
    X(Mat_VarReadNextInfo)        \
    X(Mat_VarReadDataAll)         \
    X(Mat_VarGetNumberOfFields)   \
    X(Mat_VarGetStructFieldnames) \
    X(Mat_VarCreate) X(Mat_VarCreateStruct) X(Mat_VarWrite) X(Mat_VarFree)

typedef struct {
#define DECLARE_POINTER(name) __typeof__(name) *(name);
    MATIO_FUNCTIONS(DECLARE_POINTER)
#undef DECLARE_POINTER
    char complaint[FAILURE_LENGTH / 4]; /* the first line logged since it was last emptied */
} matio_library;

/* What the library may be called, for loader_bind. */
extern const char *const matio_files[];

/* Takes the lock. NULL, without the lock, if matio is not installed. */
matio_library *matio_enter(failure *why);
void matio_leave(void);

#endif
