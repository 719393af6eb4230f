#include "formats/io/number.h"
#include "tests/formats/files.h"
#include "tests/support/random.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TRIALS = 40000 };

static double parsed(const char *text)
{
    double value = 0;
    cr_expect(number_parse(text, text + strlen(text), &value), "%s", text);
    return value;
}

static double random_double(rng *r, int trial)
{
    const int reach = trial % 4 == 0 ? 1070 : 140;
    const double fraction = trial % 7 == 0 ? 1 : random_uniform(r, 1, 2);
    return ldexp(fraction, random_below(r, reach + reach * 9 / 10) - reach);
}

static int significant_digits(const char *text)
{
    int count = 0, up_to_last = 0;
    for (; *text && *text != 'e'; text++) {
        count += *text != '.' && (count > 0 || *text != '0');
        up_to_last = *text > '0' ? count : up_to_last;
    }
    return up_to_last;
}

Test(number, prints_as_python_does)
{
    static const char *const texts[] = {"0",
                                        "-0",
                                        "1",
                                        "-2.5",
                                        "100",
                                        "0.1",
                                        "0.30000000000000004",
                                        "0.0001",
                                        "1e-05",
                                        "1000000000000000",
                                        "1e+16",
                                        "1e+23",
                                        "5e-324",
                                        "1.7976931348623157e+308",
                                        "2.2250738585072014e-308",
                                        "inf",
                                        "-inf",
                                        "nan"};
    for (size_t k = 0; k < COUNT(texts); k++) {
        char printed[NUMBER_LENGTH];
        cr_expect_eq(number_print(strtod(texts[k], NULL), printed), strlen(texts[k]));
        cr_expect_str_eq(printed, texts[k]);
    }
}

Test(number, prints_the_fewest_digits_that_read_back)
{
    rng r = {1};
    int wrong = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        const double value = random_double(&r, trial);
        char printed[NUMBER_LENGTH], shorter[2 * NUMBER_LENGTH];
        number_print(value, printed);
        const int digits = significant_digits(printed);
        snprintf(shorter, sizeof shorter, "%.*e", digits > 1 && digits < 18 ? digits - 2 : 0,
                 value);
        wrong += strtod(printed, NULL) != value || (digits > 1 && strtod(shorter, NULL) == value);
    }
    cr_expect_eq(wrong, 0);
}

/* Halfway between two doubles, cut to each length, is where a quick conversion goes wrong. */
Test(number, reads_as_strtod_does)
{
    rng r = {2};
    int wrong = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        const double value = random_double(&r, trial);
        char text[2 * NUMBER_LENGTH];
        snprintf(text, sizeof text, "%.*Le", trial % 25,
                 ((long double)value + nextafter(value, 0)) / 2);
        double got;
        wrong += !number_parse(text, text + strlen(text), &got) || got != strtod(text, NULL);
    }
    cr_expect_eq(wrong, 0);
}

Test(number, a_digit_far_down_breaks_a_tie)
{
    text_buffer text = {0};
    buffer_printf(&text, "9007199254740993.%0900d", 0);
    cr_expect_eq(parsed(text.data), 9007199254740992.0);
    buffer_add(&text, "1");
    cr_expect_eq(parsed(text.data), 9007199254740994.0);
    buffer_free(&text);
}

Test(number, spellings)
{
    cr_expect(parsed("10.") == 10 && parsed("-.5e+01") == -5 && parsed("1.0D3") == 1000);
    cr_expect(parsed("\u22122") == -2 && parsed("+Infinity") == INFINITY && isnan(parsed("NaN")));
    cr_expect(parsed("1e999999999999") == INFINITY && parsed("1e-999999999999") == 0);
    static const char *const wrong[] = {"", "-", ".", "1e", "0x10", "1,5", "1 ", "--1", "inflow"};
    for (size_t k = 0; k < COUNT(wrong); k++) {
        double value;
        cr_expect_not(number_parse(wrong[k], wrong[k] + strlen(wrong[k]), &value), "%s", wrong[k]);
    }
}
