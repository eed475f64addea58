#include "common/base/timestamp.h"

#include "common/base/text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <time.h>

enum {
    MILLISECONDS_PER_SECOND = 1000,
    SECONDS_PER_MINUTE = 60,
    SECONDS_PER_HOUR = 3600,
    FIRST_YEAR = 1900, // of a struct tm
};

// Seconds. A double holds today's times to a quarter of this, so a finer span would be empty.
static const double finest_span = 1e-6;

// A time as it was written, before its zone is applied.
struct written_time {
    struct tm fields;
    double fraction; // of a second
    double unit;     // the seconds that its last digit counts, or 0 for a date alone
    bool has_zone;
    int zone_offset; // seconds ahead of UTC
};

const char *timestamp_text(struct arena *arena, double time)
{
    long long milliseconds = llround(time * MILLISECONDS_PER_SECOND);
    time_t seconds = (time_t)(milliseconds / MILLISECONDS_PER_SECOND);
    struct tm utc = {0};
    gmtime_r(&seconds, &utc);
    return arena_format(arena, "%04d-%02d-%02dT%02d:%02d:%02d.%03lldZ", utc.tm_year + FIRST_YEAR,
                        utc.tm_mon + 1, utc.tm_mday, utc.tm_hour, utc.tm_min, utc.tm_sec,
                        milliseconds % MILLISECONDS_PER_SECOND);
}

// Each take_ function moves `text` past what it reads, and gives whether that was there.

static bool take_one_of(const char **text, const char *characters)
{
    if (**text == '\0' || !strchr(characters, **text))
        return false;
    (*text)++;
    return true;
}

// A number of exactly so many digits, which one of the separators may precede.
static bool take_number(const char **text, const char *separators, int digits, int *number)
{
    const char *at = *text;
    take_one_of(&at, separators);
    int value = 0;
    for (int i = 0; i < digits; i++, at++) {
        if (!isdigit((unsigned char)*at))
            return false;
        value = value * 10 + (*at - '0');
    }
    *number = value;
    *text = at;
    return true;
}

static void take_fraction(const char **text, struct written_time *written)
{
    written->unit = 1;
    if (!take_one_of(text, ".,"))
        return;
    for (int digit; take_number(text, "", 1, &digit);) {
        written->unit /= 10;
        written->fraction += digit * written->unit;
    }
}

static bool take_date(const char **text, struct tm *fields)
{
    if (!take_number(text, "", 4, &fields->tm_year) ||
        !take_number(text, "-", 2, &fields->tm_mon) || !take_number(text, "-", 2, &fields->tm_mday))
        return false;
    fields->tm_year -= FIRST_YEAR;
    fields->tm_mon -= 1;
    return true;
}

static bool take_time_of_day(const char **text, struct written_time *written)
{
    struct tm *fields = &written->fields;
    if (!take_number(text, "", 2, &fields->tm_hour) || !take_number(text, ":", 2, &fields->tm_min))
        return false;
    written->unit = SECONDS_PER_MINUTE;
    if (take_number(text, ":", 2, &fields->tm_sec))
        take_fraction(text, written);
    return true;
}

static bool take_zone(const char **text, struct written_time *written)
{
    take_one_of(text, " ");
    if (take_one_of(text, "Zz"))
        return true;

    int sign = **text == '-' ? -1 : 1;
    int hours;
    int minutes = 0;
    if (!take_one_of(text, "+-") || !take_number(text, "", 2, &hours))
        return false;
    take_number(text, ":", 2, &minutes);
    written->zone_offset = sign * (hours * SECONDS_PER_HOUR + minutes * SECONDS_PER_MINUTE);
    return true;
}

static bool read_written_time(const char *text, struct written_time *written)
{
    *written = (struct written_time){0};
    if (!take_date(&text, &written->fields))
        return false;
    if (take_one_of(&text, "Tt ") && !take_time_of_day(&text, written))
        return false;

    written->has_zone = *text != '\0';
    if (written->has_zone && !take_zone(&text, written))
        return false;
    return *text == '\0';
}

// timegm carries a field that is out of its range over into the next, which shows as a change.
static bool exists(struct tm fields)
{
    struct tm carried = fields;
    timegm(&carried);
    return carried.tm_mon == fields.tm_mon && carried.tm_mday == fields.tm_mday &&
           carried.tm_hour == fields.tm_hour && carried.tm_min == fields.tm_min;
}

static double seconds_of(const struct written_time *written, struct tm fields)
{
    if (written->has_zone)
        return (double)(timegm(&fields) - written->zone_offset);
    fields.tm_isdst = -1; // mktime finds out whether it is summer time
    return (double)mktime(&fields);
}

static bool parse_seconds_since_1970(const char *text, struct time_span *span)
{
    size_t digits = strspn(text, "0123456789");
    if ((digits != 9 && digits != 10) || !text_to_number(text, &span->start))
        return false;
    span->end = span->start + (text[digits] == '\0' ? 1 : finest_span);
    return true;
}

bool timestamp_parse(const char *text, struct time_span *span)
{
    struct written_time written;
    if (!read_written_time(text, &written))
        return parse_seconds_since_1970(text, span);
    if (!exists(written.fields))
        return false;

    span->start = seconds_of(&written, written.fields) + written.fraction;
    if (written.unit > 0) {
        // The margin keeps rounding from taking in the first moment of the next unit.
        span->end = span->start + fmax(written.unit - finest_span, finest_span);
    } else {
        // A day has 23 or 25 hours where summer time begins or ends.
        struct tm next_day = written.fields;
        next_day.tm_mday++;
        span->end = seconds_of(&written, next_day);
    }
    return true;
}
