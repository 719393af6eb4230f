#include "formats/result/write.h"

void result_write_header(text_buffer *out, const result_style *style)
{
    if (style->print != PRINT_NOTHING)
        return;
    if (is_table(style))
        result_write_table_header(out, style);
    else if (style->format == RESULT_TEXT && !lists_values(style))
        result_write_line_header(out, style);
}

void result_write(text_buffer *out, const result_style *style, const outcome *o)
{
    if (style->print != PRINT_NOTHING)
        result_write_bare(out, style, o);
    else if (is_table(style))
        result_write_table(out, style, o);
    else if (style->format != RESULT_TEXT)
        result_write_json(out, o);
    else if (lists_values(style))
        result_write_report(out, style, o);
    else
        result_write_line(out, style, o);
}
