#include "formats/table/decimals.h"

#include "formats/io/number.h"

enum { LONGEST_SPELLING = 100, GROUP = 3 };

static size_t digits_at(span s)
{
    const char *at = s.at;
    while (at < s.end && is_digit(*at))
        at++;
    return (size_t)(at - s.at);
}

/* The mark that groups thousands at the start of `s`, or an empty span. */
static span group_mark(span s, bool allow_blank)
{
    static const char *const marks[] = {",", ".", "'", "\u2019", "\u00A0", "\u202F", " "};
    for (size_t k = 0; k < sizeof marks / sizeof *marks - !allow_blank; k++)
        if (span_starts(s, marks[k]) && digits_at((span){s.at + strlen(marks[k]), s.end}) == GROUP)
            return (span){s.at, s.at + strlen(marks[k])};
    return (span){s.at, s.at};
}

typedef struct {
    span mark; /* empty if the number has no groups */
    int groups;
    span fraction; /* what follows the groups */
} grouping;

static grouping find_grouping(span s, bool allow_blank)
{
    s.at += span_starts(s, "\u2212") ? strlen("\u2212") : s.at < s.end && strchr("+-", *s.at);
    const size_t leading = digits_at(s);
    grouping g = {.mark = {s.at, s.at}, .fraction = {s.at + leading, s.end}};
    if (leading == 0 || leading > GROUP || *s.at == '0')
        return g;
    g.mark = group_mark(g.fraction, allow_blank);
    while (g.mark.at < g.mark.end && span_equals(g.mark, group_mark(g.fraction, allow_blank))) {
        g.fraction.at += span_length(g.mark) + GROUP;
        g.groups++;
    }
    return g;
}

static void note_mark(mark_evidence *evidence, span text, long line, bool sure)
{
    if (evidence->line == 0)
        *evidence = (mark_evidence){text, line, sure};
    evidence->sure |= sure;
}

/* Cut off a last per cent sign, and the space that may stand before it. */
static bool cut_percent(span *text)
{
    static const char *const signs[] = {" %", "\u00A0%", "\u202F%", "%"};
    for (size_t k = 0; k < sizeof signs / sizeof *signs; k++) {
        const size_t length = strlen(signs[k]);
        if (span_length(*text) > length && memcmp(text->end - length, signs[k], length) == 0) {
            text->end -= length;
            return true;
        }
    }
    return false;
}

/* Moving the exponent rounds once, where a division would round twice. `end` has room for it. */
static double hundredth(char *spelled, char *end, double value)
{
    memcpy(end, "e-2", sizeof "e-2");
    double exact;
    return number_parse(spelled, end + strlen("e-2"), &exact) ? exact : value / 100;
}

bool cell_number(const record_reader *r, int k, decimal_marks *marks, double *value)
{
    span text = r->cells[k].text;
    bool plain = number_parse(text.at, text.end, value);
    if (plain && (!marks || (marks->point.sure && marks->grouping != '.')))
        return true;
    if (span_length(text) > LONGEST_SPELLING)
        return plain;
    const bool percent = !plain && cut_percent(&text);
    plain = plain || (percent && number_parse(text.at, text.end, value));
    const grouping g = find_grouping(text, r->separator == ';' || r->cells[k].quoted);
    const bool lone = g.groups == 1 && span_is_any(g.mark, ".|,");
    const bool known = lone && marks && *g.mark.at == marks->grouping;
    const bool grouped =
        known || (g.groups > 0 && !plain &&
                  (!lone || span_starts(g.fraction, ".") || span_starts(g.fraction, ",")));
    char spelled[LONGEST_SPELLING + sizeof "e-2"], *end = spelled, decimal = 0;
    for (const char *c = text.at; c < text.end; c++) {
        if (grouped && c >= g.mark.at && c < g.fraction.at && !is_digit(*c))
            continue;
        if (*c == '.' || *c == ',')
            decimal = *c;
        *end++ = (char)(*c == ',' ? '.' : *c);
    }
    if ((grouped && decimal == *g.mark.at) || !number_parse(spelled, end, value))
        return false;
    if (percent)
        *value = hundredth(spelled, end, *value);
    if (grouped && span_is_any(g.mark, ".|,"))
        decimal = *g.mark.at == '.' ? ',' : '.';
    if (marks && decimal)
        note_mark(decimal == '.' ? &marks->point : &marks->comma, text, r->line,
                  grouped || !lone || g.fraction.at < g.fraction.end);
    return true;
}

char marks_grouping(const decimal_marks *marks)
{
    if (!marks->point.line || !marks->comma.line || marks->point.sure == marks->comma.sure)
        return 0;
    return marks->point.sure ? ',' : '.';
}

nnqp_code marks_check(const decimal_marks *marks, char separator, field_list *warnings,
                      failure *why)
{
    const mark_evidence *point = &marks->point, *comma = &marks->comma;
    if (point->line && comma->line)
        return FAIL_AT(
            why, comma->line,
            "\"%.*s\" here and \"%.*s\" in line %ld leave the decimal mark ambiguous: save "
            "the numbers with one decimal mark and no thousands separators",
            SHOWN(comma->text), SHOWN(point->text), point->line);
    if (comma->line && !comma->sure && separator != ';')
        return FAIL_AT(why, comma->line,
                       "\"%.*s\" is ambiguous: its comma may be a decimal mark or a thousands "
                       "separator; save the numbers with a decimal point and no separators",
                       SHOWN(comma->text));
    if (marks->grouping && !fields_warn(warnings,
                                        "\"%c\" is read as a thousands separator, since other "
                                        "numbers have another decimal mark",
                                        marks->grouping))
        return FAIL_MEMORY(why);
    const mark_evidence *used = point->line ? point : comma;
    if (used->line && !used->sure && separator == ';' &&
        !fields_warn(warnings,
                     "line %ld: the mark in \"%.*s\" is read as a decimal mark, not as a thousands "
                     "separator",
                     used->line, SHOWN(used->text)))
        return FAIL_MEMORY(why);
    return NNQP_OK;
}
