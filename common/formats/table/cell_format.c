// The number formats of ECMA-376, part 1, section 18.8.30 and 18.8.31.
#include "common/formats/table/cell_format.h"

#include "common/unicode/fold.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>
#include <time.h>

enum {
    SECONDS_PER_DAY = 86400,
    DAYS_FROM_1900_TO_1970 = 25569, // as spreadsheets count, with a 29 February 1900
    DAYS_FROM_1904_TO_1970 = 24107,
    FALSE_LEAP_DAY = 60,
    LAST_DAY = 2957003, // in the year 9999, counted from 1904
};

// Spreadsheets keep 15 digits, and what a file has beyond them is the noise of binary fractions.
static const double first_inexact_whole = 1e15;

// What the letters and signs of a format's code have shown so far.
struct code_scan {
    bool has_day_or_year, has_month_or_minute, has_hour_or_second, is_elapsed_time;
    bool is_percent, has_other_digits;
    struct buffer mask; // its zeros and its literal text, in order
    struct buffer literals;
};

static void add_literal(struct code_scan *scan, const char *text, size_t length)
{
    buffer_append(&scan->mask, text, length);
    buffer_append(&scan->literals, text, length);
}

// Brackets hold a colour, a condition, elapsed time as in [h], or a currency as in [$€-407].
static void scan_brackets(struct code_scan *scan, const char *inside, size_t length)
{
    if (inside[0] == '$')
        add_literal(scan, inside + 1, strcspn(inside + 1, "-]"));
    else if (length > 0 && strspn(inside, "hHmMsS") == length)
        scan->is_elapsed_time = true;
}

static void scan_character(struct code_scan *scan, const char *at)
{
    char letter = (char)tolower((unsigned char)*at);
    if (letter == 'd' || letter == 'y')
        scan->has_day_or_year = true;
    else if (letter == 'm')
        scan->has_month_or_minute = true;
    else if (letter == 'h' || letter == 's')
        scan->has_hour_or_second = true;
    else if (letter == '%')
        scan->is_percent = true;
    else if (letter == '0')
        buffer_append(&scan->mask, at, 1);
    else if (strchr("#?.,/e@", letter))
        scan->has_other_digits = true;
    else
        add_literal(scan, at, 1);
}

// Scans the token at the start of the code, and gives what follows it.
static const char *scan_token(struct code_scan *scan, const char *code)
{
    static const char general[] = "General";
    if (strncasecmp(code, general, strlen(general)) == 0) {
        scan->has_other_digits = true;
        return code + strlen(general);
    }

    if (*code == '"' || *code == '[') {
        const char *inside = code + 1;
        size_t length = strcspn(inside, *code == '"' ? "\"" : "]");
        if (*code == '"')
            add_literal(scan, inside, length);
        else
            scan_brackets(scan, inside, length);
        return inside[length] ? inside + length + 1 : inside + length;
    }

    // A backslash shows the next character as it is. The other two only make room with it.
    if (strchr("\\_*", *code) && code[1]) {
        size_t length = 1;
        while (((unsigned char)code[1 + length] & 0xc0) == 0x80)
            length++;
        if (*code == '\\')
            add_literal(scan, code + 1, length);
        return code + 1 + length;
    }
    scan_character(scan, code);
    return code + 1;
}

struct cell_format cell_format_parse(struct arena *arena, const char *code)
{
    // After a semicolon come the formats for negative numbers, zero and text.
    struct code_scan scan = {0};
    while (*code && *code != ';')
        code = scan_token(&scan, code);
    const char *mask = (const char *)buffer_finish(&scan.mask, arena).data;
    const char *literals = (const char *)buffer_finish(&scan.literals, arena).data;

    struct cell_format format = {.is_percent = scan.is_percent};
    if (scan.is_elapsed_time)
        return format;
    format.has_time = scan.has_hour_or_second;
    format.has_date = scan.has_day_or_year || (scan.has_month_or_minute && !format.has_time);

    if (!scan.has_other_digits && strchr(mask, '0') && !strchr(literals, '0'))
        format.digit_mask = mask;
    const char *unit = text_trimmed(arena, literals, strlen(literals));
    if (unit[strspn(unit, "-+() ")])
        format.unit = unit;
    return format;
}

static bool is_between(uint64_t id, uint64_t first, uint64_t last)
{
    return id >= first && id <= last;
}

struct cell_format cell_format_built_in(uint64_t id)
{
    // Those from 27 to 36 and from 50 to 58 are East Asian.
    bool is_time = is_between(id, 18, 21) || is_between(id, 32, 33) || id == 45 || id == 47;
    bool is_date = is_between(id, 14, 17) || is_between(id, 27, 31) || is_between(id, 34, 36) ||
                   is_between(id, 50, 58);
    bool is_both = id == 22;
    return (struct cell_format){.has_date = is_date || is_both,
                                .has_time = is_time || is_both,
                                .is_percent = is_between(id, 9, 10)};
}

static const char *date_text(struct arena *arena, const struct cell_format *format, double days,
                             bool counts_from_1904)
{
    if (!counts_from_1904 && days < FALSE_LEAP_DAY)
        days++;
    days -= counts_from_1904 ? DAYS_FROM_1904_TO_1970 : DAYS_FROM_1900_TO_1970;
    time_t seconds = (time_t)llround(days * SECONDS_PER_DAY);
    struct tm time;
    gmtime_r(&seconds, &time);

    char text[sizeof "9999-12-31 23:59:59"] = "";
    if (!format->has_time)
        strftime(text, sizeof text, "%Y-%m-%d", &time);
    else if (format->has_date)
        strftime(text, sizeof text, "%Y-%m-%d %H:%M:%S", &time);
    else
        strftime(text, sizeof text, "%H:%M:%S", &time);
    return arena_text(arena, text);
}

// Puts the digits in the place of the mask's zeros, from the right. The first takes all the rest.
static const char *masked_text(struct arena *arena, const char *mask, double number)
{
    int zero_count = 0;
    for (const char *at = mask; *at; at++)
        zero_count += *at == '0';
    const char *digits = arena_format(arena, "%0*.0f", zero_count, number);

    struct buffer text = {0};
    size_t length = strlen(digits) - (size_t)zero_count + 1;
    for (const char *at = mask; *at; at++) {
        if (*at == '0') {
            buffer_append(&text, digits, length);
            digits += length;
            length = 1;
        } else {
            buffer_append(&text, at, 1);
        }
    }
    struct bytes masked = buffer_finish(&text, arena);
    return text_trimmed(arena, (const char *)masked.data, masked.size);
}

// With a decimal point in any locale.
static const char *number_text(struct arena *arena, double number)
{
    char *text = arena_format(arena, "%.15g", number);
    char *comma = strchr(text, ',');
    if (comma)
        *comma = '.';
    return text;
}

const char *cell_format_apply(struct arena *arena, const struct cell_format *format, double number,
                              bool counts_from_1904)
{
    if (format->has_date || format->has_time) {
        if (number >= 0 && number <= LAST_DAY)
            return date_text(arena, format, number, counts_from_1904);
        return number_text(arena, number);
    }
    if (format->is_percent)
        return arena_format(arena, "%s%%", number_text(arena, 100 * number));

    bool is_whole = number >= 0 && number < first_inexact_whole && number == floor(number);
    if (format->digit_mask && is_whole)
        return masked_text(arena, format->digit_mask, fabs(number));
    if (format->unit)
        return arena_format(arena, "%s %s", number_text(arena, number), format->unit);
    return number_text(arena, number);
}
