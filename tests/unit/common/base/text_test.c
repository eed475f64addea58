#include "common/base/file.h"
#include "common/base/text.h"
#include "tests/support/check.h"

TEST(control_characters_do_not_reach_a_terminal)
{
    assert_string_equal(text_printable(arena, "a\x1b[2J\n\xc2\x9b°"), "a\\x1b[2J\\x0a\\x9b°");
    assert_string_equal(text_printable(arena, "\x9b"), "\\x9b");
}

TEST(overlong_and_cut_off_characters_are_not_utf8)
{
    assert_true(text_is_utf8("größe 寸法 🔩"));
    assert_false(text_is_utf8("\xc0\xaf"));
    assert_false(text_is_utf8("\xe5\xaf"));
    assert_false(text_is_utf8("\xed\xa0\x80"));
}

TEST(a_number_is_the_whole_string)
{
    double number;
    uint64_t whole;
    assert_true(text_to_number("1.5e1", &number) && number == 15);
    assert_false(text_to_number("1,5", &number) || text_to_number("nan", &number));
    assert_false(text_to_whole("-1", &whole) || text_to_whole("99999999999999999999", &whole));
}

TEST(only_plain_relative_paths_stay_inside)
{
    assert_true(path_stays_inside("a/..b/c.step"));
    const char *outside[] = {"", "/a", "a//b", "a/../b", "..", "a/", "./a"};
    for (size_t i = 0; i < COUNT_OF(outside); i++)
        assert_false(path_stays_inside(outside[i]));
}
