// A date is cut into its time of day and up to three fields, which are numbers or a month's name.
// Their lengths and separators then tell which is the year, the month and the day.
#include "common/filter/values/date.h"

#include "common/unicode/fold.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

enum {
    LONGEST_DATE = 64, // bytes
    FIRST_YEAR = 1900,
    LAST_YEAR = 2199,
    FIRST_SHORT_YEAR = 1970, // that two digits can mean
    SHORTEST_NAME = 3,       // bytes to which a month's name may be cut
    MOST_FIELDS = 3,
};

// Folded, in English, German, French, Spanish, Italian, Portuguese, Dutch and Russian.
static const char *const month_names[12] = {
    " january januar jänner janvier enero gennaio janeiro januari января январь",
    " february februar février fevrier febrero febbraio fevereiro februari февраля февраль",
    " march märz maerz mär mrz mars marzo março maart mrt марта",
    " april avril abril aprile апреля апрель",
    " may mai mayo maggio maio mei мая май",
    " june juni juin junio giugno junho июня июнь",
    " july juli juillet julio luglio julho июля июль",
    " august août aout agosto augustus августа",
    " september septembre septiembre settembre setembro сентября сентябрь",
    " october oktober octobre octubre ottobre outubro октября октябрь",
    " november novembre noviembre novembro ноября ноябрь",
    " december dezember décembre decembre diciembre dicembre dezembro декабря декабрь",
};

// Words in a date that say nothing more: ordinals' endings, fillers and weekdays.
static const char *const idle_words[] = {
    "st",       "nd",         "rd",       "th",      "er",       "of",     "de",     "at",
    "t",        "г",          "年",       "月",      "日",       "년",     "월",     "일",
    "mon",      "tue",        "wed",      "thu",     "fri",      "sat",    "sun",    "monday",
    "tuesday",  "wednesday",  "thursday", "friday",  "saturday", "sunday", "montag", "dienstag",
    "mittwoch", "donnerstag", "freitag",  "samstag", "sonntag",  NULL};

static const char separators[] = " ./-,";

struct field {
    int value;
    size_t digits;  // 0 for a month's name
    char separator; // that follows it; another character if a word does
};

static bool is_digit(char character)
{
    return isdigit((unsigned char)character);
}

// The one month, from 1, that has a name which starts with the word; or 0.
static int find_month(const char *word)
{
    if (strlen(word) < SHORTEST_NAME)
        return 0;
    int found = 0;
    for (int month = 1; month <= 12; month++) {
        for (const char *at = month_names[month - 1]; (at = strchr(at, ' ')); at++) {
            if (!text_starts_with(at + 1, word))
                continue;
            if (found && found != month)
                return 0;
            found = month;
        }
    }
    return found;
}

// Cuts a folded text into fields, and gives their number, or 0 if it has something else.
static size_t read_fields(const char *text, struct field fields[MOST_FIELDS])
{
    size_t count = 0;
    for (text += strspn(text, " "); *text; text += strspn(text, separators)) {
        struct field field = {.digits = strspn(text, DIGITS)};
        size_t length = field.digits ? field.digits : strcspn(text, DIGITS " ./-,");
        if (length == 0 || length > LONGEST_DATE || field.digits > strlen("2024"))
            return 0;
        char word[LONGEST_DATE + 1] = "";
        memcpy(word, text, length);
        text += length;
        if (!field.digits && text_choice(word, idle_words) >= 0)
            continue;

        field.value = field.digits ? (int)strtol(word, NULL, 10) : find_month(word);
        field.separator = *text;
        if (count == MOST_FIELDS || (!field.digits && !field.value))
            return 0;
        fields[count++] = field;
    }
    return count;
}

// The moment at which a day starts, or 0 if there is no such day.
static int64_t moment_of(int year, int month, int day)
{
    static const int lengths[12] = {31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    if (year < FIRST_YEAR || year > LAST_YEAR || month < 1 || month > 12)
        return 0;
    bool is_leap_year = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    if (day < 1 || day > lengths[month - 1] || (month == 2 && day == 29 && !is_leap_year))
        return 0;
    return year * MOMENT_YEAR + month * MOMENT_MONTH + day * MOMENT_DAY;
}

static bool is_name(struct field field)
{
    return field.digits == 0;
}

static bool is_full_year(struct field field)
{
    return field.digits == strlen("2024");
}

// 0 for a field that is no year.
static int year_of(struct field field)
{
    if (field.digits != 2)
        return is_full_year(field) ? field.value : 0;
    int year = FIRST_SHORT_YEAR / 100 * 100 + field.value;
    return year < FIRST_SHORT_YEAR ? year + 100 : year;
}

static void set_both_readings(struct date *date, int64_t moment)
{
    date->day_first = date->month_first = moment;
}

// 2024-03, 03/2024 or March 2024. With a dot it would be a number.
static void read_month(const struct field fields[2], struct date *date)
{
    bool year_leads = is_full_year(fields[0]);
    struct field year = fields[year_leads ? 0 : 1];
    struct field month = fields[year_leads ? 1 : 0];
    if (!is_full_year(year) || (!is_name(month) && strchr(" .,", fields[0].separator)))
        return;
    set_both_readings(date, moment_of(year.value, month.value, 1));
    date->precision = MOMENT_MONTH;
    date->could_be_code = !is_name(month);
}

// Three numbers, of which the year is the last.
static void read_day_and_month(const struct field fields[3], struct date *date)
{
    char separator = fields[0].separator;
    if (separator != fields[1].separator || !strchr("./-", separator))
        return;

    // 10-11-12 could as well start with its year, and 1.2.10 is a version.
    bool is_padded = fields[0].digits == 2 && fields[1].digits == 2;
    date->could_be_code = !is_full_year(fields[2]);
    if (date->could_be_code && (separator == '-' || (separator == '.' && !is_padded)))
        return;

    int year = year_of(fields[2]);
    date->day_first = moment_of(year, fields[1].value, fields[0].value);
    date->month_first = moment_of(year, fields[0].value, fields[1].value);
    date->is_dotted = separator == '.';
}

static void read_day(const struct field fields[3], struct date *date)
{
    struct field a = fields[0], b = fields[1], c = fields[2];
    if (is_name(c) || (is_name(a) && is_name(b)))
        return;
    if (is_full_year(a))
        set_both_readings(date, moment_of(a.value, b.value, c.value));
    else if (is_name(a))
        set_both_readings(date, moment_of(year_of(c), a.value, b.value));
    else if (is_name(b))
        set_both_readings(date, moment_of(year_of(c), b.value, a.value));
    else
        read_day_and_month(fields, date);
}

// Reads one or two digits that make at most `most`, or gives -1.
static int take_small_number(const char **text, int most)
{
    size_t digits = strspn(*text, DIGITS);
    if (digits == 0 || digits > 2)
        return -1;
    int number = (int)strtol(*text, NULL, 10);
    *text += digits;
    return number <= most ? number : -1;
}

// Whether the text is nothing, or a time zone such as z, utc or +01:00.
static bool is_time_zone(const char *text)
{
    static const char *const names[] = {"", "z", "utc", "gmt", "cet", "cest", "uhr", NULL};
    text += strspn(text, " ");
    if (*text == '+' || *text == '-')
        return !text[1 + strspn(text + 1, DIGITS ":")];
    return text_choice(text, names) >= 0;
}

// Reads a folded time of day, such as 10:30, 10:30:15.5z or 2:05 pm, as the moment hhmmss.
static bool read_time(const char *text, int64_t *time, int64_t *precision)
{
    int hour = take_small_number(&text, 23);
    if (hour < 0 || *text++ != ':')
        return false;
    int minute = take_small_number(&text, 59);
    int second = 0;
    *precision = MOMENT_MINUTE;
    if (*text == ':') {
        text++;
        second = take_small_number(&text, 60);
        *precision = MOMENT_SECOND;
        if (*text == '.' || *text == ',')
            text += 1 + strspn(text + 1, DIGITS);
    }

    text += strspn(text, " ");
    if (text_starts_with(text, "am") || text_starts_with(text, "pm")) {
        hour = hour % 12 + (*text == 'p' ? 12 : 0);
        text += strlen("am");
    }
    *time = (hour * 100 + minute) * MOMENT_MINUTE + second;
    return minute >= 0 && second >= 0 && is_time_zone(text);
}

static bool read_folded(char *text, struct date *date)
{
    *date = (struct date){.precision = MOMENT_DAY};
    int64_t time = 0;
    char *time_start = strchr(text, ':');
    if (time_start) {
        while (time_start > text && is_digit(time_start[-1]))
            time_start--;
        if (!read_time(time_start, &time, &date->precision))
            return false;
        *time_start = '\0';
    }

    struct field fields[MOST_FIELDS];
    size_t count = read_fields(text, fields);
    if (count == 3)
        read_day(fields, date);
    else if (count == 2 && !time_start)
        read_month(fields, date);

    if (date->day_first)
        date->day_first += time;
    if (date->month_first)
        date->month_first += time;
    return date->day_first || date->month_first;
}

bool date_read(const char *text, struct date *date)
{
    if (strnlen(text, LONGEST_DATE + 1) > LONGEST_DATE || !strpbrk(text, DIGITS))
        return false;
    struct arena scratch = {0};
    bool is_date = read_folded(text_folded(&scratch, text), date);
    arena_clear(&scratch);
    return is_date;
}

bool date_read_digits(const char *text, struct date *date)
{
    size_t length = strspn(text, DIGITS);
    bool is_year = length == strlen("2024");
    if (text[length] || (!is_year && length != strlen("20240304")))
        return false;

    int number = (int)strtol(text, NULL, 10);
    *date = (struct date){.precision = is_year ? MOMENT_YEAR : MOMENT_DAY, .could_be_code = true};
    if (is_year)
        set_both_readings(date, moment_of(number, 1, 1));
    else
        set_both_readings(date, moment_of(number / 10000, number / 100 % 100, number % 100));
    return date->day_first != 0;
}

bool date_is_doubtful(const struct date *date)
{
    return date->day_first && date->month_first && date->day_first != date->month_first;
}
