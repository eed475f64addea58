// The allow list gives each listed key its role, and no other key any.
#include "common/access/roles.h"
#include "common/base/file.h"
#include "tests/support/check.h"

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
    assert_ok(allow_list_find(path, key, &role, error));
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
    assert_ok(allow_list_check(path, error));
    assert_int_equal(role_of(path, KEY_A, error), ROLE_READER);
    assert_int_equal(role_of(path, KEY_B, error), ROLE_WORKER);
    assert_int_equal(role_of(path, KEY_C, error), ROLE_NONE);
}

TEST(a_list_with_a_malformed_line_admits_nobody)
{
    const char *malformed[] = {("admin " KEY_B), "reader", "reader short"};
    for (size_t i = 0; i < COUNT_OF(malformed); i++) {
        const char *text = arena_format(arena, "writer " KEY_A "\n%s\n", malformed[i]);
        const char *path = write_list(arena, folder, text, error);
        enum role role;
        assert_fails(allow_list_find(path, KEY_A, &role, error), STATUS_INVALID, malformed[i]);
        assert_int_equal(role, ROLE_NONE);
    }
}

TEST(a_role_is_found_by_its_name)
{
    const enum role roles[] = {ROLE_NONE, ROLE_READER, ROLE_WRITER, ROLE_WORKER};
    for (size_t i = 0; i < COUNT_OF(roles); i++)
        assert_int_equal(role_from_name(role_name(roles[i])), roles[i]);
}
