/* The C half of the Python package. A function that returns NULL or false has raised. */
#ifndef CLI_PYTHON_BRIDGE_H
#define CLI_PYTHON_BRIDGE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#define NPY_NO_DEPRECATED_API NPY_1_7_API_VERSION
#define PY_ARRAY_UNIQUE_SYMBOL numpy_functions
#ifndef DEFINES_NUMPY_FUNCTIONS
#define NO_IMPORT_ARRAY
#endif
#include <numpy/arrayobject.h>

#include "formats/keys/entry.h"
#include "formats/keys/fields.h"
#include "formats/update.h"

enum { RESULT_SLOTS = 7 };

/* Found once, when the module is imported. */
typedef struct {
    PyObject *error, *plain, *matrix;       /* of nnqp._values */
    PyObject *result, *slots[RESULT_SLOTS]; /* nnqp.Result, and its descriptors */
    PyObject *statuses[NNQP_UNSOLVED + 1];
} imports;

extern imports imported;

/* The keyword arguments of a call, as Python passes them: with no dict, which costs time. */
typedef struct {
    PyObject *names; /* a tuple, or NULL if there are none */
    PyObject *const *values;
} keywords;

static inline Py_ssize_t keyword_count(keywords keys)
{
    return keys.names ? PyTuple_GET_SIZE(keys.names) : 0;
}

/* Whether `code` is NNQP_OK. If not, raise nnqp.Error with the message, or MemoryError. */
bool succeeded(nnqp_code code, const char *message);

static inline bool require(bool holds, const char *message)
{
    return succeeded(holds ? NNQP_OK : NNQP_INVALID, message);
}

/* fields.c: append a keyword argument to a list, as a reader does with a key of a file. */
bool fields_add_object(field_list *list, PyObject *key, PyObject *value);

/* objects.c */
PyObject *list_with(PyObject *list, PyObject *item); /* takes both; returns the longer list */
PyObject *text_object(const char *text);
PyObject *entries_object(const entry *entries, int count);
PyObject *result_object(const nnqp_solver *solver);
PyObject *describe_details(PyObject *module, PyObject *capsule);

/* session.c: a problem with its solver. `keys` are the problem's, and options. */
typedef struct {
    reading source;
    nnqp_solver *solver;
    updater *updates;      /* NULL until the first update */
    PyThreadState *paused; /* while the lock is released */
    double next_look;      /* when to look for a signal, in seconds of the solve */
    bool busy, interrupted;
    int depth; /* of the user's frame, for warnings: 1 if it called C itself */
} session;

/* Close it even if it failed to open. It must not move in between. */
bool session_open(session *s, keywords keys, int depth);
void session_close(session *s);

bool session_update(session *s, keywords keys);
bool session_warm_start(session *s, keywords parts); /* x, y and z, in that order */
PyObject *session_solve(session *s);

/* Pass a problem's warnings to Python's. */
bool warn_about(const nnqp_problem *problem, int depth);

#endif
