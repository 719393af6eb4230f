#include "formats/result/members.h"

#include "formats/json/json.h"
#include "formats/result/outcome.h"

void members_open(text_buffer *out, const char *name)
{
    member_add_number(out, "{\"format\": ", RESULT_FORMAT);
    member_add_string(out, ", \"name\": ", name);
}

void member_add_number(text_buffer *out, const char *lead, double value)
{
    buffer_add(out, lead);
    json_add_number(out, value);
}

void member_add_string(text_buffer *out, const char *lead, const char *value)
{
    buffer_add(out, lead);
    json_add_string(out, value);
}

void member_add_boolean(text_buffer *out, const char *lead, bool value)
{
    buffer_add(out, lead);
    buffer_add(out, value ? "true" : "false");
}

void member_add_vector(text_buffer *out, const char *lead, const double *values, int count)
{
    buffer_add(out, lead);
    if (values)
        json_add_numbers(out, values, (size_t)count);
    else
        buffer_add(out, "null");
}

void member_add_residuals(text_buffer *out, const result *solution)
{
    if (!solution) {
        buffer_add(out, ", \"residuals\": null");
        return;
    }
    member_add_number(out, ", \"residuals\": {\"primal\": ", solution->residuals.primal);
    member_add_number(out, ", \"dual\": ", solution->residuals.dual);
    member_add_number(out, ", \"gap\": ", solution->residuals.gap);
    buffer_add_char(out, '}');
}
