/* Problems and results as Python objects. They own copies, so they outlive any solver. */
#include "cli/python/bridge.h"

#include "src/api/solver.h"

PyObject *text_object(const char *text)
{
    return text ? PyUnicode_DecodeUTF8(text, (Py_ssize_t)strlen(text), "replace")
                : Py_NewRef(Py_None);
}

static PyObject *array_object(const double *values, size_t count)
{
    PyObject *array = PyArray_SimpleNew(1, &(npy_intp){(npy_intp)count}, NPY_DOUBLE);
    if (array && count > 0)
        memcpy(PyArray_DATA((PyArrayObject *)array), values, count * sizeof *values);
    return array;
}

static PyObject *matrix_object(const matrix *a)
{
    if (!a->start)
        return PyObject_CallFunction(imported.matrix, "iiN", a->rows, a->cols,
                                     array_object(a->values, matrix_stored(a)));
    const int first = a->start[0];
    const Py_ssize_t count = a->start[a->rows] - first, width = sizeof(int);
    return PyObject_CallFunction(imported.matrix, "iiNy#y#", a->rows, a->cols,
                                 array_object(a->values + first, (size_t)count), a->start,
                                 (a->rows + 1) * width, a->index + first, count * width);
}

static PyObject *vector_object(const entry *e)
{
    if (e->columns == 1)
        return array_object(e->vector, (size_t)e->count);
    PyObject *by_rows = matrix_object(
        &(matrix){.rows = e->columns, .cols = e->count, .values = (double *)e->vector});
    PyObject *by_columns = by_rows ? PyObject_GetAttrString(by_rows, "T") : NULL;
    Py_XDECREF(by_rows);
    return by_columns;
}

PyObject *list_with(PyObject *list, PyObject *item)
{
    if (!item || PyList_Append(list, item) != 0)
        Py_CLEAR(list);
    Py_XDECREF(item);
    return list;
}

static PyObject *entry_object(const entry *e)
{
    if (e->kind == ENTRY_NUMBER)
        return PyFloat_FromDouble(e->number);
    if (e->kind == ENTRY_VECTOR)
        return vector_object(e);
    if (e->kind == ENTRY_MATRIX)
        return matrix_object(&e->table);
    if (e->kind == ENTRY_TEXT)
        return text_object(e->text);
    PyObject *list = PyList_New(0);
    for (int i = 0; list && i < e->count; i++)
        list = list_with(list, text_object(e->texts[i]));
    return list;
}

PyObject *entries_object(const entry *entries, int count)
{
    PyObject *dict = PyDict_New();
    for (int i = 0; dict && i < count; i++) {
        PyObject *value = entry_object(&entries[i]);
        if (!value || PyDict_SetItemString(dict, entries[i].key, value) != 0)
            Py_CLEAR(dict);
        Py_XDECREF(value);
    }
    return dict;
}

/* Few callers read more than the point, so the rest of a result stays in C until it is asked for.
 * Of the pointers in `summary`, only those to static text are still good. */
typedef struct {
    result summary;
    phase_record phases[];
} details;

static const char details_name[] = "nnqp details";

PyObject *describe_details(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    const details *d = PyCapsule_GetPointer(capsule, details_name);
    if (!d)
        return NULL;
    const result *r = &d->summary;
    PyObject *phases = PyList_New(0);
    for (const phase_record *p = d->phases; phases && p < d->phases + r->phase_count; p++)
        phases = list_with(phases, Py_BuildValue("sld", p->name, p->iterations, p->seconds));
    return Py_BuildValue("{s(ddd) sN sl sd ss ss sz}", "residuals", r->residuals.primal,
                         r->residuals.dual, r->residuals.gap, "phases", phases, "iterations",
                         r->iterations.nnls + r->iterations.proximal + r->iterations.guess,
                         "seconds", r->seconds, "form", form_name(r->form), "engine",
                         engine_name(r->engine), "message", r->message);
}

static void free_details(PyObject *capsule)
{
    free(PyCapsule_GetPointer(capsule, details_name));
}

static PyObject *details_object(const result *r)
{
    details *d = malloc(sizeof *d + (size_t)r->phase_count * sizeof *d->phases);
    if (!d)
        return PyErr_NoMemory();
    d->summary = *r;
    for (int i = 0; i < r->phase_count; i++)
        d->phases[i] = r->phases[i];
    PyObject *capsule = PyCapsule_New(d, details_name, free_details);
    if (!capsule)
        free(d);
    return capsule;
}

static PyObject *output_object(const nnqp_solver *solver, nnqp_output which)
{
    int length;
    const double *values = nnqp_get(solver, which, &length);
    if (!values)
        return Py_NewRef(Py_None);
    return which == NNQP_OBJECTIVE ? PyFloat_FromDouble(*values)
                                   : array_object(values, (size_t)length);
}

static PyObject *certificate_object(const nnqp_solver *solver)
{
    const result *r = solver_result(solver);
    if (nnqp_get(solver, NNQP_DIRECTION, NULL))
        return Py_BuildValue("{sN}", "direction", output_object(solver, NNQP_DIRECTION));
    if (r->status != NNQP_INFEASIBLE)
        return Py_NewRef(Py_None);
    if (r->crossed != CROSSED_NONE)
        return Py_BuildValue("{s(si)}", "crossed", r->crossed == CROSSED_ROW ? "row" : "variable",
                             r->crossed_index);
    return Py_BuildValue("{sNsN}", "y", output_object(solver, NNQP_CERTIFICATE_Y), "z",
                         output_object(solver, NNQP_CERTIFICATE_Z));
}

/* Takes `value`. The slots are numbered as import_all lists them. */
static bool fill(PyObject *object, int slot, PyObject *value)
{
    PyObject *descriptor = imported.slots[slot];
    const bool ok = value && Py_TYPE(descriptor)->tp_descr_set(descriptor, object, value) == 0;
    Py_XDECREF(value);
    return ok;
}

PyObject *result_object(const nnqp_solver *solver)
{
    const result *r = solver_result(solver);
    PyObject *object = PyType_GenericAlloc((PyTypeObject *)imported.result, 0);
    if (object &&
        !(fill(object, 0, Py_NewRef(imported.statuses[r->status])) &&
          fill(object, 1, output_object(solver, NNQP_X)) &&
          fill(object, 2, output_object(solver, NNQP_Y)) &&
          fill(object, 3, output_object(solver, NNQP_Z)) &&
          fill(object, 4, output_object(solver, NNQP_OBJECTIVE)) &&
          fill(object, 5, certificate_object(solver)) && fill(object, 6, details_object(r))))
        Py_CLEAR(object);
    return object;
}
