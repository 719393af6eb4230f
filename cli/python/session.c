/* From keyword arguments to a solver, and solving with the interpreter's lock released. */
#include "cli/python/bridge.h"

#include "formats/settings.h"
#include "src/api/options.h"
#include "src/api/solver.h"

/* Seconds between looks for Ctrl-C. Each takes the lock, which may cost 5 ms when others run. */
#define LOOK_INTERVAL 0.1

/* With fewer variables and rows than this, a solve ends long before the first look. */
enum { WORTH_WATCHING = 100 };

enum { SHORTEST_OPTION = sizeof "form" - 1 };

/* Keyword arguments, sorted. The objects are borrowed, and NULL where absent. */
typedef struct {
    field_list fields;
    PyObject *options[SOLVER_OPTIONS];
    PyObject *convention, *subject_to;
} arguments;

static PyObject **option_slot(arguments *a, const char *name)
{
    for (int option = 0; option < SOLVER_OPTIONS; option++)
        if (strcmp(name, option_name(option)) == 0)
            return &a->options[option];
    return strcmp(name, "convention") == 0   ? &a->convention
           : strcmp(name, "subject_to") == 0 ? &a->subject_to
                                             : NULL;
}

/* The notes of scipy.io.loadmat, such as __header__, are passed over. */
static bool sort_arguments(keywords keys, arguments *a)
{
    for (Py_ssize_t k = 0; k < keyword_count(keys); k++) {
        PyObject *key = PyTuple_GET_ITEM(keys.names, k), *value = keys.values[k];
        Py_ssize_t length;
        const char *name = PyUnicode_AsUTF8AndSize(key, &length);
        if (!name)
            return false;
        PyObject **slot = length >= SHORTEST_OPTION ? option_slot(a, name) : NULL;
        if (slot)
            *slot = value == Py_None ? NULL : value;
        else if ((name[0] != '_' || name[1] != '_') && !fields_add_object(&a->fields, key, value))
            return false;
    }
    return true;
}

/* A file may hold other things beside a problem, but in a call an unknown key is a slip. */
static bool knows_every_key(const field_list *fields)
{
    char hint[HINT_LENGTH];
    for (const field *f = fields->items; f < fields->items + fields->count; f++)
        if (!key_find(f->key)) {
            PyErr_Format(imported.error, "unknown key \"%s\"%s", f->key, key_hint(f->key, hint));
            return false;
        }
    return true;
}

static bool set_option(nnqp_solver *solver, nnqp_option option, PyObject *value)
{
    if (option < NNQP_FORM) {
        const double number = PyFloat_AsDouble(value);
        if (!PyErr_Occurred())
            return succeeded(nnqp_set_option(solver, option, number), nnqp_message(solver));
    }
    for (int k = 0; PyUnicode_Check(value) && option_choice(option, k); k++)
        if (PyUnicode_CompareWithASCIIString(value, option_choice(option, k)) == 0)
            return succeeded(nnqp_set_option(solver, option, k), nnqp_message(solver));
    PyErr_Clear();
    PyErr_Format(imported.error, "%s cannot be %R", option_name(option), value);
    return false;
}

static bool set_options(nnqp_solver *solver, const arguments *a)
{
    for (int option = 0; option < SOLVER_OPTIONS; option++)
        if (a->options[option] && !set_option(solver, option, a->options[option]))
            return false;
    return true;
}

static bool warn(const char *text, int depth)
{
    return PyErr_WarnFormat(PyExc_UserWarning, depth, "%s", text) == 0;
}

bool warn_about(const nnqp_problem *problem, int depth)
{
    for (int k = 0; k < problem->warning_count; k++)
        if (!warn(problem->warnings[k], depth))
            return false;
    return true;
}

/* `texts` gets the constraints. It and the arguments must outlive the settings. */
static bool make_settings(const arguments *a, field_list *texts, read_settings **out)
{
    read_options options = {0};
    if (a->convention) {
        options.convention = PyUnicode_AsUTF8(a->convention);
        if (!options.convention || convention_named(options.convention) == CONVENTION_COUNT) {
            PyErr_Clear();
            PyErr_Format(imported.error, "convention is %R, not one of %s", a->convention,
                         convention_list);
            return false;
        }
    }
    if (a->subject_to) {
        PyObject *key = PyUnicode_FromString("subject_to");
        const bool taken = key && fields_add_object(texts, key, a->subject_to);
        Py_XDECREF(key);
        if (!taken ||
            !require(texts->items->kind == FIELD_TEXTS || texts->items->kind == FIELD_EMPTY,
                     "subject_to must be a text, or a list of them"))
            return false;
        options.constraints = (const char *const *)texts->items->texts.items;
        options.constraint_count = texts->items->texts.count;
    }
    failure why;
    return succeeded(read_settings_create(out, &options, &why), why.message);
}

/* The key marks a column that is there already, where a caller may expect it to add one. */
static bool has_its_intercept(const nnqp_problem *p)
{
    for (int i = 1; p->intercept && i < p->C.rows; i++)
        if (matrix_entry(&p->C, i, 0) != matrix_entry(&p->C, 0, 0))
            return false;
    return true;
}

static bool assemble(arguments *a, reading *out)
{
    read_settings *asked = NULL;
    field_list texts = {0};
    failure why;
    const bool ok = (!(a->convention || a->subject_to) || make_settings(a, &texts, &asked)) &&
                    succeeded(assemble_problem(&a->fields, settings_amendments(asked),
                                               &out->problem, &out->keys, &why),
                              why.message);
    read_settings_free(asked);
    fields_free(&texts);
    return ok && (out->problem->warning_count == 0 || knows_every_key(&a->fields)) &&
           (has_its_intercept(out->problem) ||
            succeeded(problem_warn(out->problem,
                                   "intercept adds no column, and the first of C is not constant")
                          ? NNQP_OK
                          : NNQP_NO_MEMORY,
                      NULL));
}

static bool look_for_signal(const progress *now, void *context)
{
    session *s = context;
    if (now->seconds >= s->next_look && !s->interrupted) {
        s->next_look = now->seconds + LOOK_INTERVAL;
        PyEval_RestoreThread(s->paused);
        s->interrupted = PyErr_CheckSignals() != 0;
        s->paused = PyEval_SaveThread();
    }
    return s->interrupted;
}

static bool create_solver(session *s)
{
    s->solver = nnqp_solver_create(s->source.problem);
    if (!s->solver)
        return succeeded(NNQP_NO_MEMORY, NULL);
    const nnqp_problem *p = s->source.problem;
    if (p->n + (double)p->A.rows + p->C.rows < WORTH_WATCHING)
        return true;
    settings watched = settings_default();
    watched.observe = look_for_signal;
    watched.observer_context = s;
    solver_configure(s->solver, &watched);
    return true;
}

bool session_open(session *s, keywords keys, int depth)
{
    *s = (session){.depth = depth};
    arguments a = {0};
    const bool assembled = sort_arguments(keys, &a) && assemble(&a, &s->source);
    fields_free(&a.fields);
    return assembled && warn_about(s->source.problem, depth) && create_solver(s) &&
           set_options(s->solver, &a);
}

void session_close(session *s)
{
    updater_free(s->updates);
    nnqp_solver_free(s->solver);
    reading_free(&s->source);
}

static bool update_data(session *s, field_list *fields)
{
    if (!s->updates)
        s->updates = updater_create(&s->source);
    failure why;
    update changes;
    nnqp_code code =
        s->updates ? updater_take(s->updates, fields, &changes, &why) : FAIL_MEMORY(&why);
    if (code == NNQP_OK)
        code = update_apply(&changes, s->solver, &why);
    return succeeded(code, why.message);
}

bool session_update(session *s, keywords keys)
{
    arguments a = {0};
    const bool ok =
        sort_arguments(keys, &a) &&
        require(!a.convention && !a.subject_to, "convention and subject_to cannot change") &&
        set_options(s->solver, &a) && update_data(s, &a.fields);
    fields_free(&a.fields);
    return ok;
}

static bool check_start(const field *f, int length)
{
    if (f->kind == FIELD_EMPTY ||
        (f->kind == FIELD_NUMBERS && !f->numbers.start && field_length(f) == length))
        return true;
    PyErr_Format(imported.error, "%s must be a vector of %d numbers", f->key, length);
    return false;
}

bool session_warm_start(session *s, keywords parts)
{
    const nnqp_problem *p = s->source.problem;
    const int lengths[] = {p->n, p->A.rows, p->n};
    const double *starts[] = {NULL, NULL, NULL};
    field_list fields = {0};
    bool ok = true;
    for (int k = 0; ok && k < 3 && k < keyword_count(parts); k++) {
        ok = fields_add_object(&fields, PyTuple_GET_ITEM(parts.names, k), parts.values[k]) &&
             check_start(&fields.items[k], lengths[k]);
        starts[k] = ok ? fields.items[k].numbers.values : NULL;
    }
    ok = ok && succeeded(nnqp_warm_start(s->solver, starts[0], starts[1], starts[2]),
                         nnqp_message(s->solver));
    fields_free(&fields);
    return ok;
}

PyObject *session_solve(session *s)
{
    s->next_look = LOOK_INTERVAL;
    s->interrupted = false;
    s->paused = PyEval_SaveThread();
    const nnqp_code code = nnqp_solve(s->solver);
    PyEval_RestoreThread(s->paused);
    const char *warning = solver_result(s->solver)->warning;
    if (s->interrupted || !succeeded(code, nnqp_message(s->solver)) ||
        (warning && !warn(warning, s->depth)))
        return NULL;
    return result_object(s->solver);
}
