#include "formats/table/xml.h"

#include "lib/loader.h"

#include <expat.h>

// clang-format off
#define EXPAT_FUNCTIONS(EACH) \
    EACH(XML_ParserCreate) \
    EACH(XML_ParserFree) \
    EACH(XML_SetUserData) \
    EACH(XML_SetElementHandler) \
    EACH(XML_SetCharacterDataHandler) \
    EACH(XML_SetStartDoctypeDeclHandler) \
    EACH(XML_Parse) \
    EACH(XML_StopParser) \
    EACH(XML_GetErrorCode) \
    EACH(XML_ErrorString)
// clang-format on

/* Expat copies what it is given, so it is given a little at a time. */
enum { PIECE_LENGTH = 1 << 16, DEEPEST_ELEMENT = 256 };

typedef struct {
#define MEMBER(name) __typeof__ (&(name))(name);
    EXPAT_FUNCTIONS(MEMBER)
    XML_Parser parser;
    xml_handlers handlers;
    void *context;
    text_buffer text;
    int depth;
    nnqp_code code;
    failure *why;
} xml_reader;

static const char *local_name(const char *name)
{
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

const char *xml_attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (strcmp(local_name(attributes[0]), name) == 0)
            return attributes[1];
    return "";
}

static void go_on_unless(xml_reader *x, nnqp_code code)
{
    x->code = code;
    if (code != NNQP_OK)
        x->XML_StopParser(x->parser, XML_FALSE);
}

static void on_open(void *data, const char *name, const char **attributes)
{
    xml_reader *x = data;
    buffer_clear(&x->text);
    if (x->code == NNQP_OK)
        go_on_unless(x, ++x->depth > DEEPEST_ELEMENT
                            ? FAIL_INVALID(x->why, "its XML is nested too deeply")
                            : x->handlers.open(x->context, local_name(name), attributes));
}

static void on_close(void *data, const char *name)
{
    xml_reader *x = data;
    x->depth--;
    if (x->code == NNQP_OK && x->handlers.close)
        go_on_unless(x, x->text.failed ? FAIL_MEMORY(x->why)
                                       : x->handlers.close(x->context, local_name(name),
                                                           x->text.data ? span_of_buffer(&x->text)
                                                                        : span_of("")));
}

static void on_text(void *data, const char *text, int length)
{
    xml_reader *x = data;
    buffer_add_bytes(&x->text, text, (size_t)length);
}

static void on_doctype(void *data, const char *name, const char *system, const char *public,
                       int internal)
{
    (void)name, (void)system, (void)public, (void)internal;
    xml_reader *x = data;
    go_on_unless(x,
                 FAIL_INVALID(x->why, "its XML declares a document type, which no workbook does"));
}

static nnqp_code feed(xml_reader *x, span rest)
{
    for (bool last = false; !last;) {
        last = span_length(rest) <= PIECE_LENGTH;
        const int length = last ? (int)span_length(rest) : PIECE_LENGTH;
        if (x->XML_Parse(x->parser, rest.at, length, last) != XML_STATUS_OK && x->code == NNQP_OK)
            return FAIL_INVALID(x->why, "its XML is damaged: %s",
                                x->XML_ErrorString(x->XML_GetErrorCode(x->parser)));
        if (x->code != NNQP_OK)
            break;
        rest.at += length;
    }
    return x->code;
}

nnqp_code xml_parse(span document, xml_handlers handlers, void *context, failure *why)
{
    static const char *const libraries[] = {"libexpat.so.1", "libexpat.so", "libexpat.1.dylib",
                                            NULL};
    xml_reader x = {.handlers = handlers, .context = context, .why = why};
#define SYMBOL(name) {#name, &x.name},
    const loader_symbol symbols[] = {EXPAT_FUNCTIONS(SYMBOL)};
    if (!loader_bind(libraries, symbols, sizeof symbols / sizeof *symbols))
        return FAIL_INVALID(why, "workbooks need the Expat library, which is not installed");
    x.parser = x.XML_ParserCreate(NULL);
    if (!x.parser)
        return FAIL_MEMORY(why);
    x.XML_SetUserData(x.parser, &x);
    x.XML_SetElementHandler(x.parser, on_open, on_close);
    x.XML_SetCharacterDataHandler(x.parser, on_text);
    x.XML_SetStartDoctypeDeclHandler(x.parser, on_doctype);
    const nnqp_code code = feed(&x, document);
    x.XML_ParserFree(x.parser);
    buffer_free(&x.text);
    return code;
}
