#include "formats/table/dates.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

enum { SECONDS_A_DAY = 86400, FIRST_DAY = -719528, END_DAY = 2932896 };

/* Cut off one of the `marks`, if there are any, and then a number of so many digits. */
static bool cut_field(span *text, const char *marks, int digits, int *value)
{
    const char *at = text->at + (*marks != '\0');
    if (text->end - text->at < digits + (*marks != '\0') || (*marks && !strchr(marks, *text->at)))
        return false;
    int sum = 0;
    for (const char *end = at + digits; at < end; at++) {
        if (!is_digit(*at))
            return false;
        sum = 10 * sum + (*at - '0');
    }
    *value = sum;
    text->at = at;
    return true;
}

bool date_parse(span text, double *days)
{
    int year, month, day = 1, hour = 0, minute = 0, second = 0;
    double fraction = 0;
    if (!cut_field(&text, "", 4, &year) || !cut_field(&text, "-/", 2, &month))
        return false;
    if (cut_field(&text, "-/", 2, &day) && cut_field(&text, "T ", 2, &hour)) {
        if (!cut_field(&text, ":", 2, &minute))
            return false;
        if (cut_field(&text, ":", 2, &second) && span_starts(text, ".")) {
            text.at = number_scan(text.at, text.end, &fraction);
            if (!text.at)
                return false;
        }
    }
    struct tm parts = {.tm_year = year - 1900,
                       .tm_mon = month - 1,
                       .tm_mday = day,
                       .tm_hour = hour,
                       .tm_min = minute,
                       .tm_sec = second};
    *days = ((double)timegm(&parts) + fraction) / SECONDS_A_DAY;
    /* timegm carries what is out of range, as in February 30. */
    return (text.at == text.end || span_is_any(text, "Z|+00:00")) && fraction < 1 &&
           parts.tm_mon == month - 1 && parts.tm_mday == day && parts.tm_min == minute;
}

size_t date_print(double days, char out[NUMBER_LENGTH])
{
    if (!(days >= FIRST_DAY && days < END_DAY))
        return number_print(days, out);
    const double milliseconds = round(days * SECONDS_A_DAY * 1000),
                 seconds = floor(milliseconds / 1000);
    const time_t moment = (time_t)seconds;
    const int rest = (int)(milliseconds - 1000 * seconds);
    struct tm parts;
    gmtime_r(&moment, &parts);
    size_t length = (size_t)snprintf(out, NUMBER_LENGTH, "%04d", parts.tm_year + 1900);
    length += strftime(out + length, NUMBER_LENGTH - length, "-%m-%d", &parts);
    if (moment % SECONDS_A_DAY != 0 || rest != 0)
        length += strftime(out + length, NUMBER_LENGTH - length, "T%H:%M:%S", &parts);
    if (rest != 0)
        length += (size_t)snprintf(out + length, NUMBER_LENGTH - length, ".%03d", rest);
    return length;
}
