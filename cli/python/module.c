/* nnqp._core: the functions that _core.pyi declares. */
#define DEFINES_NUMPY_FUNCTIONS
#include "cli/python/bridge.h"

#include "formats/write.h"

imports imported;

/* For warnings: whether the user calls a function here, or one of the package that calls it. */
enum { DIRECT = 1, WRAPPED };

bool succeeded(nnqp_code code, const char *message)
{
    if (code != NNQP_OK)
        PyErr_Format(code == NNQP_NO_MEMORY ? PyExc_MemoryError : imported.error, "%s",
                     message ? message : "out of memory");
    return code == NNQP_OK;
}

static bool takes(Py_ssize_t count, Py_ssize_t wanted)
{
    if (count != wanted)
        PyErr_SetString(PyExc_TypeError, "give the problem by keywords, as in solve(P=P, q=q)");
    return count == wanted;
}

static bool open_single(session *s, keywords keys, int depth)
{
    return session_open(s, keys, depth) &&
           require(s->source.problem->d_columns == 1,
                   "d has several columns, each a problem: use nnqp.solve_columns");
}

static PyObject *solve(PyObject *Py_UNUSED(module), PyObject *const *given, Py_ssize_t count,
                       PyObject *names)
{
    if (!takes(count, 0))
        return NULL;
    session s;
    PyObject *answer = open_single(&s, (keywords){names, given}, DIRECT) ? session_solve(&s) : NULL;
    session_close(&s);
    return answer;
}

static PyObject *solve_column(session *s, int column)
{
    const nnqp_problem *p = s->source.problem;
    const double *d = p->d + (size_t)column * (size_t)p->C.rows;
    const nnqp_code code = column > 0 ? nnqp_update(s->solver, NNQP_D, d, p->C.rows) : NNQP_OK;
    const bool ready = succeeded(code, nnqp_message(s->solver)) && PyErr_CheckSignals() == 0;
    return ready ? session_solve(s) : NULL;
}

static PyObject *solve_columns(PyObject *Py_UNUSED(module), PyObject *const *given,
                               Py_ssize_t count, PyObject *names)
{
    if (!takes(count, 0))
        return NULL;
    session s;
    PyObject *answers = session_open(&s, (keywords){names, given}, WRAPPED) ? PyList_New(0) : NULL;
    for (int k = 0; answers && k < s.source.problem->d_columns; k++)
        answers = list_with(answers, solve_column(&s, k));
    session_close(&s);
    return answers;
}

static void free_session(PyObject *handle)
{
    session *s = PyCapsule_GetPointer(handle, NULL);
    session_close(s);
    free(s);
}

static PyObject *create(PyObject *Py_UNUSED(module), PyObject *const *given, Py_ssize_t count,
                        PyObject *names)
{
    if (!takes(count, 0))
        return NULL;
    session *s = malloc(sizeof *s);
    if (!s)
        return PyErr_NoMemory();
    PyObject *handle = open_single(s, (keywords){names, given}, WRAPPED)
                           ? PyCapsule_New(s, NULL, free_session)
                           : NULL;
    if (!handle) {
        session_close(s);
        free(s);
    }
    return handle;
}

/* Any call may let another thread run, and a solver is for one at a time. */
static session *claim(PyObject *handle)
{
    session *s = PyCapsule_GetPointer(handle, NULL);
    if (s && s->busy)
        return (void *)PyErr_Format(PyExc_RuntimeError, "the solver is in use by another call");
    if (s)
        s->busy = true;
    return s;
}

static PyObject *run_solver(PyObject *Py_UNUSED(module), PyObject *handle)
{
    session *s = claim(handle);
    if (!s)
        return NULL;
    PyObject *answer = session_solve(s);
    s->busy = false;
    return answer;
}

static PyObject *change(PyObject *const *given, Py_ssize_t count, PyObject *names,
                        bool (*how)(session *, keywords))
{
    session *s = takes(count, 1) ? claim(given[0]) : NULL;
    if (!s)
        return NULL;
    const bool ok = how(s, (keywords){names, given + 1});
    s->busy = false;
    return ok ? Py_NewRef(Py_None) : NULL;
}

static PyObject *update_keys(PyObject *Py_UNUSED(module), PyObject *const *given, Py_ssize_t count,
                             PyObject *names)
{
    return change(given, count, names, session_update);
}

static PyObject *warm_start(PyObject *Py_UNUSED(module), PyObject *const *given, Py_ssize_t count,
                            PyObject *names)
{
    return change(given, count, names, session_warm_start);
}

static nnqp_code keep_entries(const entry *entries, int count, void *dict, failure *Py_UNUSED(why))
{
    *(PyObject **)dict = entries_object(entries, count);
    return NNQP_OK;
}

static PyObject *read_file(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    const char *path;
    read_options options = {0};
    int intercept;
    if (!PyArg_ParseTuple(arguments, "yzzp", &path, &options.convention, &options.response,
                          &intercept))
        return NULL;
    options.intercept = intercept;
    failure why;
    read_settings *settings;
    reading file = {0};
    PyThreadState *paused = PyEval_SaveThread();
    nnqp_code code = read_settings_create(&settings, &options, &why);
    if (code == NNQP_OK)
        code = read_problem(path, settings, &file, &why);
    PyEval_RestoreThread(paused);
    PyObject *keys = NULL;
    if (succeeded(code, why.message) && warn_about(file.problem, WRAPPED))
        succeeded(problem_with_entries(file.problem, keep_entries, &keys, &why), why.message);
    reading_free(&file);
    read_settings_free(settings);
    return keys;
}

static PyObject *write_file(PyObject *Py_UNUSED(module), PyObject *const *given, Py_ssize_t count,
                            PyObject *names)
{
    char *path;
    PyObject *answer = NULL;
    if (!takes(count, 1) || PyBytes_AsStringAndSize(given[0], &path, NULL) != 0)
        return NULL;
    session s;
    text_buffer notes = {0};
    if (session_open(&s, (keywords){names, given + 1}, WRAPPED)) {
        failure why;
        PyThreadState *paused = PyEval_SaveThread();
        const nnqp_code code = write_problem(s.source.problem, path, &notes, &why);
        PyEval_RestoreThread(paused);
        if (succeeded(code, why.message))
            answer = text_object(notes.length > 0 ? notes.data : "");
    }
    buffer_free(&notes);
    session_close(&s);
    return answer;
}

static bool import(PyObject **out, const char *module_name, const char *name)
{
    PyObject *module = PyImport_ImportModule(module_name);
    *out = module ? PyObject_GetAttrString(module, name) : NULL;
    Py_XDECREF(module);
    return *out != NULL;
}

static bool import_all(void)
{
    bool ok = _import_array() == 0 && import(&imported.error, "nnqp._values", "Error") &&
              import(&imported.plain, "nnqp._values", "plain") &&
              import(&imported.matrix, "nnqp._values", "matrix") &&
              import(&imported.result, "nnqp._result", "Result");
    static const char *const slots[RESULT_SLOTS] = {"status",    "x",           "y",       "z",
                                                    "objective", "certificate", "_details"};
    for (int k = 0; ok && k < RESULT_SLOTS; k++) {
        imported.slots[k] = PyObject_GetAttrString(imported.result, slots[k]);
        ok = imported.slots[k] != NULL;
    }
    for (nnqp_status status = 0; ok && status <= NNQP_UNSOLVED; status++) {
        imported.statuses[status] = PyUnicode_InternFromString(nnqp_status_name(status));
        ok = imported.statuses[status] != NULL;
    }
    return ok;
}

#define WITH_KEYWORDS(function) \
    (PyCFunction)(void (*)(void))(function), METH_FASTCALL | METH_KEYWORDS

static PyMethodDef functions[] = {
    {"solve", WITH_KEYWORDS(solve),
     "solve(**keys)\n--\n\n"
     "Solve one problem, as in solve(C=C, d=d, lb=0). An infeasible one is no error."},
    {"solve_columns", WITH_KEYWORDS(solve_columns), NULL},
    {"create", WITH_KEYWORDS(create), NULL},
    {"run", run_solver, METH_O, NULL},
    {"update", WITH_KEYWORDS(update_keys), NULL},
    {"warm_start", WITH_KEYWORDS(warm_start), NULL},
    {"describe", describe_details, METH_O, NULL},
    {"read", read_file, METH_VARARGS, NULL},
    {"write", WITH_KEYWORDS(write_file), NULL},
    {0}};

PyMODINIT_FUNC PyInit__core(void);
PyMODINIT_FUNC PyInit__core(void)
{
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "nnqp._core", .m_size = -1,
                                     .m_methods = functions};
    if (!import_all())
        return NULL;
    PyObject *module = PyModule_Create(&definition);
    PyObject *null = module ? PyFloat_FromDouble(null_number()) : NULL;
    if (module && (PyModule_AddObjectRef(module, "NULL", null) != 0 ||
                   PyModule_AddStringConstant(module, "VERSION", nnqp_version()) != 0))
        Py_CLEAR(module);
    Py_XDECREF(null);
    return module;
}
