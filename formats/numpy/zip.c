#include "formats/numpy/zip.h"

#include "formats/io/binary.h"
#include "formats/size_limits.h"
#include "lib/loader.h"

#define ZLIB_CONST
#include <zlib.h>

/* The signatures and fixed lengths of the records, from PKWARE's APPNOTE. */
#define LOCAL "PK\3\4"
#define CENTRAL "PK\1\2"
#define END "PK\5\6"
#define END64 "PK\6\6"
#define LOCATOR "PK\6\7"
enum { LOCAL_SIZE = 30, CENTRAL_SIZE = 46, END_SIZE = 22, END64_SIZE = 56, LOCATOR_SIZE = 20 };
enum { ZIP64_FIELD = 1, ENCRYPTED = 1, VERSION_NEEDED = 20, FIRST_OF_1980 = 0x21 };

static uint64_t number_at(const char *record, size_t offset, size_t width)
{
    return binary_unsigned(record + offset, width, false);
}

/* The record of that signature at that offset, or NULL. */
static const char *record_at(span file, uint64_t offset, const char *signature, size_t size)
{
    const bool fits = offset <= span_length(file) && size <= span_length(file) - offset;
    return fits && memcmp(file.at + offset, signature, 4) == 0 ? file.at + offset : NULL;
}

static nnqp_code refuse_damaged(failure *why)
{
    return FAIL_INVALID(why, "the zip archive is cut short or damaged");
}

bool zip_recognise(span file)
{
    return record_at(file, 0, LOCAL, 4) || record_at(file, 0, END, 4);
}

nnqp_code zip_open(zip_reader *zip, span file, failure *why)
{
    const size_t length = span_length(file);
    const char *end = NULL;
    for (size_t back = END_SIZE; !end && back <= length && back <= END_SIZE + UINT16_MAX; back++)
        end = record_at(file, length - back, END, END_SIZE);
    if (!end)
        return refuse_damaged(why);
    const char *locator =
        record_at(file, (size_t)(end - file.at) - LOCATOR_SIZE, LOCATOR, LOCATOR_SIZE);
    const char *end64 =
        locator ? record_at(file, number_at(locator, 8, 8), END64, END64_SIZE) : NULL;
    const uint64_t size = end64 ? number_at(end64, 40, 8) : number_at(end, 12, 4);
    const uint64_t offset = end64 ? number_at(end64, 48, 8) : number_at(end, 16, 4);
    /* A directory that stopped short of its end record would hide members. */
    if (offset > length || size > length - offset ||
        file.at + offset + size != (end64 ? end64 : end))
        return refuse_damaged(why);
    *zip = (zip_reader){file, {file.at + offset, file.at + offset + size}};
    return NNQP_OK;
}

/* Those of the size, the packed size and the offset that overflowed are in the zip64 field. */
static void widen(span extra, uint64_t *values)
{
    while (span_length(extra) >= 4 && number_at(extra.at, 2, 2) <= span_length(extra) - 4) {
        const size_t length = (size_t)number_at(extra.at, 2, 2);
        for (size_t k = 0, used = 0; number_at(extra.at, 0, 2) == ZIP64_FIELD && k < 3; k++) {
            if (values[k] == UINT32_MAX && used + 8 <= length) {
                values[k] = number_at(extra.at, 4 + used, 8);
                used += 8;
            }
        }
        extra.at += 4 + length;
    }
}

nnqp_code zip_next(zip_reader *zip, zip_member *out, failure *why)
{
    const char *central = record_at(zip->directory, 0, CENTRAL, CENTRAL_SIZE);
    if (!central)
        return refuse_damaged(why);
    const size_t name = (size_t)number_at(central, 28, 2),
                 extra = (size_t)number_at(central, 30, 2);
    const size_t length = CENTRAL_SIZE + name + extra + (size_t)number_at(central, 32, 2);
    if (length > span_length(zip->directory))
        return refuse_damaged(why);
    zip->directory.at += length;
    out->name = (span){central + CENTRAL_SIZE, central + CENTRAL_SIZE + name};

    uint64_t values[] = {number_at(central, 24, 4), number_at(central, 20, 4),
                         number_at(central, 42, 4)};
    widen((span){out->name.end, out->name.end + extra}, values);
    const char *local = record_at(zip->file, values[2], LOCAL, LOCAL_SIZE + name);
    if (!local || memcmp(local + LOCAL_SIZE, out->name.at, name) != 0)
        return refuse_damaged(why);
    const uint64_t start = values[2] + LOCAL_SIZE + name + number_at(local, 28, 2);
    if (start > span_length(zip->file) || values[1] > span_length(zip->file) - start)
        return refuse_damaged(why);
    const uint64_t method = number_at(central, 10, 2);
    if (number_at(central, 8, 2) & ENCRYPTED || (method != 0 && method != Z_DEFLATED))
        return FAIL_INVALID(why, "%.*s is encrypted, or packed in a way that NumPy does not use",
                            SHOWN(out->name));
    out->packed = (span){zip->file.at + start, zip->file.at + start + values[1]};
    out->size = values[0];
    out->checksum = (uint32_t)number_at(central, 16, 4);
    out->deflated = method == Z_DEFLATED;
    return NNQP_OK;
}

static z_stream stream_between(span from, char *to, size_t room)
{
    return (z_stream){.next_in = (const Bytef *)from.at,
                      .avail_in = (uInt)span_length(from),
                      .next_out = (Bytef *)to,
                      .avail_out = (uInt)room};
}

/* libdeflate's is several times as fast as zlib's. It is used if it is there, and worth loading. */
static uint32_t checksum_of(span bytes)
{
    enum { WORTH_LOADING = 4 << 20 };
    uint32_t (*faster)(uint32_t, const void *, size_t);
    if (span_length(bytes) >= WORTH_LOADING &&
        loader_bind((const char *const[]){"libdeflate.so.0", NULL},
                    &(loader_symbol){"libdeflate_crc32", (void *)&faster}, 1))
        return faster(0, bytes.at, span_length(bytes));
    return (uint32_t)crc32_z(0, (const Bytef *)bytes.at, span_length(bytes));
}

nnqp_code zip_unpack(const zip_member *member, text_buffer *scratch, span *out, failure *why)
{
    *out = member->packed;
    if (member->deflated && member->size / DEFLATE_RATIO <= span_length(member->packed)) {
        buffer_clear(scratch);
        char *room = buffer_reserve(scratch, (size_t)member->size);
        z_stream z = stream_between(member->packed, room, (size_t)member->size);
        if (!room || inflateInit2(&z, -MAX_WBITS) != Z_OK)
            return FAIL_MEMORY(why);
        inflate(&z, Z_FINISH);
        *out = (span){room, room + z.total_out};
        inflateEnd(&z);
    }
    if (span_length(*out) != member->size || checksum_of(*out) != member->checksum)
        return FAIL_INVALID(why, "%.*s is damaged: its checksum is wrong", SHOWN(member->name));
    return NNQP_OK;
}

static void deflate_into(text_buffer *packed, span content)
{
    const size_t bound = compressBound(span_length(content));
    char *room = bound < UINT32_MAX ? buffer_reserve(packed, bound) : NULL;
    z_stream z = stream_between(content, room, bound);
    packed->failed = !room || deflateInit2(&z, Z_BEST_SPEED, Z_DEFLATED, -MAX_WBITS, MAX_MEM_LEVEL,
                                           Z_DEFAULT_STRATEGY) != Z_OK;
    if (packed->failed)
        return;
    packed->failed = deflate(&z, Z_FINISH) != Z_STREAM_END;
    buffer_advance(packed, z.total_out);
    deflateEnd(&z);
}

/* The part that the local and the central record share. */
static void add_description(text_buffer *out, const zip_member *member)
{
    binary_add(out, VERSION_NEEDED, 4); /* and no flags */
    binary_add(out, Z_DEFLATED, 4);     /* and midnight */
    binary_add(out, FIRST_OF_1980, 2);
    binary_add(out, member->checksum, 4);
    binary_add(out, span_length(member->packed), 4);
    binary_add(out, member->size, 4);
    binary_add(out, span_length(member->name), 4); /* and no extra field */
}

void zip_add(zip_writer *zip, const char *name, const text_buffer *content)
{
    text_buffer packed = {.failed = content->failed};
    if (!content->failed)
        deflate_into(&packed, span_of_buffer(content));
    zip->out->failed |= packed.failed;
    if (!packed.failed) {
        const zip_member member = {span_of(name), span_of_buffer(&packed), content->length,
                                   checksum_of(span_of_buffer(content)), true};
        buffer_add(&zip->directory, CENTRAL);
        binary_add(&zip->directory, VERSION_NEEDED, 2);
        add_description(&zip->directory, &member);
        binary_add(&zip->directory, 0, 6); /* no comment, the first disk, not text */
        binary_add(&zip->directory, 0, 4); /* no attributes */
        binary_add(&zip->directory, zip->out->length, 4);
        buffer_add(&zip->directory, name);
        buffer_add(zip->out, LOCAL);
        add_description(zip->out, &member);
        buffer_add(zip->out, name);
        buffer_add_bytes(zip->out, packed.data, packed.length);
        zip->count++;
    }
    buffer_free(&packed);
}

void zip_finish(zip_writer *zip)
{
    text_buffer *out = zip->out;
    const size_t offset = out->length;
    out->failed |= zip->directory.failed || offset >= UINT32_MAX;
    buffer_add_bytes(out, zip->directory.data, zip->directory.length);
    buffer_add(out, END);
    binary_add(out, 0, 4); /* one disk */
    binary_add(out, zip->count, 2);
    binary_add(out, zip->count, 2);
    binary_add(out, zip->directory.length, 4);
    binary_add(out, offset, 4);
    binary_add(out, 0, 2); /* no comment */
    buffer_free(&zip->directory);
}
