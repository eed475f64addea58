#include "common/unicode/words.h"
#include "tests/support/check.h"

// The words with a space between them, or a + where they touch.
static const char *cut(struct arena *arena, const char *text, enum capitals capitals)
{
    struct word_list words = text_words(arena, text, capitals);
    struct buffer out = {0};
    EACH_IN (word, words.items, words.count) {
        const char *gap = word->touches_last ? "+" : " ";
        buffer_format(&out, "%s%s", word > words.items ? gap : "", word->text);
    }
    return (const char *)buffer_finish(&out, arena).data;
}

TEST(names_are_cut_as_an_engineer_reads_them)
{
    static const struct pair cases[] = {
        {"ISO4032_HexNut-M6", "iso+4032 hex+nut m+6"},
        {"PN-100203", "pn 100203"},
        {"ISOBolt M2,5×12.", "iso+bolt m+2.5+x+12"},
        {"10.20.30 1/2\"", "10.20.30 1 2"},
        {"GRÖSSE Größe Gro\u0308ße", "grosse grosse grosse"},
        {"Ø12 Łożysko İzmir Œil", "o+12 lozysko izmir oeil"},
        {"ГайкаШестигранная Ｍ８", "гаика+шестигранная m+8"},
        {"六角ボルトM8", "六+角+ボ+ル+ト+m+8"},
        {" -_- \xff", ""},
    };
    EACH_IN (each, cases, COUNT_OF(cases))
        assert_string_equal(cut(arena, each->key, CAPITALS_SPLIT), each->value);
    assert_string_equal(cut(arena, "hEXnUT-M6", CAPITALS_IGNORED), "hexnut m+6");
}

TEST(a_long_word_is_cut_between_characters)
{
    struct buffer text = {0};
    buffer_format(&text, "a");
    for (size_t i = 0; i < LONGEST_WORD; i++)
        buffer_format(&text, "ж");
    const char *word = cut(arena, buffer_text(&text), CAPITALS_SPLIT);
    int32_t characters[LONGEST_WORD];
    assert_true(text_is_utf8(word));
    assert_int_equal(word_characters(word, characters), LONGEST_WORD / 2);
    buffer_clear(&text);
}
