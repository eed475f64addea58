// A library of any size, from real parts' records by seeded changes of dimensions and structure.
#include "broker/library/copies.h"
#include "common/base/file.h"
#include "common/base/random.h"
#include "common/codec/pack.h"
#include "common/shape/alignment.h"
#include "tests/bench/probe/probe.h"
#include "worker/node/follower.h"

#include <stdlib.h>
#include <string.h>

// One part in COPY_EVERY is the one before it, moved, so that `duplicates` has some to find.
enum { BATCH = 4000, COPY_EVERY = 100 };

// A face's sides and a feature's dimensions change by up to this factor, beside the part's scale.
static const double most_change = 1.25;

// The dimensions that change. The others stay as they are.
static const enum dimension changed_dimensions[] = {
    DIMENSION_DIAMETER, DIMENSION_LENGTH, DIMENSION_WIDTH,
    DIMENSION_DEPTH,    DIMENSION_HEIGHT, DIMENSION_RADIUS,
};

// From 1/most to most. Equal values change alike, so a pattern stays one.
static double factor_for(uint64_t seed, double value, double most)
{
    struct random random = {seed ^
                            (uint64_t)llround(1e3 * log(value + 1e-9)) * 0x2545f4914f6cdd1dU};
    return pow(most, 2 * random_unit(&random) - 1);
}

static void drop_neighbour(struct part *part, uint32_t face_id, uint32_t id)
{
    struct face *face = &part->faces[part_face(part, face_id) - part->faces];
    size_t kept = 0;
    EACH_IN (neighbour, face->neighbours, face->neighbour_count)
        if (neighbour->face != id)
            face->neighbours[kept++] = *neighbour;
    face->neighbour_count = kept;
}

// Radii and extents change by their values, so the faces of one size stay alike. Positions are only
// scaled.
static void change_geometry(struct face_geometry *geometry, uint64_t seed, double scale)
{
    geometry->radius *= scale * factor_for(seed, geometry->radius, most_change);
    geometry->tube_radius *= scale * factor_for(seed, geometry->tube_radius, most_change);
    EACH_IN (extent, geometry->extents, COUNT_OF(geometry->extents))
        extent->length *= (float)(scale * factor_for(seed, extent->length, most_change));
    EACH_IN (across, geometry->across_blends, geometry->across_blend_count)
        across->blend_size *= (float)scale;
    for (size_t i = 0; i < 3; i++) {
        geometry->axis_point[i] *= scale;
        geometry->travel[i] *= (float)scale;
    }
}

static void change_faces(struct part *part, struct random *random, double scale)
{
    uint64_t seed = random_next(random);
    part->area = 0;
    EACH_IN (face, part->faces, part->face_count) {
        double along = scale * factor_for(seed, face->area, most_change);
        double across = scale * factor_for(~seed, face->area, most_change);
        face->area *= along * across;
        part->area += face->area;
        face->perimeter *= (along + across) / 2;
        vec_store(vec_scale(vec_from(face->centre), scale), face->centre);
        change_geometry(&face->geometry, seed, scale);
        if (face->neighbour_count > 2 && random_below(random, 20) == 0) {
            uint32_t other =
                face->neighbours[random_below(random, (uint32_t)face->neighbour_count)].face;
            drop_neighbour(part, face->id, other);
            drop_neighbour(part, other, face->id);
        }
    }
}

static void change_features(struct part *part, struct random *random, double scale)
{
    uint64_t seed = random_next(random);

    // Up to about a quarter of the features go, from the end.
    part->feature_count -=
        random_below(random, (uint32_t)(part->feature_count + 6) / 4) % (part->feature_count + 1);
    part->alternative_count = 0;
    part->pattern_count = 0;

    EACH_IN (feature, part->features, part->feature_count) {
        while (feature->meets.count &&
               feature->meets.items[feature->meets.count - 1] > part->feature_count)
            feature->meets.count--;
        if (feature->of > part->feature_count)
            feature->of = 0;
        for (size_t i = 0; i < COUNT_OF(changed_dimensions); i++) {
            double *size = &feature->dimensions.of[changed_dimensions[i]];
            *size *= scale * factor_for(seed, *size, most_change);
        }
    }
}

// Moves a few hundredths of the bins' mass: each to the next bin, or to any.
static void disturb(uint8_t *bins, uint32_t count, bool to_next, struct random *random)
{
    for (size_t step = 0; step < count * 3 / 8; step++) {
        size_t from = random_below(random, count - 1);
        size_t to = to_next ? from + 1 : random_below(random, count);
        uint8_t moved = (uint8_t)(bins[from] * random_below(random, 64) / 256);
        if (bins[to] + moved <= UINT8_MAX) {
            bins[from] -= moved;
            bins[to] += moved;
        }
    }
}

// Bins on a scale change by a step along it, and those that a hash has picked change at random.
static void change_descriptor(struct descriptor *descriptor, struct random *random, double scale)
{
    descriptor->size *= (float)scale;
    for (size_t which = 0; which < HISTOGRAM_COUNT; which++)
        disturb(&descriptor->bins[which * HISTOGRAM_BINS], HISTOGRAM_BINS, which == HISTOGRAM_D2,
                random);
    disturb(descriptor->triangles, TRIANGLE_BINS, true, random);
    disturb(descriptor->graph, GRAPH_BINS, false, random);
}

static struct part synthetic_part(struct arena *arena, const struct part *bases, size_t count,
                                  uint64_t number)
{
    bool is_copy = number % COPY_EVERY == COPY_EVERY - 1;
    uint64_t seed = is_copy ? number - 1 : number;
    struct random random = {.state = seed};
    struct part part;
    pack_copy(arena, &part_schema, &bases[random_below(&random, (uint32_t)count)], &part);
    double scale = pow(2, 2 * random_unit(&random) - 1);
    change_faces(&part, &random, scale);
    change_features(&part, &random, scale);
    part.volume *= scale * scale * scale;
    EACH_IN (side, part.size, 3)
        *side *= scale;
    EACH_IN (level, part.history.levels, part.history.level_count)
        change_descriptor(&level->descriptor, &random, scale);
    EACH_IN (subpart, part.history.subparts, part.history.subpart_count) {
        // Equal sub-parts stay equal.
        struct random own = {
            .state = seed + quick_hash(subpart->surface.bins, sizeof subpart->surface.bins, 0)};
        change_descriptor(&subpart->solid, &own, scale);
        change_descriptor(&subpart->surface, &own, scale);
    }
    if (is_copy) {
        EACH_IN (face, part.faces, part.face_count) {
            face->centre[0] += 10;
            face->geometry.axis_point[0] += 10;
        }
    }
    return part;
}

struct generator {
    struct store *store;
    struct blobs blobs;
    struct shard_set *shard_set;
    struct head head;
    struct part *bases;
    size_t base_count;
    size_t folder_count; // among which the parts are dealt out in turns, or 0 for none
    size_t kept;         // how many of the first parts have their record stored
};

static const char *name_of(const struct generator *generator, struct arena *arena, size_t number)
{
    if (generator->folder_count == 0)
        return arena_format(arena, "synthetic/%07zu", number);
    return arena_format(arena, "synthetic/%zu/%07zu", number % generator->folder_count, number);
}

// As check-ins would leave it, but with one entry in the log for all of them.
static enum status add_batch(struct generator *generator, struct arena *arena, size_t first,
                             size_t count, struct error *error)
{
    struct change *changes = ARENA_ARRAY(arena, struct change, count);
    struct log_entry logged = {.file = "synthetic"};
    struct cell *cells = NULL;
    size_t cell_count = 0;
    for (size_t i = 0; i < count; i++) {
        struct arena scratch = {0};
        struct part part =
            synthetic_part(&scratch, generator->bases, generator->base_count, first + i);
        const char *name = name_of(generator, arena, first + i);
        struct bytes record = pack(arena, &part_schema, &part);
        struct part_entry entry =
            part_entry_of(&part, NULL, digest_of(record), signature_of(&part));
        struct revision revision = {
            .number = 1,
            .extracted = {.version = ANALYSIS_VERSION, .parts = &entry, .part_count = 1}};
        struct file_entry file = {
            .name = name, .last_number = 1, .revisions = &revision, .revision_count = 1};
        changes[i] = (struct change){
            .sequence = generator->head.position.sequence + 1, .name = name, .record = record};
        *ARENA_PUSH(arena, logged.parts, logged.part_count) =
            (struct logged_part){.name = name, .record = entry.record};
        *ARENA_PUSH(arena, cells, cell_count) = (struct cell){
            .table = TABLE_FILES, .key = name, .value = pack(arena, &file_entry_schema, &file)};
        copies_index_entry(arena, &file, &cells, &cell_count);
        arena_clear(&scratch);
        if (first + i < generator->kept) {
            TRY(folder_make_parent(blob_path(arena, &generator->blobs, entry.record), error));
            TRY(file_write(blob_path(arena, &generator->blobs, entry.record), record, error));
        }
    }
    TRY(shard_set_apply(generator->shard_set, changes, count, error));
    struct bytes packed_entry = pack(arena, &log_entry_schema, &logged);
    struct transaction transaction = {.writes = cells,
                                      .write_count = cell_count,
                                      .log_entries = &packed_entry,
                                      .log_entry_count = 1,
                                      .added_parts = (int64_t)count};
    return store_commit(generator->store, &transaction, &generator->head, error);
}

enum status synthesize(struct arena *arena, char **words, struct error *error)
{
    const char *folder = words[1];
    struct generator generator = {.blobs = {arena_format(arena, "%s/blobs", folder)},
                                  .folder_count = strtoul(words[4], NULL, 10),
                                  .kept = strtoul(words[3], NULL, 10)};
    TRY(read_records(arena, words[0], &generator.bases, &generator.base_count, error));
    TRY(store_open(&(struct store_options){.place = folder, .owner = "probe", .create = true},
                   &generator.store, error));
    generator.shard_set = shard_set_new(1);
    enum status status = blobs_claim(&generator.blobs, generator.store->library, error);

    size_t count = strtoul(words[2], NULL, 10);
    for (size_t first = 0; first < count && status == STATUS_OK; first += BATCH) {
        struct arena batch = {0};
        size_t left = count - first;
        status = add_batch(&generator, &batch, first, left < BATCH ? left : BATCH, error);
        arena_clear(&batch);
    }

    if (status == STATUS_OK) {
        struct checkpoint checkpoint = {.library = generator.store->library,
                                        .held = shards_all(),
                                        .position = generator.head.position};
        status = shard_set_save(generator.shard_set, arena_format(arena, "%s/snapshot", folder),
                                pack(arena, &checkpoint_schema, &checkpoint), error);
    }
    shard_set_destroy(generator.shard_set);
    store_close(generator.store);
    return status;
}
