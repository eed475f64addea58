// The allow list gives each listed key its role, and no other key any.
#include "common/access/problems.h"
#include "common/access/role_list.h"
#include "common/base/file.h"
#include "tests/support/check.h"

#include <string.h>

// Any 40 digits are a key in Z85.
#define KEY_A "1111111111111111111111111111111111111111"
#define KEY_B "2222222222222222222222222222222222222222"
#define KEY_C "3333333333333333333333333333333333333333"

static const char *write_list(struct arena *arena, const char *folder, const char *text,
                              struct error *error)
{
    const char *path = arena_format(arena, "%s/allow.txt", folder);
    assert_ok(file_write(path, bytes_of_text(text), error));
    return path;
}

static enum role role_of(const char *path, const char *key, struct error *error)
{
    enum role role;
    assert_ok(role_list_find(ROLE_LIST_OF_KEYS, path, key, &role, error));
    return role;
}

TEST(a_key_has_the_role_of_its_last_line)
{
    const char *path = write_list(arena, folder,
                                  "writer " KEY_A "\r\n\r\n"
                                  "worker\t" KEY_B " any remark\n"
                                  "# writer " KEY_C "\n"
                                  "reader " KEY_A,
                                  error);
    assert_ok(role_list_check(ROLE_LIST_OF_KEYS, path, error));
    assert_int_equal(role_of(path, KEY_A, error), ROLE_READER);
    assert_int_equal(role_of(path, KEY_B, error), ROLE_WORKER);
    assert_int_equal(role_of(path, KEY_C, error), ROLE_NONE);
}

TEST(a_malformed_line_admits_nobody_and_is_named)
{
    const char *malformed[] = {("raeder " KEY_B), ("admin " KEY_B), KEY_B, "reader",
                               ("reader " KEY_B "2")};
    for (size_t i = 0; i < COUNT_OF(malformed); i++) {
        const char *text = arena_format(arena, "\r\n%s\r\nwriter " KEY_A "\r\n", malformed[i]);
        const char *path = write_list(arena, folder, text, error);
        assert_int_equal(role_of(path, KEY_A, error), ROLE_WRITER);
        assert_int_equal(role_of(path, KEY_B, error), ROLE_NONE);

        struct access_problems problems =
            access_problems_of(arena, &(struct settings){.allow = path});
        assert_int_equal(problems.count, 1);
        assert_non_null(strstr(problems.items[0], "line 2 is skipped"));
    }
}

TEST(a_list_of_only_malformed_lines_does_not_start_a_server)
{
    const char *path = write_list(arena, folder, KEY_A "\n", error);
    assert_fails(role_list_check(ROLE_LIST_OF_KEYS, path, error), STATUS_USAGE, "line 1");
}

TEST(a_role_is_found_by_its_name)
{
    const enum role roles[] = {ROLE_NONE,   ROLE_SEARCHER, ROLE_READER,
                               ROLE_WRITER, ROLE_ADMIN,    ROLE_WORKER};
    for (size_t i = 0; i < COUNT_OF(roles); i++)
        assert_int_equal(role_from_name(role_name(roles[i])), roles[i]);
}
