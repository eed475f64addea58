// A member's name is its key on the wire and in the store, so a rename can break released programs
// and libraries without a word from the compiler. This holds today's schemas against
// released_keys.txt, which print-keys wrote from the last release. If it fails after a rename, give
// the field `.key = "old_name"`; never edit the text file.
#include "tests/support/check.h"

#include "common/base/file.h"
#include "tests/unit/common/protocol/key_list.h"

#include <string.h>

// Whether some line is the released one, or is that with more words after it. An enum may thus
// grow at its end but not be reordered: a row holds its number, and a map leaves out its first
// word.
static bool is_kept(const char *released, const char *const *lines, size_t line_count)
{
    size_t length = strlen(released);
    for (size_t i = 0; i < line_count; i++) {
        if (!text_starts_with(lines[i], released))
            continue;
        if (lines[i][length] == '\0' || lines[i][length] == ' ')
            return true;
    }
    return false;
}

// A row is packed without its keys, so a key of a row that never appears in JSON may change. It is
// then noted here, and its position and type are still checked.
static const struct renamed_key {
    const char *released, *current;
} renamed_keys[] = {
    {".signature.0:census ", ".signature.0:type_counts "},
};

static const char *with_current_key(struct arena *arena, const char *line)
{
    for (size_t i = 0; i < COUNT_OF(renamed_keys); i++) {
        const struct renamed_key *key = &renamed_keys[i];
        const char *found = strstr(line, key->released);
        if (found)
            return arena_format(arena, "%.*s%s%s", (int)(found - line), line, key->current,
                                found + strlen(key->released));
    }
    return line;
}

// The released lines that the current list lacks, each with its line feed.
static const char *lost_lines(struct arena *arena, const char *released, const char *current)
{
    const char **released_lines;
    const char **current_lines;
    size_t released_count = text_split(arena, released, "\n", &released_lines);
    size_t current_count = text_split(arena, current, "\n", &current_lines);
    assert_that(released_count > 0);

    const char *lost = "";
    for (size_t i = 0; i < released_count; i++) {
        const char *line = released_lines[i];
        if (!is_kept(line, current_lines, current_count) &&
            !is_kept(with_current_key(arena, line), current_lines, current_count))
            lost = arena_format(arena, "%s%s\n", lost, line);
    }
    return lost;
}

TEST(every_released_key_position_and_word_is_kept)
{
    struct bytes released;
    assert_ok(file_read(arena, RELEASED_KEYS, &released, error));

    const char *lost = lost_lines(arena, (const char *)released.data, key_list_of_akin(arena));
    if (*lost)
        test_fail(__FILE__, __LINE__, "released, but now missing or changed:\n%s", lost);
}

// The remaining tests change a small schema in each way, to show what the comparison notices.

struct bolt {
    uint32_t head;
    float length, pitch;
};

static const char *const heads[] = {"hex", "socket", NULL};

// The lines that a row of (head, length) loses when it is replaced by these fields.
static const char *lost_by(struct arena *arena, const struct field *fields, size_t field_count)
{
    const char *released = "bolt row\nbolt.0:head enum hex socket\nbolt.1:length float\n";
    struct schema changed = {.layout = SCHEMA_ROW, .fields = fields, .field_count = field_count};
    return lost_lines(arena, released, key_list_of_schema(arena, "bolt", &changed));
}

TEST(fields_and_words_may_be_appended)
{
    static const char *const more_heads[] = {"hex", "socket", "pan", NULL};
    const struct field fields[] = {FIELD(bolt, head, .choices = more_heads), FIELD(bolt, length),
                                   FIELD(bolt, pitch)};
    assert_string_equal(lost_by(arena, fields, COUNT_OF(fields)), "");
}

TEST(a_renamed_member_needs_its_old_key)
{
    struct field fields[] = {FIELD(bolt, head, .choices = heads), FIELD(bolt, pitch)};
    assert_string_equal(lost_by(arena, fields, COUNT_OF(fields)), "bolt.1:length float\n");

    fields[1].key = "length";
    assert_string_equal(lost_by(arena, fields, COUNT_OF(fields)), "");
}

TEST(a_field_may_not_move_in_its_row)
{
    const struct field fields[] = {FIELD(bolt, head, .choices = heads), FIELD(bolt, pitch),
                                   FIELD(bolt, length)};
    assert_string_equal(lost_by(arena, fields, COUNT_OF(fields)), "bolt.1:length float\n");
}

TEST(words_may_not_be_reordered_or_lengthened)
{
    static const char *const changed[][3] = {{"socket", "hex", NULL}, {"hex", "socket_cap", NULL}};
    for (size_t i = 0; i < COUNT_OF(changed); i++) {
        const struct field fields[] = {FIELD(bolt, head, .choices = changed[i]),
                                       FIELD(bolt, length)};
        assert_string_equal(lost_by(arena, fields, COUNT_OF(fields)),
                            "bolt.0:head enum hex socket\n");
    }
}
