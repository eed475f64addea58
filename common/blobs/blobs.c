#include "common/blobs/blobs.h"

#include "common/base/clock.h"
#include "common/base/file.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *label_path(struct arena *arena, const struct blobs *blobs)
{
    return arena_format(arena, "%s/library", blobs->folder);
}

bool blobs_are_claimed(const struct blobs *blobs)
{
    struct arena arena = {0};
    bool claimed = file_exists(label_path(&arena, blobs));
    arena_clear(&arena);
    return claimed;
}

static enum status claim(struct arena *arena, const struct blobs *blobs, const char *id,
                         struct error *error)
{
    const char *path = label_path(arena, blobs);
    if (!file_exists(path)) {
        TRY(folder_make(arena_format(arena, "%s/uploads", blobs->folder), error));
        return file_replace(path, bytes_of_text(id), error);
    }
    struct bytes found;
    TRY(file_read(arena, path, &found, error));
    if (!bytes_equal(found, bytes_of_text(id)))
        return FAIL(error, STATUS_CONFLICT,
                    "%s holds the blobs of another library than the store's", blobs->folder);
    return STATUS_OK;
}

enum status blobs_claim(const struct blobs *blobs, struct digest library, struct error *error)
{
    struct arena arena = {0};
    enum status status = claim(&arena, blobs, digest_text(library).hex, error);
    arena_clear(&arena);
    return status;
}

const char *blob_path(struct arena *arena, const struct blobs *blobs, struct digest blob)
{
    struct hex_digest name = digest_text(blob);
    return arena_format(arena, "%s/%.2s/%s", blobs->folder, name.hex, name.hex);
}

// Keeps the collector from removing a blob between looking at its age and a writer's renewing it.
static int lock_folder(struct arena *arena, const struct blobs *blobs, int kind)
{
    int file = open(label_path(arena, blobs), O_RDWR | O_CLOEXEC);
    if (file >= 0)
        flock(file, kind);
    return file;
}

static void unlock_folder(int file)
{
    if (file >= 0)
        close(file);
}

enum status blob_touch(void *blobs, struct digest blob, struct error *error)
{
    struct arena arena = {0};
    const char *path = blob_path(&arena, blobs, blob);
    int lock = lock_folder(&arena, blobs, LOCK_SH);
    enum status status =
        utimensat(AT_FDCWD, path, NULL, 0) == 0 ? STATUS_OK : file_failure(error, path);
    unlock_folder(lock);
    arena_clear(&arena);
    return status;
}

static enum status check_file(const char *path, struct digest blob, struct error *error)
{
    struct digest found;
    uint64_t size;
    TRY(digest_of_file(path, &found, &size, error));
    return digest_equal(found, blob) ? STATUS_OK
                                     : FAIL(error, STATUS_INVALID, "%s is damaged", path);
}

enum status blob_verify(const struct blobs *blobs, struct digest blob, struct error *error)
{
    struct arena arena = {0};
    enum status status = check_file(blob_path(&arena, blobs, blob), blob, error);
    arena_clear(&arena);
    return status;
}

enum status blob_get(struct arena *arena, const struct blobs *blobs, struct digest blob,
                     struct bytes *content, struct error *error)
{
    const char *path = blob_path(arena, blobs, blob);
    TRY(file_read(arena, path, content, error));
    if (!digest_equal(digest_of(*content), blob))
        return FAIL(error, STATUS_INVALID, "%s is damaged", path);
    return STATUS_OK;
}

static enum status write_chunk(const char *draft, const struct blob_chunk *chunk,
                               struct error *error)
{
    int file = open(draft, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (file < 0)
        return file_failure(error, draft);
    enum status status = STATUS_OK;
    if ((uint64_t)lseek(file, 0, SEEK_END) < chunk->offset)
        status = FAIL(error, STATUS_INVALID, "a chunk of the upload is missing");
    else if (lseek(file, (off_t)chunk->offset, SEEK_SET) < 0 || !file_write_all(file, chunk->data))
        status = file_failure(error, draft);
    close(file);
    return status;
}

static enum status put_chunk(struct arena *arena, const struct blobs *blobs, const char *draft,
                             const struct blob_chunk *chunk, struct error *error)
{
    if (chunk->offset > chunk->size || chunk->data.size > chunk->size - chunk->offset)
        return FAIL(error, STATUS_INVALID, "a chunk lies outside its blob");
    bool last = chunk->offset + chunk->data.size == chunk->size;
    if (last && blob_touch((void *)blobs, chunk->blob, error) == STATUS_OK &&
        blob_verify(blobs, chunk->blob, error) == STATUS_OK) {
        unlink(draft);
        return STATUS_OK;
    }
    TRY(write_chunk(draft, chunk, error));
    if (!last)
        return STATUS_OK;
    if (check_file(draft, chunk->blob, error) != STATUS_OK)
        return FAIL(error, STATUS_INVALID, "the file changed while it was being sent");
    const char *path = blob_path(arena, blobs, chunk->blob);
    TRY(folder_make_parent(path, error));
    int lock = lock_folder(arena, blobs, LOCK_SH);
    enum status status = file_publish(draft, path, error);
    unlock_folder(lock);
    return status;
}

static const char *draft_path(struct arena *arena, const struct blobs *blobs, struct digest upload)
{
    return arena_format(arena, "%s/uploads/%s", blobs->folder, digest_text(upload).hex);
}

enum status blob_put_chunk(const struct blobs *blobs, const struct blob_chunk *chunk,
                           struct error *error)
{
    struct arena arena = {0};
    const char *draft = draft_path(&arena, blobs, chunk->upload);
    enum status status = put_chunk(&arena, blobs, draft, chunk, error);
    if (status != STATUS_OK)
        unlink(draft);
    arena_clear(&arena);
    return status;
}

enum status blob_put(const struct blobs *blobs, struct bytes content, struct digest *blob,
                     struct error *error)
{
    *blob = digest_of(content);
    struct blob_chunk whole = {*blob, digest_random(), 0, content.size, content};
    return blob_put_chunk(blobs, &whole, error);
}

// A memo starts with the hash of the rest, so it needs no flushing: a torn one reads as none.
void memo_put(const struct blobs *blobs, struct digest key, struct bytes content)
{
    struct arena arena = {0};
    struct error ignored;
    struct buffer memo = {0};
    struct digest check = digest_of(content);
    buffer_append(&memo, &check, sizeof check);
    buffer_append(&memo, content.data, content.size);
    const char *draft = draft_path(&arena, blobs, digest_random()),
               *path = blob_path(&arena, blobs, key);
    if (folder_make_parent(path, &ignored) != STATUS_OK ||
        file_write(draft, buffer_bytes(&memo), &ignored) != STATUS_OK || rename(draft, path) != 0)
        unlink(draft);
    buffer_clear(&memo);
    arena_clear(&arena);
}

struct bytes memo_get(struct arena *arena, const struct blobs *blobs, struct digest key)
{
    struct error ignored;
    struct bytes memo;
    if (file_read(arena, blob_path(arena, blobs, key), &memo, &ignored) != STATUS_OK ||
        memo.size < sizeof(struct digest))
        return (struct bytes){0};
    struct bytes content = {memo.data + sizeof(struct digest), memo.size - sizeof(struct digest)};
    struct digest check = digest_of(content);
    return memcmp(memo.data, &check, sizeof check) == 0 ? content : (struct bytes){0};
}

int digest_order(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(struct digest));
}

static bool remove_if_old(struct arena *arena, const struct blobs *blobs, const char *path,
                          double before)
{
    struct stat facts;
    int lock = lock_folder(arena, blobs, LOCK_EX);
    bool removed = stat(path, &facts) == 0 &&
                   (double)facts.st_mtim.tv_sec + (double)facts.st_mtim.tv_nsec * 1e-9 < before &&
                   unlink(path) == 0;
    unlock_folder(lock);
    return removed;
}

enum status blobs_collect(const struct blobs *blobs, const struct digest *wanted, size_t count,
                          double grace, uint64_t *removed, struct error *error)
{
    double before = clock_wall() - grace;
    enum status status = STATUS_OK;
    for (unsigned prefix = 0; prefix <= 256 && status == STATUS_OK; prefix++) {
        struct arena arena = {0};
        const char *folder = prefix < 256 ? arena_format(&arena, "%s/%02x", blobs->folder, prefix)
                                          : arena_format(&arena, "%s/uploads", blobs->folder);
        const char **names;
        size_t name_count = 0;
        if (folder_exists(folder))
            status = folder_list(&arena, folder, &names, &name_count, error);
        for (size_t i = 0; i < name_count; i++) {
            struct digest blob;
            if (digest_parse(names[i], &blob) &&
                !(count && bsearch(&blob, wanted, count, sizeof blob, digest_order)))
                *removed += remove_if_old(&arena, blobs,
                                          arena_format(&arena, "%s/%s", folder, names[i]), before);
        }
        arena_clear(&arena);
    }
    return status;
}
