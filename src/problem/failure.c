#include "src/problem/failure.h"

#include <stdarg.h>
#include <stdio.h>

void failure_set(failure *out, nnqp_code code, const char *format, ...)
{
    if (!out)
        return;
    va_list arguments;
    va_start(arguments, format);
    out->code = code;
    vsnprintf(out->message, sizeof out->message, format, arguments);
    va_end(arguments);
}
