// Saves a shard set to a folder and loads it again, so that a worker need not index every part each
// time that it starts. A snapshot is a file for each segment, and a manifest that lists them.
//
// Segments never change, so a save writes only the new ones. Which parts have been removed does
// change, and so is kept in the manifest. To replace the manifest is what switches to the new
// snapshot. A lock on the folder keeps a save from deleting the files that another process is
// loading.
#include "common/base/file.h"
#include "common/base/file_stamp.h"
#include "common/codec/pack.h"
#include "worker/shard/state.h"

#include <assert.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

// Raise it with any change to a segment's layout, or to what a search method puts in its entries.
// An older snapshot is then made again from the log.
enum { SNAPSHOT_VERSION = 17 };

static const char MANIFEST_NAME[] = "manifest";
static const char CACHE_FOLDER_NAME[] = "cache";

struct removal {
    uint64_t index; // of a part in its segment
    uint64_t sequence;
};

struct listed_segment {
    struct digest id;
    uint64_t checksum;
    uint64_t stamp;
    struct removal *removals;
    size_t removal_count;
};

// Its file has the digest of the packed manifest, and then the packed manifest.
struct manifest {
    uint32_t version;
    struct bytes bookmark;
    struct listed_segment *segments;
    size_t segment_count;
};

SCHEMA(removal, SCHEMA_ROW, FIELD(removal, index), FIELD(removal, sequence, .key = "went"));
SCHEMA(listed_segment, SCHEMA_MAP, FIELD(listed_segment, id), FIELD(listed_segment, checksum),
       FIELD(listed_segment, stamp),
       FIELD_LIST(listed_segment, removals, removal_count, .key = "departures",
                  .schema = &removal_schema));
SCHEMA(manifest, SCHEMA_MAP, FIELD(manifest, version), FIELD(manifest, bookmark),
       FIELD_LIST(manifest, segments, segment_count, .schema = &listed_segment_schema));

static const char *path_in(struct arena *arena, const char *folder, const char *name)
{
    return arena_format(arena, "%s/%s", folder, name);
}

static const char *segment_path(struct arena *arena, const char *folder, struct digest id)
{
    return path_in(arena, folder, digest_text(id).hex);
}

// Waits for a lock on the folder, LOCK_SH or LOCK_EX. Gives the descriptor, whose closing releases
// the lock; or -1, with errno set, where the folder cannot be opened.
static int lock_folder(const char *folder, int operation)
{
    int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor >= 0)
        flock(descriptor, operation);
    return descriptor;
}

static enum status read_manifest(struct arena *arena, const char *folder, struct manifest *manifest,
                                 struct error *error)
{
    const char *path = path_in(arena, folder, MANIFEST_NAME);
    const size_t digest_size = sizeof(struct digest);
    struct bytes file;
    TRY(file_read(arena, path, &file, error));
    if (file.size < digest_size)
        return FAIL(error, STATUS_INVALID, "%s is damaged", path);

    struct bytes packed = {.data = file.data + digest_size, .size = file.size - digest_size};
    if (memcmp(file.data, digest_of(packed).bytes, digest_size) != 0)
        return FAIL(error, STATUS_INVALID, "%s is damaged", path);

    TRY(unpack(arena, packed, &manifest_schema, manifest, error));
    if (manifest->version != SNAPSHOT_VERSION)
        return FAIL(error, STATUS_UNSUPPORTED, "%s is of another version", path);
    return STATUS_OK;
}

static enum status load_segment(struct shard_set *shard_set, const char *path,
                                const struct listed_segment *listed, struct error *error)
{
    uint64_t trusted_stamp = shard_set->trusts_files ? listed->stamp : 0;
    struct segment *segment;
    TRY(segment_map(path, listed->id, listed->checksum, trusted_stamp, &segment, error));
    if (shard_set->trusts_files && segment->stamp != listed->stamp)
        shard_set->has_new_stamps = true;

    EACH_IN (removal, listed->removals, listed->removal_count) {
        if (removal->index < segment->part_count)
            segment_remove(segment, removal->index, removal->sequence);
    }
    shard_set_splice(shard_set, shard_set->segment_count, 0, segment);
    return STATUS_OK;
}

static enum status load_snapshot(struct shard_set *shard_set, const char *folder,
                                 struct arena *arena, struct bytes *bookmark, struct error *error)
{
    struct manifest manifest;
    TRY(read_manifest(arena, folder, &manifest, error));
    EACH_IN (listed, manifest.segments, manifest.segment_count)
        TRY(load_segment(shard_set, segment_path(arena, folder, listed->id), listed, error));
    *bookmark = manifest.bookmark;
    return STATUS_OK;
}

enum status shard_set_load(struct shard_set *shard_set, const char *folder, struct arena *arena,
                           struct bytes *bookmark, struct error *error)
{
    assert(shard_set->segment_count == 0);
    shard_set->cache_folder = path_in(&shard_set->arena, folder, CACHE_FOLDER_NAME);
    int lock = lock_folder(folder, LOCK_SH);
    if (lock < 0)
        return file_failure(error, folder);

    enum status status = load_snapshot(shard_set, folder, arena, bookmark, error);
    close(lock);
    if (status != STATUS_OK)
        shard_set_splice(shard_set, 0, shard_set->segment_count, NULL);
    return status;
}

bool shard_set_has_new_stamps(const struct shard_set *shard_set)
{
    return shard_set->has_new_stamps;
}

// Writes the segment's file, unless the folder has it already.
static enum status save_segment(struct segment *segment, const char *path, struct error *error)
{
    if (segment->checksum == 0)
        segment->checksum = quick_hash(segment->data, segment->size, 0);
    if (file_exists(path))
        return STATUS_OK;

    TRY(file_replace(path, (struct bytes){.data = segment->data, .size = segment->size}, error));
    segment->stamp = file_stamp(path);
    return STATUS_OK;
}

static struct listed_segment list_segment(struct arena *arena, const struct segment *segment)
{
    struct listed_segment listed = {
        .id = segment->id,
        .checksum = segment->checksum,
        .stamp = segment->stamp,
    };

    // The loop ends at the last removed part, so a segment that has none costs nothing.
    const size_t removed = segment->part_count - segment->live_parts;
    for (size_t i = 0; listed.removal_count < removed; i++) {
        struct removal removal = {.index = i, .sequence = segment_removed_at(segment, i)};
        if (removal.sequence != NOT_REMOVED)
            *ARENA_PUSH(arena, listed.removals, listed.removal_count) = removal;
    }
    return listed;
}

static enum status write_manifest(struct arena *arena, const char *folder,
                                  const struct manifest *manifest, struct error *error)
{
    struct bytes packed = pack(arena, &manifest_schema, manifest);
    struct buffer file = {0};
    buffer_append(&file, digest_of(packed).bytes, sizeof(struct digest));
    buffer_append(&file, packed.data, packed.size);
    return file_replace(path_in(arena, folder, MANIFEST_NAME), buffer_finish(&file, arena), error);
}

static bool is_file_of_snapshot(const struct manifest *manifest, const char *name)
{
    EACH_IN (listed, manifest->segments, manifest->segment_count) {
        if (text_equal(name, digest_text(listed->id).hex))
            return true;
    }
    return text_equal(name, MANIFEST_NAME) || text_equal(name, CACHE_FOLDER_NAME);
}

// Deletes what is left of earlier snapshots. A process that has such a file mapped can go on
// reading it.
static enum status delete_other_files(struct arena *arena, const char *folder,
                                      const struct manifest *manifest, struct error *error)
{
    const char **names;
    size_t count;
    TRY(folder_list(arena, folder, &names, &count, error));
    for (size_t i = 0; i < count; i++) {
        if (!is_file_of_snapshot(manifest, names[i]))
            unlink(path_in(arena, folder, names[i]));
    }
    return STATUS_OK;
}

static enum status save_snapshot(struct shard_set *shard_set, const char *folder,
                                 struct arena *arena, struct bytes bookmark, struct error *error)
{
    struct manifest manifest = {
        .version = SNAPSHOT_VERSION,
        .bookmark = bookmark,
        .segments = ARENA_ARRAY(arena, struct listed_segment, shard_set->segment_count),
        .segment_count = shard_set->segment_count,
    };
    for (size_t s = 0; s < shard_set->segment_count; s++) {
        struct segment *segment = shard_set->segments[s];
        TRY(save_segment(segment, segment_path(arena, folder, segment->id), error));
        manifest.segments[s] = list_segment(arena, segment);
    }

    TRY(write_manifest(arena, folder, &manifest, error));
    return delete_other_files(arena, folder, &manifest, error);
}

enum status shard_set_save(struct shard_set *shard_set, const char *folder, struct bytes bookmark,
                           struct error *error)
{
    TRY(folder_make(folder, error));
    int lock = lock_folder(folder, LOCK_EX);
    if (lock < 0)
        return file_failure(error, folder);

    struct arena arena = {0};
    enum status status = save_snapshot(shard_set, folder, &arena, bookmark, error);
    close(lock);
    arena_clear(&arena);
    return status;
}
