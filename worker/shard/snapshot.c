// A snapshot is a file for each segment, and a manifest that lists them.
#include "common/base/file.h"
#include "common/codec/pack.h"
#include "worker/shard/state.h"

#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

// Raise it with any change to a segment's layout. An older snapshot is then made again from the
// log.
enum { SNAPSHOT_VERSION = 5 };

struct departure {
    uint64_t index, went;
};

struct listed_segment {
    struct digest id;
    uint64_t checksum, stamp;
    struct departure *departures;
    size_t departure_count;
};

struct manifest {
    uint32_t version;
    struct bytes bookmark;
    struct listed_segment *segments;
    size_t segment_count;
};

SCHEMA(departure, SCHEMA_ROW, FIELD(departure, index), FIELD(departure, went));
SCHEMA(listed_segment, SCHEMA_MAP, FIELD(listed_segment, id), FIELD(listed_segment, checksum),
       FIELD(listed_segment, stamp),
       FIELD_LIST(listed_segment, departures, departure_count, .schema = &departure_schema));
SCHEMA(manifest, SCHEMA_MAP, FIELD(manifest, version), FIELD(manifest, bookmark),
       FIELD_LIST(manifest, segments, segment_count, .schema = &listed_segment_schema));

static const char *segment_path(struct arena *arena, const char *folder, struct digest id)
{
    return arena_format(arena, "%s/%s", folder, digest_text(id).hex);
}

// The manifest's file starts with the hash of the rest.
static enum status load(struct shard_set *shard_set, const char *folder, struct arena *arena,
                        struct bytes *bookmark, struct error *error)
{
    const char *path = arena_format(arena, "%s/manifest", folder);
    struct bytes file;
    struct manifest manifest;
    TRY(file_read(arena, path, &file, error));
    struct bytes packed = {file.data + sizeof(struct digest), file.size - sizeof(struct digest)};
    if (file.size < sizeof(struct digest) ||
        memcmp(file.data, digest_of(packed).bytes, sizeof(struct digest)) != 0)
        return FAIL(error, STATUS_INVALID, "%s is damaged", path);
    TRY(unpack(arena, packed, &manifest_schema, &manifest, error));
    if (manifest.version != SNAPSHOT_VERSION)
        return FAIL(error, STATUS_UNSUPPORTED, "%s is of another version", path);
    for (size_t s = 0; s < manifest.segment_count; s++) {
        const struct listed_segment *listed = &manifest.segments[s];
        struct segment *segment;
        TRY(segment_map(segment_path(arena, folder, listed->id), listed->id, listed->checksum,
                        shard_set->trusts_files ? listed->stamp : 0, &segment, error));
        for (size_t i = 0; i < listed->departure_count; i++)
            if (listed->departures[i].index < segment->count)
                segment_retire(segment, listed->departures[i].index, listed->departures[i].went);
        shard_set_splice(shard_set, shard_set->count, 0, segment);
    }
    *bookmark = manifest.bookmark;
    return STATUS_OK;
}

enum status shard_set_load(struct shard_set *shard_set, const char *folder, struct arena *arena,
                           struct bytes *bookmark, struct error *error)
{
    int lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock < 0)
        return file_failure(error, folder);
    flock(lock, LOCK_SH);
    enum status status = load(shard_set, folder, arena, bookmark, error);
    close(lock);
    if (status != STATUS_OK)
        shard_set_splice(shard_set, 0, shard_set->count, NULL);
    return status;
}

static enum status save(struct shard_set *shard_set, const char *folder, struct arena *arena,
                        struct bytes bookmark, struct error *error)
{
    struct manifest manifest = {SNAPSHOT_VERSION, bookmark, NULL, 0};
    for (size_t s = 0; s < shard_set->count; s++) {
        struct segment *segment = shard_set->segments[s];
        const char *path = segment_path(arena, folder, segment->id);
        if (!segment->checksum)
            segment->checksum = quick_hash(segment->block.data, segment->block.size, 0);
        if (!file_exists(path)) {
            TRY(file_replace(path, segment->block, error));
            segment->stamp = segment_stamp(path);
        }
        struct listed_segment *listed =
            ARENA_PUSH(arena, manifest.segments, manifest.segment_count);
        *listed = (struct listed_segment){segment->id, segment->checksum, segment->stamp, NULL, 0};
        for (size_t i = 0; listed->departure_count < segment->count - segment->held; i++)
            if (segment_went(segment, i) != STILL_HELD)
                *ARENA_PUSH(arena, listed->departures, listed->departure_count) =
                    (struct departure){i, segment_went(segment, i)};
    }
    struct bytes packed = pack(arena, &manifest_schema, &manifest);
    struct buffer file = {0};
    buffer_append(&file, digest_of(packed).bytes, sizeof(struct digest));
    buffer_append(&file, packed.data, packed.size);
    TRY(file_replace(arena_format(arena, "%s/manifest", folder), buffer_finish(&file, arena),
                     error));

    const char **names;
    size_t count;
    TRY(folder_list(arena, folder, &names, &count, error));
    for (size_t i = 0; i < count; i++) {
        bool listed = text_equal(names[i], "manifest");
        for (size_t s = 0; s < shard_set->count; s++)
            listed |= text_equal(names[i], digest_text(shard_set->segments[s]->id).hex);
        if (!listed)
            unlink(arena_format(arena, "%s/%s", folder, names[i]));
    }
    return STATUS_OK;
}

enum status shard_set_save(struct shard_set *shard_set, const char *folder, struct bytes bookmark,
                           struct error *error)
{
    TRY(folder_make(folder, error));
    int lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock < 0)
        return file_failure(error, folder);
    struct arena arena = {0};
    flock(lock, LOCK_EX);
    enum status status = save(shard_set, folder, &arena, bookmark, error);
    close(lock);
    arena_clear(&arena);
    return status;
}
