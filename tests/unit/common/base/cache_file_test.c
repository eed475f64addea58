#include "common/base/cache_file.h"
#include "common/base/file.h"
#include "tests/support/check.h"

static struct digest key_of(unsigned number)
{
    return digest_of((struct bytes){.data = (const uint8_t *)&number, .size = sizeof number});
}

static bool holds(const char *folder, unsigned number, struct bytes content)
{
    struct cache_file file;
    bool is_there = cache_file_open(folder, key_of(number), &file);
    assert_that(!is_there || bytes_equal(file.content, content));
    cache_file_close(&file);
    return is_there;
}

TEST(an_open_file_outlasts_its_replacement)
{
    struct cache_file file;
    cache_file_put(folder, key_of(1), bytes_of_text("old"));
    assert_that(cache_file_open(folder, key_of(1), &file));
    cache_file_put(folder, key_of(1), bytes_of_text("new"));
    assert_that(bytes_equal(file.content, bytes_of_text("old")));
    assert_that(holds(folder, 1, bytes_of_text("new")));
    cache_file_close(&file);
}

TEST(a_large_file_that_was_trusted_is_checked_again_once_it_has_changed)
{
    const size_t size = 1 << 20;
    struct bytes content = {.data = ARENA_ARRAY(arena, uint8_t, size), .size = size};
    cache_file_put(folder, key_of(1), content);
    assert_that(holds(folder, 1, content) && holds(folder, 1, content));

    const char *path = arena_format(arena, "%s/%s", folder, digest_text(key_of(1)).hex);
    struct bytes stored;
    assert_ok(file_read(arena, path, &stored, error));
    uint8_t *damaged = arena_copy(arena, stored.data, stored.size);
    damaged[size / 2] = 1;
    assert_ok(file_replace(path, (struct bytes){.data = damaged, .size = stored.size}, error));
    assert_that(!holds(folder, 1, content));
}

TEST(a_folder_keeps_only_so_many_files_and_those_in_use)
{
    const unsigned count = 300;
    struct bytes content = bytes_of_text("content");
    for (unsigned number = 0; number < count; number++) {
        cache_file_put(folder, key_of(number), content);
        assert_that(holds(folder, 0, content));
    }
    const char **names;
    size_t left;
    assert_ok(folder_list(arena, folder, &names, &left, error));
    assert_that(left < count / 2);
}
