#include "common/filter/values/number.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

enum {
    LONGEST_NUMBER = 63, // bytes, with its unit
    GROUP_DIGITS = 3,    // between the marks that part thousands
    FINEST_FRACTION = 128,
};

// These three are the no-break, the narrow no-break and the thin space.
#define WIDE_SPACES "\u00a0", "\u202f", "\u2009"

static const char *const spaces[] = {" ", WIDE_SPACES, NULL};
static const char *const group_marks[] = {" ", WIDE_SPACES, "'", "’", NULL};
static const char *const minus_signs[] = {"-", "−", NULL};
static const char *const diameter_signs[] = {"Ø", "ø", "⌀", "∅", NULL};
static const char *const no_cents[] = {",--", ".--", ",-", ".-", ",–", ".–", NULL};

// Reads past any one of the tokens.
static bool take_any(const char **text, const char *const *tokens)
{
    for (; *tokens; tokens++) {
        if (text_starts_with(*text, *tokens)) {
            *text += strlen(*tokens);
            return true;
        }
    }
    return false;
}

static void skip_spaces(const char **text)
{
    while (take_any(text, spaces))
        continue;
}

static bool is_digit(char character)
{
    return isdigit((unsigned char)character);
}

// A number's digits and marks. Each mark that can only part thousands has become a space.
struct figures {
    char text[LONGEST_NUMBER + 1];
    char exponent[LONGEST_NUMBER + 1]; // such as "e-3", or ""
};

static void take_figures(const char **text, struct figures *figures)
{
    size_t length = 0;
    for (;;) {
        const char *next = *text;
        if (is_digit(*next) || ((*next == '.' || *next == ',') && is_digit(next[1]))) {
            figures->text[length++] = *next++;
        } else if (take_any(&next, group_marks) && strspn(next, DIGITS) == GROUP_DIGITS) {
            figures->text[length++] = ' ';
        } else {
            break;
        }
        *text = next;
    }

    // C writes "5." too.
    if (length > 0 && text_equal(*text, "."))
        ++*text;
    if (**text == 'e' || **text == 'E') {
        const char *digits = *text + 1 + ((*text)[1] == '-' || (*text)[1] == '+');
        const char *end = digits + strspn(digits, DIGITS);
        if (end > digits) {
            memcpy(figures->exponent, *text, (size_t)(end - *text));
            *text = end;
        }
    }
}

// Whether the marks in a number's whole part stand where they would between thousands. India has
// two digits in each group but the last, as in 1,25,000.
static bool is_grouped_rightly(const char *whole, size_t length)
{
    size_t at = strspn(whole, DIGITS);
    if (at >= length)
        return true;
    if (at == 0 || at > GROUP_DIGITS || whole[0] == '0')
        return false;

    char mark = whole[at];
    while (at < length) {
        size_t digits = strspn(whole + at + 1, DIGITS);
        bool is_last = at + 1 + digits >= length;
        bool is_indian = digits == 2 && mark == ',' && !is_last;
        if (whole[at] != mark || (digits != GROUP_DIGITS && !is_indian))
            return false;
        at += 1 + digits;
    }
    return true;
}

// The number that the figures are with this decimal mark, or NaN.
static double read_figures(const struct figures *figures, char decimal_mark)
{
    const char *mark = strchrnul(figures->text, decimal_mark);
    bool has_only_decimals_after = !*mark || !mark[1 + strspn(mark + 1, DIGITS)];
    if (!has_only_decimals_after ||
        !is_grouped_rightly(figures->text, (size_t)(mark - figures->text)))
        return NAN;

    char plain[sizeof *figures];
    size_t length = 0;
    for (const char *at = figures->text; *at; at++) {
        if (is_digit(*at))
            plain[length++] = *at;
        else if (at == mark)
            plain[length++] = '.';
    }
    memcpy(plain + length, figures->exponent, strlen(figures->exponent) + 1);

    double number;
    return text_to_number(plain, &number) ? number : NAN;
}

// Only the fractions of an inch rule count, such as 3/8. Others, such as 2/4 or 18/10, are more
// often a sheet's number or an alloy.
static bool take_proper_fraction(const char **text, double *fraction)
{
    static const struct {
        const char *sign;
        double value;
    } signs[] = {{"½", 0.5},   {"¼", 0.25},  {"¾", 0.75}, {"⅛", 0.125},
                 {"⅜", 0.375}, {"⅝", 0.625}, {"⅞", 0.875}};
    EACH_IN (each, signs, COUNT_OF(signs)) {
        if (text_starts_with(*text, each->sign)) {
            *text += strlen(each->sign);
            *fraction = each->value;
            return true;
        }
    }

    const char *slash = *text + strspn(*text, DIGITS);
    if (slash == *text || **text == '0' || *slash != '/' || !is_digit(slash[1]))
        return false;
    char *end;
    unsigned long numerator = strtoul(*text, NULL, 10);
    unsigned long denominator = strtoul(slash + 1, &end, 10);
    bool is_power_of_two = (denominator & (denominator - 1)) == 0;
    if (!is_power_of_two || denominator > FINEST_FRACTION || numerator % 2 == 0 ||
        numerator >= denominator)
        return false;
    *text = end;
    *fraction = (double)numerator / (double)denominator;
    return true;
}

// A fraction, alone or after a whole number as in 1 1/2, 1-1/2 and 1½.
static bool take_fraction(const char **text, double *number)
{
    if (take_proper_fraction(text, number))
        return true;

    const char *next = *text + strspn(*text, DIGITS);
    if (next == *text)
        return false;
    if (*next == ' ' || *next == '-')
        next++;
    if (!take_proper_fraction(&next, number))
        return false;
    *number += (double)strtoul(*text, NULL, 10);
    *text = next;
    return true;
}

static bool take_magnitude(const char **text, struct number *number)
{
    if (take_fraction(text, &number->by_point)) {
        number->by_comma = number->by_point;
        return true;
    }

    struct figures figures = {0};
    take_figures(text, &figures);
    take_any(text, no_cents);
    number->by_point = read_figures(&figures, '.');
    number->by_comma = read_figures(&figures, ',');
    return !isnan(number->by_point) || !isnan(number->by_comma);
}

// Reads past a sign if there is one, and tells whether it is a minus.
static bool take_sign(const char **text)
{
    if (**text != '+')
        return take_any(text, minus_signs);
    ++*text;
    return false;
}

static bool starts_with_space(const char *text)
{
    return take_any(&text, spaces);
}

static const struct unit *take_leading_currency(const char **text)
{
    const char *end = *text;
    while (*end && *end != '-' && !is_digit(*end) && !starts_with_space(end))
        end++;
    // Most texts end here, without the search of all units.
    if (end == *text || !strpbrk(end, DIGITS))
        return NULL;

    // RS232 and CAD-0012 are names, while EUR 5, $5 and $-5 are amounts.
    bool is_code = isalpha((unsigned char)end[-1]) && !starts_with_space(end);
    const struct unit *unit = is_code ? NULL : unit_find(*text, (size_t)(end - *text));
    if (!unit || !unit->may_lead)
        return NULL;
    *text = end;
    return unit;
}

// Copies the text with ASCII in place of the full-width digits and marks of East Asian keyboards.
// Those are U+FF01 to U+FF1F, whose last byte is that of their ASCII twin plus 0x60.
static void copy_narrowed(const char *text, char *copy)
{
    enum { FIRST_LAST_BYTE = 0x81, FINAL_LAST_BYTE = 0x9f, DISTANCE = 0x60 };
    while (*text) {
        unsigned char last = text_starts_with(text, "\xef\xbc") ? (unsigned char)text[2] : 0;
        bool is_wide = last >= FIRST_LAST_BYTE && last <= FINAL_LAST_BYTE;
        *copy++ = (char)(is_wide ? last - DISTANCE : *text);
        text += is_wide ? strlen("１") : 1;
    }
    *copy = '\0';
}

bool number_read(const char *written, struct number *number)
{
    if (strnlen(written, LONGEST_NUMBER + 1) > LONGEST_NUMBER)
        return false;
    char narrowed[LONGEST_NUMBER + 1] = "";
    copy_narrowed(written, narrowed);

    const char *text = narrowed;
    skip_spaces(&text);
    take_any(&text, diameter_signs);
    bool is_negative = take_sign(&text);
    *number = (struct number){.unit = take_leading_currency(&text)};
    skip_spaces(&text);
    if (number->unit && !is_negative)
        is_negative = take_sign(&text);

    if (!take_magnitude(&text, number))
        return false;
    if (is_negative) {
        number->by_point = -number->by_point;
        number->by_comma = -number->by_comma;
    }

    skip_spaces(&text);
    if (!*text)
        return true;
    if (number->unit)
        return false;
    number->unit = unit_find(text, strlen(text));
    return number->unit != NULL;
}

bool number_is_doubtful(const struct number *number)
{
    return islessgreater(number->by_point, number->by_comma);
}

double number_value(const struct number *number)
{
    return isnan(number->by_point) ? number->by_comma : number->by_point;
}
