#include "formats/mat/version73.h"

#include "formats/dialects/dialects.h"
#include "formats/io/span.h"
#include "formats/keys/isolated.h"
#include "formats/mat/library.h"
#include "formats/mat/values.h"
#include "formats/size_limits.h"
#include "lib/loader.h"

#include <hdf5.h>
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

/* Only functions whose form has stayed the same since HDF5 1.10. */
// clang-format off
#define HDF5_FUNCTIONS(X) \
    X(H5open) X(H5Fopen) X(H5Oopen) X(H5Idec_ref) X(H5Iget_type) X(H5Gget_info) X(H5Lget_val) \
    X(H5Lget_name_by_idx) X(H5Aexists) X(H5Aopen) X(H5Aget_type) X(H5Aget_space) X(H5Aread) \
    X(H5Dget_create_plist) X(H5Dget_space) X(H5Dget_type) X(H5Dget_storage_size) X(H5Dread) \
    X(H5Pget_layout) X(H5Pget_external_count) X(H5Pget_nfilters) X(H5Pget_filter2) \
    X(H5Sget_simple_extent_dims) X(H5Sget_simple_extent_npoints) X(H5Tget_class) X(H5Tget_size) \
    X(H5Tis_variable_str) X(H5free_memory) X(H5Rdereference2) X(H5Pget_chunk)
#define HDF5_TYPES(X) \
    X(H5T_NATIVE_DOUBLE_g) X(H5T_NATIVE_UINT32_g) X(H5T_NATIVE_UINT16_g) X(H5T_STD_REF_OBJ_g)
// clang-format on

enum {
    LONGEST_NAME = 256,
    FEW_CHUNKS = 10000,
    DEEPEST = 3, /* a problem's struct, a group in it, and that group's arrays */
    MOST_OBJECTS = 10 * MAX_KEYS,
    READ_ONLY = 0 /* H5F_ACC_RDONLY, whose macro calls the library */
};

typedef struct {
#define DECLARE_POINTER(name) __typeof__(name) *(name);
    HDF5_FUNCTIONS(DECLARE_POINTER)
    HDF5_TYPES(DECLARE_POINTER)
    int objects; /* so far: groups may share their members, and so multiply them */
    const char *path;
    failure *why;
} reader;

/* A dataset, with its shape as MATLAB has it: HDF5 lists the dimensions backwards. */
typedef struct {
    hid_t id;
    H5T_class_t kind;
    size_t width, dims[2];
    int rank;
    double count, chunks;
} dataset;

static void release(const reader *r, hid_t id)
{
    if (id >= 0)
        r->H5Idec_ref(id);
}

/* An attribute of one element, as that type or, for -1, as text of at most LONGEST_NAME - 1 bytes.
 */
static bool read_attribute(const reader *r, hid_t object, const char *name, hid_t as, void *out)
{
    const hid_t id = r->H5Aexists(object, name) > 0 ? r->H5Aopen(object, name, H5P_DEFAULT) : -1;
    if (id < 0)
        return false;
    const hid_t type = r->H5Aget_type(id), space = r->H5Aget_space(id);
    bool found = r->H5Sget_simple_extent_npoints(space) == 1 &&
                 (as >= 0 || r->H5Tget_class(type) == H5T_STRING);
    if (found && as < 0 && r->H5Tis_variable_str(type) > 0) {
        char *text = NULL;
        found = r->H5Aread(id, type, (void *)&text) >= 0 && text;
        snprintf(out, LONGEST_NAME, "%s", found ? text : "");
        r->H5free_memory(text);
    } else if (found) {
        found = (as >= 0 || r->H5Tget_size(type) < LONGEST_NAME) &&
                r->H5Aread(id, as < 0 ? type : as, out) >= 0;
    }
    release(r, space);
    release(r, type);
    release(r, id);
    return found;
}

/* A link by name could lead to another file; a filter that is not built in would load a plugin. */
static const char external[] = "is external: it is stored in another file, which is never opened";
static const char damaged[] = "cannot be read: the file is damaged";

static const char *storage_fault(const reader *r, hid_t id)
{
    const hid_t list = r->H5Dget_create_plist(id);
    const char *fault = list < 0 ? damaged : NULL;
    if (!fault && (r->H5Pget_layout(list) == H5D_VIRTUAL || r->H5Pget_external_count(list) != 0))
        fault = external;
    for (int k = 0; !fault && k < r->H5Pget_nfilters(list); k++) {
        const H5Z_filter_t filter =
            r->H5Pget_filter2(list, (unsigned)k, NULL, NULL, NULL, 0, NULL, NULL);
        if (filter != H5Z_FILTER_DEFLATE && filter != H5Z_FILTER_SHUFFLE &&
            filter != H5Z_FILTER_FLETCHER32)
            fault = "is compressed by something other than gzip, which is not supported";
    }
    release(r, list);
    return fault;
}

/* NaN if the chunks have another rank than the data, on which the library loops for ever. */
static double count_chunks(const reader *r, hid_t id, int rank, const hsize_t *dims)
{
    hsize_t sides[H5S_MAX_RANK];
    const hid_t list = r->H5Dget_create_plist(id);
    const bool chunked = r->H5Pget_layout(list) == H5D_CHUNKED;
    double count = chunked && r->H5Pget_chunk(list, H5S_MAX_RANK, sides) != rank ? NAN : 1;
    for (int k = 0; chunked && !isnan(count) && k < rank; k++)
        count *= ceil((double)dims[k] / (double)sides[k]);
    release(r, list);
    return count;
}

/* Returns what is wrong, or NULL. */
static const char *describe(const reader *r, hid_t id, dataset *out)
{
    const char *fault = r->H5Iget_type(id) == H5I_DATASET ? storage_fault(r, id) : damaged;
    if (fault)
        return fault;
    hsize_t dims[H5S_MAX_RANK];
    const hid_t type = r->H5Dget_type(id), space = r->H5Dget_space(id);
    *out = (dataset){id,
                     r->H5Tget_class(type),
                     r->H5Tget_size(type),
                     {1, 1},
                     r->H5Sget_simple_extent_dims(space, dims, NULL),
                     r->H5Sget_simple_extent_npoints(space) != 0,
                     1};
    out->chunks = count_chunks(r, id, out->rank, dims);
    release(r, space);
    release(r, type);
    for (int k = 0; k < out->rank; k++) {
        out->count *= (double)dims[k];
        if (k < 2)
            out->dims[k] = (size_t)dims[out->rank - 1 - k];
    }
    return out->rank < 0 || isnan(out->chunks) ? damaged : NULL;
}

/* Sets *data, which the caller frees; or else *fault, unless memory is short. A chunk that was
 * never written takes no room, so a tiny file can state any size; and the library spends kilobytes
 * on each chunk that it reads. */
static void *load(const reader *r, const dataset *d, hid_t as, size_t width, const char **fault)
{
    const double bytes = d->count * (double)width, stored = (double)r->H5Dget_storage_size(d->id);
    if (d->count > 0 &&
        !shape_within_limits((double)d->dims[0], d->count / (double)d->dims[0], true))
        *fault = BEYOND_LIMITS;
    else if ((bytes > GZIP_ALLOWANCE && d->count / DEFLATE_RATIO > stored) ||
             d->chunks > FEW_CHUNKS + stored / sizeof(double))
        *fault = "states a size far larger than its data";
    void *data = *fault ? NULL : calloc((size_t)d->count + 1, width);
    if (!data || d->count == 0 || r->H5Dread(d->id, as, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) >= 0)
        return data;
    *fault = damaged;
    free(data);
    return NULL;
}

static nnqp_code refuse(const reader *r, field *f, const char *fault)
{
    return fault ? field_refuse(f, r->why, "%s", fault) : FAIL_MEMORY(r->why);
}

/* Only a hard link has no value. */
static hid_t open_member(const reader *r, hid_t group, const char *name, const char **fault)
{
    char target[LONGEST_NAME];
    if (r->H5Lget_val(group, name, target, sizeof target, H5P_DEFAULT) >= 0) {
        *fault = "is a soft or external link, which is never followed";
        return -1;
    }
    return r->H5Oopen(group, name, H5P_DEFAULT);
}

/* MATLAB leaves ir and data out of a matrix of zeros: those count as empty. */
static void *load_part(const reader *r, hid_t group, const char *name, mat_uint32_t *count,
                       const char **fault)
{
    const bool values = strcmp(name, "data") == 0;
    const hid_t id = *fault ? -1 : open_member(r, group, name, fault);
    dataset d = {0};
    if (id >= 0)
        *fault = describe(r, id, &d);
    if (!*fault && d.count > 0 && d.kind == H5T_COMPOUND)
        *fault = "is complex, which is not supported";
    void *data = *fault ? NULL
                        : load(r, &d, values ? *r->H5T_NATIVE_DOUBLE_g : *r->H5T_NATIVE_UINT32_g,
                               values ? sizeof(double) : sizeof(uint32_t), fault);
    *count = data ? (mat_uint32_t)d.count : 0;
    release(r, id);
    return data;
}

static nnqp_code read_sparse(const reader *r, hid_t group, uint32_t rows, field *f)
{
    const char *fault = NULL;
    mat_sparse_t s = {0};
    s.jc = load_part(r, group, "jc", &s.njc, &fault);
    s.ir = load_part(r, group, "ir", &s.nir, &fault);
    s.data = load_part(r, group, "data", &s.ndata, &fault);
    size_t dims[] = {rows, s.njc - 1};
    if (!fault && s.jc && (s.njc == 0 || !shape_within_limits(rows, s.njc - 1, false)))
        fault = s.njc == 0 ? damaged : BEYOND_LIMITS;
    const matvar_t v = {
        .rank = 2, .data_type = MAT_T_DOUBLE, .class_type = MAT_C_SPARSE, .dims = dims, .data = &s};
    const nnqp_code code =
        !fault && s.jc && s.ir && s.data ? mat_take_array(&v, f, r->why) : refuse(r, f, fault);
    free(s.jc);
    free(s.ir);
    free(s.data);
    return code;
}

/* Characters are appended to those that the field has. */
static nnqp_code read_array(const reader *r, dataset d, bool text, field *f)
{
    const bool wide = d.width > sizeof(uint16_t);
    const size_t width = !text ? sizeof(double) : wide ? sizeof(uint32_t) : sizeof(uint16_t);
    const hid_t as = !text  ? *r->H5T_NATIVE_DOUBLE_g
                     : wide ? *r->H5T_NATIVE_UINT32_g
                            : *r->H5T_NATIVE_UINT16_g;
    if (d.kind != H5T_INTEGER && d.kind != H5T_FLOAT)
        return refuse(
            r, f, d.kind == H5T_COMPOUND ? "is complex, which is not supported" : "is not numbers");
    if (d.count != (double)d.dims[0] * (double)d.dims[1])
        return field_refuse(f, r->why, "has %d dimensions, not two", d.rank);
    if (!shape_within_limits((double)d.dims[0], (double)d.dims[1], true))
        return refuse(r, f, BEYOND_LIMITS);
    const char *fault = NULL;
    const matvar_t v = {.nbytes = (size_t)d.count * width,
                        .rank = 2,
                        .dims = d.dims,
                        .data_type = !text  ? MAT_T_DOUBLE
                                     : wide ? MAT_T_UINT32
                                            : MAT_T_UINT16,
                        .class_type = text ? MAT_C_CHAR : MAT_C_DOUBLE,
                        .data = load(r, &d, as, width, &fault)};
    const nnqp_code code = v.data ? mat_take_array(&v, f, r->why) : refuse(r, f, fault);
    free(v.data);
    return code;
}

/* An empty array holds its dimensions in place of data. */
static bool is_empty(const reader *r, const dataset *d)
{
    uint32_t flag = 0;
    return d->count == 0 ||
           (read_attribute(r, d->id, "MATLAB_empty", *r->H5T_NATIVE_UINT32_g, &flag) && flag);
}

static nnqp_code read_cell(const reader *r, hid_t cells, const hobj_ref_t *reference, field *f)
{
    enum { LONGEST_TEXT = 1 << 16 }; /* many cells may refer to one text */
    const hid_t id = r->H5Rdereference2(cells, H5P_DEFAULT, H5R_OBJECT, reference);
    char class[LONGEST_NAME] = "";
    dataset d;
    const bool found = id >= 0 && !describe(r, id, &d);
    if (found)
        read_attribute(r, id, "MATLAB_class", -1, class);
    nnqp_code code;
    if (found && is_empty(r, &d))
        code = field_add_text(f, "", 0, r->why);
    else if (found && d.count <= LONGEST_TEXT && strcmp(class, "char") == 0)
        code = read_array(r, d, true, f);
    else if (strcmp(class, "cell") == 0)
        code = refuse(r, f, "is a nest of cell arrays, not numbers or text");
    else
        code = refuse(r, f, "is a cell array of something other than text");
    release(r, id);
    return code;
}

static bool read_number_cell(const reader *r, hid_t cells, const hobj_ref_t *reference, double *out)
{
    const hid_t id = r->H5Rdereference2(cells, H5P_DEFAULT, H5R_OBJECT, reference);
    char class[LONGEST_NAME] = "";
    dataset d;
    const bool found =
        id >= 0 && !describe(r, id, &d) && d.count == 1 &&
        read_attribute(r, id, "MATLAB_class", -1, class) && strcmp(class, "char") != 0 &&
        r->H5Dread(id, *r->H5T_NATIVE_DOUBLE_g, H5S_ALL, H5S_ALL, H5P_DEFAULT, out) >= 0;
    release(r, id);
    return found;
}

/* Texts; or single numbers, as hdf5storage stores a Python list. */
static nnqp_code read_cells(const reader *r, const dataset *d, field *f)
{
    const size_t count = (size_t)d->count;
    const char *fault = d->kind == H5T_REFERENCE ? NULL : damaged;
    hobj_ref_t *cells = load(r, d, *r->H5T_STD_REF_OBJ_g, sizeof *cells, &fault);
    double *numbers = cells ? calloc(count + 1, sizeof *numbers) : NULL;
    nnqp_code code = numbers ? NNQP_OK : refuse(r, f, fault);
    size_t read = 0;
    while (numbers && read < count && read_number_cell(r, d->id, &cells[read], &numbers[read]))
        read++;
    if (numbers && read == count && (d->dims[0] == count || d->dims[1] == count))
        field_set_list(f, numbers, (int)count);
    else
        free(numbers);
    for (size_t k = 0; cells && code == NNQP_OK && k < count &&
                       (f->kind == FIELD_EMPTY || f->kind == FIELD_TEXTS);
         k++)
        code = read_cell(r, d->id, &cells[k], f);
    free(cells);
    return code;
}

/* With no class, a matrix may as well be in C's order as in MATLAB's. */
static nnqp_code read_dataset(const reader *r, hid_t id, const char *class, bool alone, field *f)
{
    dataset d;
    const char *fault = describe(r, id, &d);
    if (fault)
        return refuse(r, f, fault);
    if (is_empty(r, &d))
        return NNQP_OK;
    if (!alone && !workspace_wants(f->key, d.count))
        return refuse(r, f, WORKSPACE_UNWANTED);
    if (strcmp(class, "cell") == 0)
        return alone || dialects_may_use(f->key) ? read_cells(r, &d, f)
                                                 : refuse(r, f, "is a cell array");
    if (!*class && (d.rank > 1 || d.kind == H5T_REFERENCE))
        return refuse(r, f,
                      d.kind == H5T_REFERENCE ? "is part of an array of structs"
                                              : "has no MATLAB_class");
    return read_array(r, d, strcmp(class, "char") == 0, f);
}

static nnqp_code read_group(reader *r, hid_t group, int depth, field_list *out);

static nnqp_code read_object(reader *r, hid_t id, int depth, bool alone, field *f)
{
    char class[LONGEST_NAME] = "";
    read_attribute(r, id, "MATLAB_class", -1, class);
    if (r->H5Aexists(id, "MATLAB_object_decode") > 0)
        return refuse(r, f, "is an object or a function, not numbers");
    if (r->H5Iget_type(id) != H5I_GROUP)
        return read_dataset(r, id, class, alone, f);
    uint32_t rows;
    if (read_attribute(r, id, "MATLAB_sparse", *r->H5T_NATIVE_UINT32_g, &rows))
        return alone || dialects_may_use(f->key) ? read_sparse(r, id, rows, f)
                                                 : refuse(r, f, WORKSPACE_UNWANTED);
    if (depth == DEEPEST)
        return refuse(r, f, "is nested too deeply to be part of a problem");
    const nnqp_code code = read_group(r, id, depth + 1, &f->members);
    f->kind = f->members.count > 0 ? FIELD_GROUP : FIELD_EMPTY;
    return code;
}

/* #refs# and #subsystem# hold what cells and objects refer to. */
static nnqp_code list_members(reader *r, hid_t group, field_list *out)
{
    H5G_info_t info;
    if (r->H5Gget_info(group, &info) < 0)
        return FAIL_INVALID(r->why, "the MAT file is cut short or damaged");
    if (info.nlinks > MAX_KEYS || (r->objects += (int)info.nlinks) > MOST_OBJECTS)
        return FAIL_INVALID(r->why,
                            "there are more variables, or nested ones, than the limit of %d",
                            info.nlinks > MAX_KEYS ? MAX_KEYS : MOST_OBJECTS);
    for (hsize_t k = 0; k < info.nlinks; k++) {
        char name[LONGEST_NAME];
        if (r->H5Lget_name_by_idx(group, ".", H5_INDEX_NAME, H5_ITER_NATIVE, k, name, sizeof name,
                                  H5P_DEFAULT) <= 0)
            return FAIL_INVALID(r->why, "the MAT file is cut short or damaged");
        if (name[0] != '#' && !strchr(name, '/') && !fields_add(out, name))
            return FAIL_MEMORY(r->why);
    }
    return NNQP_OK;
}

static nnqp_code read_group(reader *r, hid_t group, int depth, field_list *out)
{
    nnqp_code code = list_members(r, group, out);
    for (int i = 0; code == NNQP_OK && i < out->count; i++) {
        field *f = &out->items[i];
        const char *fault = damaged;
        const hid_t id = open_member(r, group, f->key, &fault);
        code = id < 0 ? refuse(r, f, fault)
                      : read_object(r, id, depth, depth == 0 && out->count == 1, f);
        release(r, id);
    }
    return code;
}

/* Of processor time: enough to inflate the largest problem that the limits allow in that size. */
static unsigned seconds_for(const char *path)
{
    enum { LEAST_SECONDS = 5, BYTES_A_SECOND = 200000 };
    struct stat file;
    return LEAST_SECONDS + (stat(path, &file) == 0 ? (unsigned)(file.st_size / BYTES_A_SECOND) : 0);
}

static nnqp_code read_file(void *context, field_list *out, failure *why)
{
    reader *r = context;
    r->why = why;
    const hid_t file = r->H5Fopen(r->path, READ_ONLY, H5P_DEFAULT);
    if (file < 0)
        return FAIL_INVALID(why, "the MAT file is cut short or damaged");
    const nnqp_code code = read_group(r, file, 0, out);
    release(r, file);
    return code;
}

nnqp_code mat_read_version73(const char *path, field_list *out, failure *why)
{
    reader r = {.path = path};
#define SYMBOL(name) {#name, &r.name},
    const loader_symbol symbols[] = {HDF5_FUNCTIONS(SYMBOL) HDF5_TYPES(SYMBOL)};
    if (!loader_bind(matio_files, symbols, sizeof symbols / sizeof *symbols) || r.H5open() < 0)
        return FAIL_INVALID(why, "version 7.3 needs a matio built with HDF5: save with -v7");
    const isolated_reader child = {
        read_file, &r, seconds_for(path),
        "the MAT file is damaged: the HDF5 library cannot get through it"};
    return read_isolated(&child, out, why);
}
