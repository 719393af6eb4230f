/* Python values as the fields of a file. nnqp._values.plain reduces all else to the kinds here. */
#include "cli/python/bridge.h"

#include "formats/size_limits.h"
#include "lib/pages.h"
#include "src/api/arrays.h"

typedef enum { TAKEN, RAISED, NOT_PLAIN } taking;

static taking taken_if(bool ok)
{
    return ok ? TAKEN : RAISED;
}

static taking taken_unless_short(bool enough_memory)
{
    return taken_if(succeeded(enough_memory ? NNQP_OK : NNQP_NO_MEMORY, NULL));
}

static taking take_array(field *f, PyArrayObject *array)
{
    const int rank = PyArray_NDIM(array);
    if (rank > 2 || PyArray_TYPE(array) != NPY_DOUBLE || !PyArray_ISCARRAY_RO(array))
        return NOT_PLAIN;
    const npy_intp rows = rank == 2 ? PyArray_DIM(array, 0) : 1;
    const npy_intp cols = rank > 0 ? PyArray_DIM(array, rank - 1) : 1;
    if (rows == 0 || cols == 0)
        return TAKEN;
    if (!shape_within_limits((double)rows, (double)cols, true))
        return taken_unless_short(field_refuse(f, NULL, BEYOND_LIMITS) == NNQP_OK);
    const size_t size = (size_t)rows * (size_t)cols * sizeof(double);
    double *values = prefer_huge_pages(malloc(size), size);
    if (!values)
        return taken_unless_short(false);
    memcpy(values, PyArray_DATA(array), size);
    field_set_matrix(f, &(matrix){(int)rows, (int)cols, .values = values});
    f->flat = rank < 2;
    return TAKEN;
}

/* (rows, columns, by_columns, start, index, values), the last three as arrays of int and double. */
static taking take_sparse(field *f, PyObject *parts)
{
    int rows, cols, by_columns;
    Py_buffer start, index, values;
    if (!PyArg_ParseTuple(parts, "iipy*y*y*", &rows, &cols, &by_columns, &start, &index, &values))
        return RAISED;
    const arrays a = {by_columns ? ARRAYS_BY_COLUMNS : ARRAYS_BY_ROWS,
                      rows,
                      values.buf,
                      .start = start.buf,
                      .row = index.buf,
                      .column = index.buf};
    const size_t lines = (size_t)(by_columns ? cols : rows);
    matrix numbers;
    failure why;
    nnqp_code code;
    if (!shape_within_limits(rows, cols, false))
        code = FAIL_INVALID(&why, "%s " BEYOND_LIMITS, f->key);
    else if ((size_t)start.len != (lines + 1) * sizeof(int) ||
             a.start[lines] > index.len / (Py_ssize_t)sizeof(int) ||
             a.start[lines] > values.len / (Py_ssize_t)sizeof(double))
        code = FAIL_INVALID(&why, "the arrays of the sparse matrix %s differ in length", f->key);
    else
        code = arrays_to_matrix(&numbers, a, cols, f->key, &why);
    if (code == NNQP_OK)
        field_set_matrix(f, &numbers);
    PyBuffer_Release(&start);
    PyBuffer_Release(&index);
    PyBuffer_Release(&values);
    return taken_if(succeeded(code, why.message));
}

static taking take_texts(field *f, PyObject *list)
{
    for (Py_ssize_t i = 0; i < PyList_GET_SIZE(list); i++) {
        Py_ssize_t length;
        const char *text = PyUnicode_AsUTF8AndSize(PyList_GET_ITEM(list, i), &length);
        if (!text || !succeeded(field_add_text(f, text, (size_t)length, NULL), NULL))
            return RAISED;
    }
    return TAKEN;
}

static taking take_group(field *f, PyObject *dict)
{
    PyObject *key, *value;
    f->kind = FIELD_GROUP;
    for (Py_ssize_t at = 0; PyDict_Next(dict, &at, &key, &value);)
        if (!fields_add_object(&f->members, key, value))
            return RAISED;
    return TAKEN;
}

/* The kinds that need no help from Python, which keeps a small call short. */
static taking take_usual(field *f, PyObject *value)
{
    if (PyArray_CheckExact(value))
        return take_array(f, (PyArrayObject *)value);
    if (value == Py_None)
        return TAKEN;
    if (!PyFloat_Check(value) && !PyLong_Check(value))
        return NOT_PLAIN;
    const double number = PyFloat_AsDouble(value);
    return taken_if(!PyErr_Occurred() && succeeded(field_set_number(f, number, NULL), NULL));
}

static taking take_plain(field *f, PyObject *plain)
{
    return PyTuple_Check(plain)  ? take_sparse(f, plain)
           : PyList_Check(plain) ? take_texts(f, plain)
           : PyDict_Check(plain) ? take_group(f, plain)
                                 : take_usual(f, plain);
}

bool fields_add_object(field_list *list, PyObject *key, PyObject *value)
{
    const char *name = PyUnicode_AsUTF8(key);
    if (!name)
        return false;
    field *f = fields_add(list, name);
    taking how = f ? take_usual(f, value) : taken_unless_short(false);
    if (how != NOT_PLAIN)
        return how == TAKEN;
    PyObject *plain = PyObject_CallFunctionObjArgs(imported.plain, key, value, NULL);
    if (!plain || Py_EnterRecursiveCall(" in a key of the problem")) {
        Py_XDECREF(plain);
        return false;
    }
    how = take_plain(f, plain);
    Py_LeaveRecursiveCall();
    Py_DECREF(plain);
    if (how == NOT_PLAIN)
        PyErr_Format(imported.error, "%s is not an array of numbers", name);
    return how == TAKEN;
}
