#include "common/base/random.h"
#include "common/filter/filter.h"
#include "common/filter/values/date.h"
#include "common/filter/values/forms.h"
#include "common/filter/values/number.h"
#include "tests/support/check.h"

#include <fnmatch.h>
#include <string.h>
#include <time.h>

// Filters parts that each have one value of one key. It gives the values that pass, with bars
// between them as they are given. Each warning follows after a "!", and an error after a "?".
static const char *passing(struct arena *arena, const char *name, const char *list,
                           const char *where)
{
    const char **values;
    size_t count = text_split(arena, list, "|", &values);
    struct metadata_key key = {.name = name};
    EACH_IN (value, values, count)
        forms_add(arena, &key, form_of_value(*value));

    struct filter_context context = {.keys = &key, .key_count = 1};
    const struct filter *filter;
    struct filter_notes notes;
    struct error error;
    if (filter_parse(arena, where, &context, &filter, &notes, &error) != STATUS_OK)
        return arena_format(arena, "?%s", strstr(error.message, "): ") + strlen("): "));

    struct buffer out = {0};
    EACH_IN (value, values, count) {
        struct pair pair = {.key = name, .value = *value};
        struct filter_subject subject = {.name = *value, .metadata = &pair, .metadata_count = 1};
        if (filter_admits(filter, &subject))
            buffer_format(&out, "%s%s", out.size ? "|" : "", *value);
    }
    EACH_IN (warning, notes.warnings, notes.warning_count)
        buffer_format(&out, "!%s", *warning);
    return (const char *)buffer_finish(&out, arena).data;
}

// A star in what is expected stands for any words.
static void check_outcome(const char *actual, const char *expected, int line)
{
    bool warns_alike = !strchr(actual, '!') == !strchr(expected, '!');
    if (!warns_alike || fnmatch(expected, actual, FNM_NOESCAPE) != 0)
        test_fail(__FILE__, line, "'%s' is not '%s'", actual, expected);
}

#define assert_key(name, values, where, expected)                                                  \
    check_outcome(passing(arena, name, values, where), expected, __LINE__)
#define assert_passing(values, where, expected) assert_key("k", values, where, expected)

TEST(numbers_are_read_in_the_usual_spellings)
{
    static const char *const spellings[] = {
        "1250.5",     "1250,5",       "1,250.50",    "1.250,50",   "1 250,5",
        "1'250.5",    "+1.2505e3",    "$1,250.50",   "EUR 1250,5", "1\u00a0250,50\u00a0€",
        "1250.5kg",   "1250 1/2\"",   "1250-1/2 in", "1250½",      "１２５０．５",
        "Ø1250,5 mm", "1 250,50 руб."};
    struct number number;
    EACH_IN (text, spellings, COUNT_OF(spellings))
        if (!number_read(*text, &number) || number_value(&number) != 1250.5)
            test_fail(__FILE__, __LINE__, "%s", *text);

    static const char *const others[] = {"",      "-",     "304L",  "6061-T6", "M8",    "3M",
                                         "RS232", "18/10", "1.2.3", "12,34,5", "1 2",   "0x10",
                                         "inf",   "1e999", "$5 kg", "5,",      "10x20", "n/a"};
    EACH_IN (text, others, COUNT_OF(others))
        if (number_read(*text, &number))
            test_fail(__FILE__, __LINE__, "%s", *text);
}

TEST(dates_are_read_in_the_usual_spellings)
{
    static const char *const spellings[] = {
        "2024-03-14",       "2024/3/14",     "2024. 3. 14.",      "2024年3月14日",
        "14.03.2024",       "14.03.24",      "3/14/24",           "14-03-2024",
        "14-Mar-24",        "14. MÄRZ 2024", "March 14th, 2024",  "Thu, 14 Mar 2024 09:05:00 +0100",
        "14 марта 2024 г.", "14MAR2024",     "3/14/2024 2:05 PM", "2024-03-14T10:30:00.5Z"};
    struct date date;
    EACH_IN (text, spellings, COUNT_OF(spellings))
        if (!date_read(*text, &date) ||
            (date.day_first | date.month_first) / MOMENT_DAY != 20240314)
            test_fail(__FILE__, __LINE__, "%s", *text);

    static const char *const others[] = {"2023-02-29", "13/13/2024",      "1.2.10",      "10-11-12",
                                         "2024.03",    "4711-01-02",      "14 jui 2024", "10:30",
                                         "1/2",        "2024-03-14 25:00"};
    EACH_IN (text, others, COUNT_OF(others))
        if (date_read(*text, &date))
            test_fail(__FILE__, __LINE__, "%s", *text);
}

TEST(days_keep_their_order_in_every_format)
{
    static const char *const formats[] = {"%Y-%m-%d",  "%d.%m.%Y", "%m/%d/%Y",         "%d/%m/%y",
                                          "%b %d, %Y", "%Y%m%d",   "%m-%d-%Y %I:%M %p"};
    enum { DAYS = 20, SECONDS_PER_DAY = 86400 };
    struct random random = {3};
    EACH_IN (format, formats, COUNT_OF(formats)) {
        // The 15th of a month shows the order. The cut is at the start of 2010.
        struct buffer all = {0}, later = {0};
        for (int i = 0; i < DAYS; i++) {
            time_t day = i == 0 ? 14 : random_below(&random, 25000);
            time_t moment = day * SECONDS_PER_DAY + random_below(&random, SECONDS_PER_DAY);
            struct tm time;
            char text[40];
            size_t (*write)(char *, size_t, const char *, const struct tm *) = strftime;
            write(text, sizeof text, *format, gmtime_r(&moment, &time));
            buffer_format(&all, "%s|", text);
            if (day >= 14610)
                buffer_format(&later, "%s%s", later.size ? "|" : "", text);
        }
        assert_that(later.size > 0);
        assert_passing(buffer_text(&all), "k >= 2010-01-01", buffer_text(&later));
        buffer_clear(&all);
        buffer_clear(&later);
    }
}

TEST(a_keys_other_values_settle_what_one_means)
{
    assert_passing("1,250|12.5", "k > 1000", "1,250");
    assert_passing("1,250|12,5", "k < 2", "1,250");
    assert_passing("1.250|12,5", "k > 1000", "1.250");
    assert_passing("3/4/2024|11/20/2023", "k = 2024-03-04", "3/4/2024");
    assert_passing("3/4/2024|20/11/2023", "k = 2024-04-03", "3/4/2024");
    assert_passing("04.03.2024|3/20/2024", "k < 2024-03-05", "04.03.2024");

    // They settle what the filter's own value means too.
    assert_passing("999.5|1001", "k > 1,000", "1001");
    assert_passing("3/20/2024|4/20/2024", "k > 4/1/2024", "4/20/2024");
}

TEST(doubt_is_counted_and_passes_only_if_every_reading_does)
{
    assert_passing("3/4/2024", "k > 2024-01-01", "3/4/2024!1 value of k: ambiguous*");
    assert_passing("3/4/2024|5/6/2024", "k < 2024-04-01", "!2 values of k: ambiguous*");
    assert_passing("3/4/2024|13/4/2024|4/13/2024", "k = 2024-03-04", "!1 value of k: ambiguous*");
    assert_passing("1,250|7", "k > 5", "7!1 value of k: ambiguous*both readings*");
    assert_passing("1.250|7", "k < 5", "1.250!1 value of k: ambiguous*read like 1.25");
    assert_passing("3/4/2024", "k = 3/4/2024", "3/4/2024");
    assert_passing("3/4/2024", "k > 1/2/2024", "?1/2/2024 could have its day or its month first*");
    assert_passing("7", "k > 1,000", "?1,000 could mean 1 or 1000*");
    assert_passing("2,5", "k > 1.000", "2,5!1.000 was read as 1,*");
}

TEST(values_that_cannot_be_compared_are_counted)
{
    assert_passing("5|n/a|tbd", "k > 1", "5!2 values of k: not a number*");
    assert_passing("2024-03-04|45355", "k > 2020-01-01", "2024-03-04!1 value of k: not a date*");
    assert_passing("45355", "k = 2024-03-04", "!1 value of k: not a date*");
    assert_passing("$5|$6|7 €", "k > 1", "$5|$6!1 value of k: in a unit that does not convert*");
    assert_passing("2024-03-04", "k > 2024-13-01", "!1 value of k: compared as text*");
    assert_passing("6061|S235", "k = 6061", "6061");
}

TEST(units_convert)
{
    assert_passing("500 g|2.5 kg|12 kg|7 lb", "k < 3kg", "500 g|2.5 kg");
    assert_passing("1/4\"|6,35 mm|7 mm", "k = 0.25 in", "1/4\"|6,35 mm");
    assert_passing("2|4 kg", "k < 3000 g", "2!1 value of k: without a unit*in kg");
    assert_passing("500 g|2 kg|4 kg", "k < 3", "500 g|2 kg!k has values in several units*");
    assert_key("Weight (g)", "500|4000", "weight < 3 kg", "500");
}

TEST(a_date_stands_for_its_whole_span)
{
    const char *dates = "2024-01-31 23:59|2024-02-01|2025-01-01";
    assert_passing(dates, "k <= 31 January 2024", "2024-01-31 23:59");
    assert_passing(dates, "k > Jan 31, 2024 and k < 2025", "2024-02-01");
    assert_passing(dates, "k = 2024-02", "2024-02-01");
    assert_passing(dates, "k > '2024-01-31 12:00', k != 2025", "2024-01-31 23:59|2024-02-01");
}

TEST(codes_still_compare_as_text)
{
    assert_passing("304|304L|304 l", "k = 304", "304");
    assert_passing("00123|123", "k = '123'", "123");
    assert_passing("2010-05|3000-01|7000-11", "k > 2010-05", "3000-01|7000-11!*");
    assert_passing("A|b|C", "k >= B", "b|C");
    assert_passing("M6*20|M6x20", "k = M6*20", "M6[*]20");
    assert_passing("A*|AB", "k = A\\* and k ~ *", "A[*]");
}

TEST(text_is_the_same_in_any_case_and_spelling)
{
    assert_passing("ÉTAIN|E\u0301tain|etain", "k = étain", "ÉTAIN|E\u0301tain");
    assert_passing("Сталь 45|Медь", "k = СТАЛЬ 45 or k = x", "Сталь 45");
    assert_passing("Maß|DİŞLİ|x", "k ~ MASS or k = “dişli”", "Maß|DİŞLİ");
    assert_passing("bolt's head|nut", "k ~ bolt's", "bolt's head");
    assert_passing("a", "k = a k = b", "?expected 'and' or 'or'");
}

TEST(a_star_stands_for_anything)
{
    const char *names = "p/bracket.step|bracket/pin.step|p/pump.step#Bracket 2|p/x-bracket.igs";
    assert_passing(names, "name = bracket*",
                   "p/bracket.step|bracket/pin.step|p/pump.step#Bracket 2");
    assert_passing(names, "name = p/*t.*", "p/bracket.step|p/x-bracket.igs");
    assert_passing(names, "k = bracket*", "bracket/pin.step");
    assert_passing(names, "folder = BR*", "bracket/pin.step");
    assert_passing("aba|abba|ab", "k = ab*ba", "abba");
}

TEST(a_word_finds_its_field_or_key_in_the_documented_order)
{
    assert_key("Part Number", "7|8", "part number = 7 or PART_NUMBER = 9", "7");
    assert_key("Cost (EUR)", "7|8", "(cost (eur) > 7) and not meta.Cost (EUR) > 9", "8");
    assert_key("Hole count", "7", "hole count = 7 and not holes and hole count > 1", "7");
    assert_key("Größe", "7", "GRÖSSE ≥ 7", "7");
    assert_key("k", "7", "size = 7", "?there is no such field*of metadata, k");

    // These parts have no length, so only the key can pass.
    assert_key("length", "7", "length = 7", "");
    assert_key("length", "7", "meta.length = 7", "7");
    assert_key("Length", "7", "Length = 7", "7");
    assert_key("Length", "7", "LENGTH = 7 or part.Length = 7", "");
    assert_key("part.no", "7", "part.no = 7", "7");
}

static bool admits_block(struct arena *arena, const char *where, struct error *error)
{
    struct feature_group holes = {.count = 4, .feature = {.kind = FEATURE_HOLE, .through = true}};
    holes.feature.dimensions.of[DIMENSION_DIAMETER] = 6.75;
    holes.feature.dimensions.of[DIMENSION_COUNTERSINK_ANGLE] = 90;
    struct filter_subject block = {.name = "a",
                                   .facts = {.size = {100, 38.1, 12.7},
                                             .volume = 48000,
                                             .roughness = 0.8128,
                                             .groups = &holes,
                                             .group_count = 1}};
    const struct filter *filter;
    assert_ok(filter_parse(arena, where, &(struct filter_context){0}, &filter, NULL, error));
    return filter_admits(filter, &block);
}

TEST(measures_take_units_fractions_and_decimal_commas)
{
    static const char *const true_filters[] = {"length = 10cm",
                                               "LENGTH = 0,1 m",
                                               "width = 1 1/2\"",
                                               "width = 1-1/2 in, height = ½in",
                                               "height = 12,7,length = 100 mm",
                                               "volume = 48 cm³",
                                               "volume > 100 mm",
                                               "roughness = 32 µin",
                                               "Holes(Diameter = Ø6,75, THROUGH) = 4",
                                               "holes(diameter = .266in)",
                                               "holes(countersink_angle = 90°)"};
    EACH_IN (where, true_filters, COUNT_OF(true_filters)) {
        if (!admits_block(arena, *where, error) ||
            admits_block(arena, arena_format(arena, "not (%s)", *where), error))
            test_fail(__FILE__, __LINE__, "%s", *where);
    }
    assert_false(admits_block(arena, "height < 1/2in or length = 10 or width = 1.51 in", error));
    assert_passing("7", "length < 3 kg", "?this field is in mm, to which kg does not convert");
    assert_passing("7", "length < 1,250", "?1,250 could mean 1.25 or 1250*");
}
