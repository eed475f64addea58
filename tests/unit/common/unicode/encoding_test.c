#include "common/unicode/encoding.h"
#include "tests/support/check.h"

#include <iconv.h>
#include <string.h>

static struct bytes encoded(struct arena *arena, const char *text, const char *encoding)
{
    char *input = arena_text(arena, text);
    size_t unread = strlen(text);
    size_t room = 4 * unread + 2;
    char *output = ARENA_ARRAY(arena, char, room + 1);
    char *end = output;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    iconv(converter, &input, &unread, &end, &room);
    iconv_close(converter);
    assert_that(unread == 0);
    return (struct bytes){.data = (const uint8_t *)output, .size = (size_t)(end - output)};
}

// Each of the names, which bars part, is read by itself.
static void check_names(struct arena *arena, const char *encoding, const char *list)
{
    const char **names;
    size_t count = text_split(arena, list, "|", &names);
    EACH_IN (name, names, count) {
        const char *line = arena_format(arena, "#7=PRODUCT('%s','',(#8));\n", *name);
        const char *guessed = NULL;
        struct bytes read = lines_as_utf8(arena, encoded(arena, line, encoding), &guessed);
        assert_string_equal((const char *)read.data, line);
        assert_string_equal(guessed, encoding);
    }
}

TEST(one_short_name_tells_its_code_page)
{
    check_names(arena, "CP1252",
                "Bolt’s head|Größe|GEHÄUSE|Ø12|90° elbow|Écrou|pièce|Conexão|Fuß|M8×20|Bügel");
    check_names(arena, "CP1251", "Корпус|КОРПУС|Вал|Гайка М8|Крышка|Ось|Втулка|Деталь1|Шайба 10");
    check_names(arena, "GB18030", "法兰|螺栓|轴|底座|零件1|电机支架|外壳|六角螺母M8|齿轮");
    check_names(arena, "CP950", "法蘭|螺絲|底座|零件1|馬達支架|外殼|齒輪|軸承");
    check_names(arena, "CP949", "볼트|브라켓|하우징|부품1|베어링|모터 커버|플랜지|너트");
    check_names(arena, "CP932", "ボルト|部品1|歯車|ﾌﾞﾗｹｯﾄ|ねじ|軸受");
}

TEST(a_few_words_tell_a_rarer_code_page)
{
    check_names(arena, "CP1250", "Śruba łącząca, wałek główny, łożysko, pierścień, nakrętka");
    check_names(arena, "CP1253", "Βίδα με παξιμάδι, άξονας, κάλυμμα αντλίας");
    check_names(arena, "KOI8-R", "корпус насоса, крышка подшипника, втулка");
}

TEST(empty_lines_and_lines_in_utf8_stay_as_they_are)
{
    struct bytes mixed = bytes_of_text("\n\r\nGr\xf6\xdf"
                                       "e\n\nÉcrou\rlast");
    assert_string_equal((const char *)lines_as_utf8(arena, mixed, NULL).data,
                        "\n\r\nGröße\n\nÉcrou\rlast");
}

TEST(unicode_is_read_without_a_guess)
{
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE"};
    static const char *const marks[] = {"", "\xef\xbb\xbf"};
    EACH_IN (encoding, encodings, COUNT_OF(encodings)) {
        EACH_IN (mark, marks, COUNT_OF(marks)) {
            struct bytes content =
                encoded(arena, arena_format(arena, "%sa = Вал\n", *mark), *encoding);
            const char *text = NULL;
            const char *guessed = "";
            assert_ok(text_decode(arena, content, NULL, &text, &guessed, error));
            assert_string_equal(text, "a = Вал\n");
            assert_null(guessed);
        }
    }
}

TEST(a_named_encoding_overrides_the_guess_and_is_checked)
{
    const char *text = NULL;
    struct bytes content = encoded(arena, "a\nВал", "CP1251");
    assert_ok(text_decode(arena, content, "CP1252", &text, NULL, error));
    assert_string_equal(text, "a\nÂàë");
    assert_fails(text_decode(arena, content, "UTF-8", &text, NULL, error), STATUS_INVALID,
                 "line 2 is not in UTF-8");
    assert_fails(text_decode(arena, content, "morse", &text, NULL, error), STATUS_USAGE,
                 "morse is no encoding");
}

TEST(what_is_not_text_is_refused)
{
    const char *text = NULL;
    struct bytes binary = {.data = (const uint8_t *)"ab\0cd", .size = 5};
    assert_fails(text_decode(arena, binary, NULL, &text, NULL, error), STATUS_INVALID, "not text");
    struct bytes cut_off = {.data = (const uint8_t *)"a\0b", .size = 3};
    assert_fails(text_decode(arena, cut_off, NULL, &text, NULL, error), STATUS_INVALID, "UTF-16");
}
