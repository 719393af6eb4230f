/* A workbook is a zip archive of XML parts. The workbook's own part lists the sheets, and its
 * relationships tell which parts hold them, the shared texts and the styles. */
#include "formats/table/xlsx.h"

#include "formats/numpy/zip.h"
#include "formats/table/sheet.h"
#include "formats/table/xml.h"

#include <stdio.h>

enum { PATH_LENGTH = 256, SHEETS_SHOWN = 12 };

typedef struct {
    span file;
    const char *wanted;   /* the sheet's name, or NULL */
    string_list names;    /* of all the sheets */
    char id[PATH_LENGTH]; /* of the relationship to the chosen one */
    char sheet[PATH_LENGTH], strings[PATH_LENGTH], styles[PATH_LENGTH]; /* paths, or "" */
    int chosen;
    workbook_context context;
    text_buffer unpacked, table;
    failure *why;
} workbook;

static bool find_member(span file, const char *path, zip_member *out)
{
    zip_reader zip;
    if (zip_open(&zip, file, NULL) != NNQP_OK)
        return false;
    while (span_length(zip.directory) > 0 && zip_next(&zip, out, NULL) == NNQP_OK)
        if (span_is(out->name, path))
            return true;
    return false;
}

bool xlsx_recognise(span file)
{
    zip_member unused;
    return zip_recognise(file) && (find_member(file, "[Content_Types].xml", &unused) ||
                                   find_member(file, "mimetype", &unused));
}

/* The part stays valid until the next is unpacked. */
static nnqp_code unpack(workbook *w, const char *path, span *out)
{
    zip_member member;
    if (!find_member(w->file, path, &member))
        return FAIL_INVALID(w->why, "the workbook lacks its part %s", path);
    return zip_unpack(&member, &w->unpacked, out, w->why);
}

static bool is_set(const char **attributes, const char *name)
{
    return span_is_any(span_of(xml_attribute(attributes, name)), "1|true");
}

static nnqp_code open_in_workbook(void *context, const char *name, const char **attributes)
{
    workbook *w = context;
    w->context.from_1904 |= !strcmp(name, "workbookPr") && is_set(attributes, "date1904");
    w->context.stale |= !strcmp(name, "calcPr") && is_set(attributes, "fullCalcOnLoad");
    if (strcmp(name, "sheet") != 0)
        return NNQP_OK;
    const char *title = xml_attribute(attributes, "name");
    const bool hidden =
        span_is_any(span_of(xml_attribute(attributes, "state")), "hidden|veryHidden");
    if (!w->id[0] && (w->wanted ? strcasecmp(title, w->wanted) == 0 : !hidden)) {
        snprintf(w->id, sizeof w->id, "%s", xml_attribute(attributes, "id"));
        w->chosen = w->names.count;
    }
    return strings_add(&w->names, title, strlen(title)) ? NNQP_OK : FAIL_MEMORY(w->why);
}

static nnqp_code open_relationship(void *context, const char *name, const char **attributes)
{
    workbook *w = context;
    const char *type = strrchr(xml_attribute(attributes, "Type"), '/'),
               *target = xml_attribute(attributes, "Target");
    if (strcmp(name, "Relationship") != 0 || !type)
        return NNQP_OK;
    char *path = !strcmp(xml_attribute(attributes, "Id"), w->id) ? w->sheet
                 : !strcmp(type, "/sharedStrings")               ? w->strings
                 : !strcmp(type, "/styles")                      ? w->styles
                                                                 : NULL;
    if (path)
        snprintf(path, PATH_LENGTH, "%s%s", *target == '/' ? "" : "xl/", target + (*target == '/'));
    return NNQP_OK;
}

static nnqp_code refuse_sheet(const workbook *w)
{
    if (!w->wanted || w->names.count == 0)
        return FAIL_INVALID(w->why, "the workbook has no sheet that is not hidden");
    text_buffer list = {0};
    for (int k = 0; k < w->names.count && k < SHEETS_SHOWN; k++)
        buffer_printf(&list, "%s%.60s", k ? ", " : "", w->names.items[k]);
    failure_set(w->why, NNQP_INVALID, "no sheet is called \"%.100s\"; the workbook has %s%s",
                w->wanted, list.failed ? "others" : list.data,
                w->names.count > SHEETS_SHOWN ? ", ..." : "");
    buffer_free(&list);
    return NNQP_INVALID;
}

static nnqp_code find_parts(workbook *w)
{
    zip_reader zip;
    zip_member unused;
    if (zip_open(&zip, w->file, w->why) != NNQP_OK)
        return NNQP_INVALID;
    if (!find_member(w->file, "xl/workbook.xml", &unused))
        return FAIL_INVALID(w->why,
                            "this kind of document is not supported: save it as .xlsx or CSV");
    span xml;
    nnqp_code code = unpack(w, "xl/workbook.xml", &xml);
    if (code == NNQP_OK)
        code = xml_parse(xml, (xml_handlers){open_in_workbook, NULL}, w, w->why);
    if (code == NNQP_OK)
        code = w->id[0] ? unpack(w, "xl/_rels/workbook.xml.rels", &xml) : refuse_sheet(w);
    return code == NNQP_OK ? xml_parse(xml, (xml_handlers){open_relationship, NULL}, w, w->why)
                           : code;
}

static nnqp_code read_context(workbook *w, const char *path,
                              nnqp_code (*read)(span, workbook_context *, failure *))
{
    zip_member unused;
    if (!*path || !find_member(w->file, path, &unused))
        return NNQP_OK;
    span xml;
    const nnqp_code code = unpack(w, path, &xml);
    return code == NNQP_OK ? read(xml, &w->context, w->why) : code;
}

static nnqp_code read_workbook(workbook *w)
{
    span xml;
    nnqp_code code = find_parts(w);
    if (code == NNQP_OK)
        code = read_context(w, w->strings, read_shared_strings);
    if (code == NNQP_OK)
        code = read_context(w, w->styles, read_styles);
    if (code == NNQP_OK)
        code = unpack(w, w->sheet, &xml);
    if (code == NNQP_OK)
        code = sheet_to_table(xml, &w->context, &w->table, w->why);
    if (code == NNQP_OK && w->table.length == 1)
        return FAIL_INVALID(w->why, "the sheet \"%.100s\" is empty%s", w->names.items[w->chosen],
                            w->names.count > 1 ? ": choose another with --sheet" : "");
    return code;
}

nnqp_code xlsx_to_table(text_buffer *content, const char *sheet, failure *why)
{
    workbook w = {.file = span_of_buffer(content), .wanted = sheet, .why = why};
    const nnqp_code code = read_workbook(&w);
    buffer_free(code == NNQP_OK ? content : &w.table);
    if (code == NNQP_OK)
        *content = w.table;
    strings_free(&w.names);
    strings_free(&w.context.strings);
    free(w.context.date_styles.items);
    buffer_free(&w.unpacked);
    return code;
}
