#include "formats/mat/verify.h"

#include "formats/io/number.h"
#include "formats/io/span.h"
#include "formats/mat/mat.h"
#include "formats/mat/version4.h"
#include "formats/size_limits.h"

#include <errno.h>
#include <fcntl.h>
#include <matio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { HEADER = 128, VERSION_AT = 124, TAG = 8, WORD = 4 };

static const char cut_short[] = "is cut short";
static const char damaged[] = "is damaged";

element_type mat_element_type(unsigned type)
{
    static const element_type types[] = {[MAT_T_INT8] = {'i', HOST_IS_BIG_ENDIAN, 1},
                                         [MAT_T_UINT8] = {'u', HOST_IS_BIG_ENDIAN, 1},
                                         [MAT_T_INT16] = {'i', HOST_IS_BIG_ENDIAN, 2},
                                         [MAT_T_UINT16] = {'u', HOST_IS_BIG_ENDIAN, 2},
                                         [MAT_T_INT32] = {'i', HOST_IS_BIG_ENDIAN, 4},
                                         [MAT_T_UINT32] = {'u', HOST_IS_BIG_ENDIAN, 4},
                                         [MAT_T_INT64] = {'i', HOST_IS_BIG_ENDIAN, 8},
                                         [MAT_T_UINT64] = {'u', HOST_IS_BIG_ENDIAN, 8},
                                         [MAT_T_SINGLE] = {'f', HOST_IS_BIG_ENDIAN, 4},
                                         [MAT_T_DOUBLE] = {'f', HOST_IS_BIG_ENDIAN, 8},
                                         [MAT_T_UTF8] = {'u', HOST_IS_BIG_ENDIAN, 1},
                                         [MAT_T_UTF16] = {'u', HOST_IS_BIG_ENDIAN, 2},
                                         [MAT_T_UTF32] = {'u', HOST_IS_BIG_ENDIAN, 4}};
    return type < sizeof types / sizeof *types ? types[type] : (element_type){0};
}

typedef struct {
    span rest;
    bool big_endian;
} cursor;

typedef struct {
    unsigned type;
    cursor data;
} element;

static size_t word_at(cursor c, size_t i)
{
    return (size_t)binary_unsigned(c.rest.at + i * WORD, WORD, c.big_endian);
}

/* A tag is a type and a length; or both in one word, with up to four bytes of data in the next. */
static bool next_element(cursor *c, element *out)
{
    const size_t left = span_length(c->rest);
    if (left < TAG)
        return false;
    const size_t first = word_at(*c, 0), small = first >> 16;
    const size_t start = small ? WORD : TAG, length = small ? small : word_at(*c, 1);
    if (length > (small ? WORD : left - TAG))
        return false;
    *out = (element){first & 0xFFFF,
                     {{c->rest.at + start, c->rest.at + start + length}, c->big_endian}};
    const size_t padded =
        start + length + (first == MAT_T_COMPRESSED ? 0 : -(start + length) % TAG);
    c->rest.at += padded < left ? padded : left;
    return true;
}

/* How many numbers the next element holds, or -1. */
static double next_count(cursor *c)
{
    element e;
    const size_t width = next_element(c, &e) ? mat_element_type(e.type).width : 0;
    const size_t count = width ? span_length(e.data.rest) / width : 0;
    return width ? (double)count : -1;
}

static const char *verify_array(cursor c, int depth);

static const char *verify_children(cursor c, double count, int depth)
{
    if (count * TAG > (double)span_length(c.rest))
        return damaged;
    const char *fault = NULL;
    for (size_t k = 0; !fault && k < (size_t)count; k++) {
        element child;
        const bool found = next_element(&c, &child) && child.type == MAT_T_MATRIX;
        fault = found ? verify_array(child.data, depth + 1) : damaged;
    }
    return fault;
}

static const char *verify_struct(cursor c, double count, int depth)
{
    element name_length, names;
    if (!next_element(&c, &name_length) || span_length(name_length.data.rest) != WORD ||
        !next_element(&c, &names))
        return damaged;
    const size_t each = word_at(name_length.data, 0);
    const size_t members = each ? span_length(names.data.rest) / each : 0;
    return verify_children(c, count * (double)members, depth);
}

/* NULL if the array's data is as large as its header says. */
static const char *verify_array(cursor c, int depth)
{
    element flags, dims, name;
    if (span_length(c.rest) == 0)
        return NULL;
    if (depth > MAX_NESTING)
        return "is nested deeper than the limit of 32";
    if (!next_element(&c, &flags) || span_length(flags.data.rest) != TAG)
        return damaged;
    const size_t class = word_at(flags.data, 0) & 0xFF;
    if (class == MAT_C_OBJECT || class == MAT_C_FUNCTION || class == MAT_C_OPAQUE)
        return NULL;
    if (!next_element(&c, &dims) || span_length(dims.data.rest) < TAG || !next_element(&c, &name))
        return damaged;
    double count = 1;
    for (size_t k = 0; k < span_length(dims.data.rest) / WORD && count < (double)SIZE_MAX; k++)
        count *= (double)word_at(dims.data, k);
    if (class == MAT_C_CELL)
        return verify_children(c, count, depth);
    if (class == MAT_C_STRUCT)
        return verify_struct(c, count, depth);
    const double first = next_count(&c);
    if (class == MAT_C_CHAR)
        return count == 0 || first >= count ? NULL : damaged;
    if (class == MAT_C_SPARSE) {
        const bool starts = first >= 0 && next_count(&c) == (double)word_at(dims.data, 1) + 1;
        return starts && next_count(&c) >= 0 ? NULL : damaged;
    }
    if (word_at(flags.data, 0) & MAT_F_LOGICAL && span_length(c.rest) > 0)
        return "is a sparse logical as Octave miswrites it: save it as double";
    return first == count || (count == 0 && first < 0) ? NULL : damaged;
}

static const char *verify_compressed(cursor packed)
{
    char tag[TAG] = {0};
    uLongf length = TAG;
    uncompress((Bytef *)tag, &length, (const Bytef *)packed.rest.at, span_length(packed.rest));
    const size_t size = TAG + word_at((cursor){{tag, tag + TAG}, packed.big_endian}, 1);
    if (size > MAX_BYTES)
        return BEYOND_LIMITS;
    char *bytes = size / DEFLATE_RATIO <= span_length(packed.rest) ? malloc(size + TAG) : NULL;
    length = size + TAG; /* some writers leave the last padding out of the count */
    const char *fault = damaged;
    if (bytes &&
        uncompress((Bytef *)bytes, &length, (const Bytef *)packed.rest.at,
                   span_length(packed.rest)) == Z_OK &&
        length >= TAG)
        fault = verify_array((cursor){{bytes + TAG, bytes + length}, packed.big_endian}, 0);
    free(bytes);
    return fault;
}

static const char *verify_v5_variable(cursor *c)
{
    element e;
    if (!next_element(c, &e))
        return cut_short;
    if (e.type == MAT_T_COMPRESSED)
        return verify_compressed(e.data);
    return e.type == MAT_T_MATRIX ? verify_array(e.data, 0) : damaged;
}

static const char *verify_v4_variable(cursor *c)
{
    const double size = version4_size(c->rest, c->big_endian);
    if (span_length(c->rest) < VERSION4_HEADER || size > (double)span_length(c->rest))
        return cut_short;
    c->rest.at += (size_t)size;
    return size > 0 ? NULL : damaged;
}

static bool has_header(span file)
{
    return span_length(file) >= HEADER && (memcmp(file.at + VERSION_AT, "\0\1IM", WORD) == 0 ||
                                           memcmp(file.at + VERSION_AT, "\1\0MI", WORD) == 0 ||
                                           memcmp(file.at + VERSION_AT, "\0\2IM", WORD) == 0);
}

bool mat_is_version4(span file)
{
    return !has_header(file) && (version4_size(file, false) > 0 || version4_size(file, true) > 0);
}

bool mat_recognise(const char *bytes, size_t length)
{
    const span file = {bytes, bytes + length};
    return has_header(file) || span_starts(file, "MATLAB 5.0 MAT") ||
           span_starts(file, "MATLAB 7.3 MAT") || mat_is_version4(file);
}

nnqp_code mat_verify(const char *bytes, size_t length, int *variables, failure *why)
{
    cursor c = {{bytes, bytes + length}, true};
    const bool v5 = has_header(c.rest);
    *variables = -1;
    if (v5 && bytes[VERSION_AT + 1] == 2)
        return NNQP_OK;
    c.big_endian = v5 ? bytes[VERSION_AT] == 1 : version4_size(c.rest, true) > 0;
    if (!v5 && !mat_is_version4(c.rest))
        return FAIL_INVALID(why, "the header of the MAT file is cut short or damaged");
    c.rest.at += v5 ? HEADER : 0;
    for (*variables = 0; c.rest.at < c.rest.end;) {
        const size_t offset = (size_t)(c.rest.at - bytes);
        const char *fault = v5 ? verify_v5_variable(&c) : verify_v4_variable(&c);
        if (++*variables > MAX_KEYS)
            return FAIL_INVALID(why, "there are more variables than the limit of %d", MAX_KEYS);
        if (fault)
            return FAIL_INVALID(why, "variable %d, at byte %zu, %s", *variables, offset, fault);
    }
    double stated;
    if (v5 && span_starts((span){bytes, bytes + HEADER}, MAT_OWN_HEADER) &&
        number_scan(bytes + strlen(MAT_OWN_HEADER), bytes + HEADER, &stated) && *variables < stated)
        return FAIL_INVALID(why, "the file is cut short after variable %d", *variables);
    return NNQP_OK;
}

nnqp_code mat_map(const char *path, span *out, failure *why)
{
    struct stat status;
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const size_t length = file >= 0 && fstat(file, &status) == 0 ? (size_t)status.st_size : 0;
    void *bytes = length ? mmap(NULL, length, PROT_READ, MAP_PRIVATE, file, 0) : MAP_FAILED;
    const char *cause = file >= 0 && length == 0 ? "the file is empty" : strerror(errno);
    if (file >= 0)
        close(file);
    if (bytes == MAP_FAILED)
        return FAIL_INVALID(why, "cannot read: %s", cause);
    *out = (span){bytes, (const char *)bytes + length};
    return NNQP_OK;
}

void mat_unmap(span bytes)
{
    munmap((void *)bytes.at, span_length(bytes));
}

nnqp_code mat_verify_file(const char *path, int *variables, failure *why)
{
    span bytes;
    nnqp_code code = mat_map(path, &bytes, why);
    if (code != NNQP_OK)
        return code;
    code = mat_verify(bytes.at, span_length(bytes), variables, why);
    mat_unmap(bytes);
    return code;
}
