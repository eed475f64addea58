// A blob is written as a draft, checked, and then renamed into place, so a reader never sees half
// of one. Its age is its file's time of modification.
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

enum {
    SUBFOLDER_COUNT = 256, // one for each first byte of a hash
    NEW_FILE_MODE = 0666,  // the user's umask narrows it
};

static const double nanosecond = 1e-9;

static const char *library_id_path(struct arena *arena, const struct blobs *blobs)
{
    return arena_format(arena, "%s/library", blobs->folder);
}

static const char *uploads_path(struct arena *arena, const struct blobs *blobs)
{
    return arena_format(arena, "%s/uploads", blobs->folder);
}

const char *blob_draft_path(struct arena *arena, const struct blobs *blobs, struct digest upload)
{
    return arena_format(arena, "%s/%s", uploads_path(arena, blobs), digest_text(upload).hex);
}

static const char *path_in(struct arena *arena, const char *folder, struct digest blob)
{
    struct hex_digest name = digest_text(blob);
    return arena_format(arena, "%s/%.2s/%s", folder, name.hex, name.hex);
}

const char *blob_path(struct arena *arena, const struct blobs *blobs, struct digest blob)
{
    const char *path = path_in(arena, blobs->folder, blob);
    if (blobs->read_only_folder && !file_exists(path))
        return path_in(arena, blobs->read_only_folder, blob);
    return path;
}

bool blobs_are_claimed(const struct blobs *blobs)
{
    struct arena arena = {0};
    bool claimed = file_exists(library_id_path(&arena, blobs));
    arena_clear(&arena);
    return claimed;
}

static enum status claim(struct arena *arena, const struct blobs *blobs, const char *id,
                         struct error *error)
{
    const char *path = library_id_path(arena, blobs);
    if (!file_exists(path)) {
        TRY(folder_make(uploads_path(arena, blobs), error));
        return file_replace(path, bytes_of_text(id), error);
    }

    struct bytes owner;
    TRY(file_read(arena, path, &owner, error));
    if (!bytes_equal(owner, bytes_of_text(id)))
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

// The collector looks at a blob's age and then removes it. A writer must not renew the blob between
// the two, or it would count on a blob that is about to go. So writers share a lock on the folder
// (LOCK_SH), and the collector takes it alone (LOCK_EX). Returns what unlock_folder needs.
static int lock_folder(struct arena *arena, const struct blobs *blobs, int kind)
{
    int file = open(library_id_path(arena, blobs), O_RDWR | O_CLOEXEC);
    if (file >= 0)
        flock(file, kind);
    return file;
}

static void unlock_folder(int file)
{
    if (file >= 0)
        close(file);
}

static enum status touch(const struct blobs *blobs, struct digest blob, struct error *error)
{
    struct arena arena = {0};
    const char *path = blob_path(&arena, blobs, blob);
    enum status status = STATUS_OK;

    // Over a read-only folder no garbage is collected, so the blob only has to be there.
    int lock = lock_folder(&arena, blobs, LOCK_SH);
    int result = blobs->read_only_folder ? access(path, R_OK) : utimensat(AT_FDCWD, path, NULL, 0);
    if (result != 0)
        status = file_failure(error, path);
    unlock_folder(lock);

    arena_clear(&arena);
    return status;
}

enum status blob_touch(void *blobs, struct digest blob, struct error *error)
{
    return touch(blobs, blob, error);
}

// Checks that a file has the hash of a blob.
static enum status verify_file(const char *path, struct digest blob, struct error *error)
{
    struct digest found;
    uint64_t size;
    TRY(digest_of_file(path, &found, &size, error));
    if (!digest_equal(found, blob))
        return FAIL(error, STATUS_INVALID, "%s is damaged", path);
    return STATUS_OK;
}

enum status blob_verify(const struct blobs *blobs, struct digest blob, struct error *error)
{
    struct arena arena = {0};
    enum status status = verify_file(blob_path(&arena, blobs, blob), blob, error);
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

// Writes a chunk at its offset, so one that is sent again does no harm.
static enum status write_chunk(const char *draft, const struct blob_chunk *chunk,
                               struct error *error)
{
    int file = open(draft, O_WRONLY | O_CREAT | O_CLOEXEC, NEW_FILE_MODE);
    if (file < 0)
        return file_failure(error, draft);

    enum status status = STATUS_OK;
    uint64_t size_so_far = (uint64_t)lseek(file, 0, SEEK_END);
    if (size_so_far < chunk->offset)
        status = FAIL(error, STATUS_INVALID, "a chunk of the upload is missing");
    else if (lseek(file, (off_t)chunk->offset, SEEK_SET) < 0 || !file_write_all(file, chunk->data))
        status = file_failure(error, draft);
    close(file);
    return status;
}

// Checks a finished draft, and makes it the blob.
static enum status publish_draft(struct arena *arena, const struct blobs *blobs, const char *draft,
                                 struct digest blob, struct error *error)
{
    if (verify_file(draft, blob, error) != STATUS_OK)
        return FAIL(error, STATUS_INVALID, "the file changed while it was being sent");

    const char *path = path_in(arena, blobs->folder, blob);
    TRY(folder_make_parent(path, error));
    int lock = lock_folder(arena, blobs, LOCK_SH);
    enum status status = file_publish(draft, path, error);
    unlock_folder(lock);
    return status;
}

// Whether an undamaged copy of the blob is there already. It is touched first, so that it stays.
static bool keep_existing(const struct blobs *blobs, struct digest blob)
{
    struct error ignored;
    return touch(blobs, blob, &ignored) == STATUS_OK &&
           blob_verify(blobs, blob, &ignored) == STATUS_OK;
}

static enum status put_chunk(struct arena *arena, const struct blobs *blobs, const char *draft,
                             const struct blob_chunk *chunk, bool needs_proof, struct error *error)
{
    if (chunk->offset > chunk->size || chunk->data.size > chunk->size - chunk->offset)
        return FAIL(error, STATUS_INVALID, "a chunk lies outside its blob");

    if (!blob_chunk_is_last(chunk))
        return write_chunk(draft, chunk, error);

    if (!needs_proof && keep_existing(blobs, chunk->blob)) {
        unlink(draft);
        return STATUS_OK;
    }
    TRY(write_chunk(draft, chunk, error));
    return publish_draft(arena, blobs, draft, chunk->blob, error);
}

static enum status put_or_discard(const struct blobs *blobs, const struct blob_chunk *chunk,
                                  bool needs_proof, struct error *error)
{
    struct arena arena = {0};
    const char *draft = blob_draft_path(&arena, blobs, chunk->upload);
    enum status status = put_chunk(&arena, blobs, draft, chunk, needs_proof, error);
    if (status != STATUS_OK)
        unlink(draft);
    arena_clear(&arena);
    return status;
}

enum status blob_put_chunk(const struct blobs *blobs, const struct blob_chunk *chunk,
                           struct error *error)
{
    return put_or_discard(blobs, chunk, false, error);
}

enum status blob_prove_chunk(const struct blobs *blobs, const struct blob_chunk *chunk,
                             struct error *error)
{
    return put_or_discard(blobs, chunk, true, error);
}

enum status blob_put(const struct blobs *blobs, struct bytes content, struct digest *blob,
                     struct error *error)
{
    *blob = digest_of(content);
    struct blob_chunk whole = {
        .blob = *blob,
        .upload = digest_random(),
        .size = content.size,
        .data = content,
    };
    return blob_put_chunk(blobs, &whole, error);
}

// A memo's file starts with the hash of the rest. So it need not be flushed to the disk: one that a
// crash has cut short reads as none.
void memo_put(const struct blobs *blobs, struct digest key, struct bytes content)
{
    struct buffer memo = {0};
    struct digest checksum = digest_of(content);
    buffer_append(&memo, &checksum, sizeof checksum);
    buffer_append(&memo, content.data, content.size);

    struct arena arena = {0};
    struct error ignored;
    const char *draft = blob_draft_path(&arena, blobs, digest_random());
    const char *path = path_in(&arena, blobs->folder, key);
    bool is_stored = folder_make_parent(path, &ignored) == STATUS_OK &&
                     file_write(draft, buffer_bytes(&memo), &ignored) == STATUS_OK &&
                     rename(draft, path) == 0;
    if (!is_stored)
        unlink(draft);

    buffer_clear(&memo);
    arena_clear(&arena);
}

struct bytes memo_get(struct arena *arena, const struct blobs *blobs, struct digest key)
{
    struct error ignored;
    struct bytes memo;
    struct digest checksum;
    if (file_read(arena, blob_path(arena, blobs, key), &memo, &ignored) != STATUS_OK ||
        memo.size < sizeof checksum)
        return (struct bytes){0};

    memcpy(&checksum, memo.data, sizeof checksum);
    struct bytes content = {.data = memo.data + sizeof checksum,
                            .size = memo.size - sizeof checksum};
    if (!digest_equal(digest_of(content), checksum))
        return (struct bytes){0};
    return content;
}

int digest_order(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(struct digest));
}

// One run of the garbage collector.
struct collector {
    const struct blobs *blobs;
    const struct digest *wanted; // sorted
    size_t wanted_count;
    double cutoff; // by the wall clock; what was modified since then stays
    uint64_t removed;
};

static bool is_wanted(const struct collector *collector, struct digest blob)
{
    return collector->wanted_count > 0 &&
           bsearch(&blob, collector->wanted, collector->wanted_count, sizeof blob, digest_order);
}

static bool was_modified_before(const char *path, double time)
{
    struct stat info;
    if (stat(path, &info) != 0)
        return false;
    return (double)info.st_mtim.tv_sec + (double)info.st_mtim.tv_nsec * nanosecond < time;
}

static void remove_if_old(struct arena *arena, struct collector *collector, const char *path)
{
    int lock = lock_folder(arena, collector->blobs, LOCK_EX);
    if (was_modified_before(path, collector->cutoff) && unlink(path) == 0)
        collector->removed++;
    unlock_folder(lock);
}

// Collects in one subfolder. A file whose name is no hash is not ours, and stays.
static enum status collect_in(struct arena *arena, struct collector *collector, const char *folder,
                              struct error *error)
{
    if (!folder_exists(folder))
        return STATUS_OK;

    const char **names;
    size_t name_count;
    TRY(folder_list(arena, folder, &names, &name_count, error));
    EACH_IN (name, names, name_count) {
        struct digest blob;
        if (digest_parse(*name, &blob) && !is_wanted(collector, blob))
            remove_if_old(arena, collector, arena_format(arena, "%s/%s", folder, *name));
    }
    return STATUS_OK;
}

enum status blobs_collect(const struct blobs *blobs, const struct digest *wanted, size_t count,
                          double grace, uint64_t *removed, struct error *error)
{
    struct collector collector = {
        .blobs = blobs,
        .wanted = wanted,
        .wanted_count = count,
        .cutoff = clock_wall() - grace,
    };
    struct arena arena = {0};
    enum status status = STATUS_OK;
    for (unsigned prefix = 0; prefix < SUBFOLDER_COUNT && status == STATUS_OK; prefix++) {
        const char *folder = arena_format(&arena, "%s/%02x", blobs->folder, prefix);
        status = collect_in(&arena, &collector, folder, error);
        arena_clear(&arena);
    }
    if (status == STATUS_OK)
        status = collect_in(&arena, &collector, uploads_path(&arena, blobs), error);
    arena_clear(&arena);

    *removed += collector.removed;
    return status;
}
