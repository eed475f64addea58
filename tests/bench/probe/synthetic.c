// A library of any size, of seeded variants of real parts (variant.h), with made-up metadata.
#include "broker/library/copies.h"
#include "broker/library/key_counts.h"
#include "common/base/file.h"
#include "common/base/random.h"
#include "common/codec/pack.h"
#include "common/filter/values/forms.h"
#include "common/shape/alignment.h"
#include "tests/bench/probe/probe.h"
#include "tests/bench/probe/variant.h"
#include "worker/node/follower.h"

#include <stdlib.h>
#include <string.h>

// One part in COPY_EVERY is the one before it, moved, so that `duplicates` has some to find.
enum { BATCH = 4000, COPY_EVERY = 100 };

struct generator {
    struct store *store;
    struct blobs blobs;
    struct shard_set *shard_set;
    struct head head;
    struct base_part *bases;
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

// A part is described by the name of the real part that it comes from, and has a number of its own.
static struct pairs metadata_of(struct arena *arena, const struct base_part *base,
                                const struct part *part, size_t number)
{
    enum { PROJECTS = 500, FIRST_NUMBER = 1000000 };
    const double steel_grams_per_mm3 = 7.85e-3;
    static const char *const materials[] = {"1.4301", "S235JR",    "42CrMo4", "EN AW-6061",
                                            "POM-C",  "CuZn39Pb3", "PA6",     "Ti-6Al-4V"};
    struct random random = {.state = ~number};
    const char *material = materials[random_below(&random, COUNT_OF(materials))];
    const struct pair pairs[] = {
        {"description", path_base(base->name)},
        {"mass", arena_format(arena, "%.1f g", part->volume * steel_grams_per_mm3)},
        {"material", material},
        {"number", arena_format(arena, "PN-%zu", FIRST_NUMBER + number)},
        {"project", arena_format(arena, "P%03u", random_below(&random, PROJECTS))},
    };
    struct pairs made = {.items = ARENA_ARRAY(arena, struct pair, COUNT_OF(pairs)),
                         .count = COUNT_OF(pairs)};
    memcpy(made.items, pairs, sizeof pairs);
    return made;
}

static const struct base_part *make_part(const struct generator *generator, struct arena *arena,
                                         size_t number, struct part *part)
{
    const double moved_by = 10;
    bool is_copy = number % COPY_EVERY == COPY_EVERY - 1;
    struct random random = {.state = is_copy ? number - 1 : number};
    const struct base_part *base =
        &generator->bases[random_below(&random, (uint32_t)generator->base_count)];
    *part = variant_of(arena, base, random_next(&random));
    if (is_copy)
        variant_move(part, moved_by);
    return base;
}

// Filters know a key by the library's counts of its values.
static void note_keys(struct arena *arena, struct pairs metadata, struct key_changes *keys)
{
    EACH_IN (pair, metadata.items, metadata.count) {
        struct form_count form = form_of_value(pair->value);
        key_changes_add(arena, keys,
                        &(struct metadata_key){.name = pair->key, .forms = &form, .form_count = 1});
    }
}

// As check-ins would leave it, but with one entry in the log for all of them.
static enum status add_batch(struct generator *generator, struct arena *arena, size_t first,
                             size_t count, struct error *error)
{
    struct change *changes = ARENA_ARRAY(arena, struct change, count);
    struct log_entry logged = {.file = "synthetic"};
    struct cell *cells = NULL;
    size_t cell_count = 0;
    struct key_changes keys = {0};
    for (size_t i = 0; i < count; i++) {
        struct arena scratch = {0};
        struct part part;
        const struct base_part *base = make_part(generator, &scratch, first + i, &part);
        struct pairs metadata = metadata_of(arena, base, &part, first + i);
        const char *name = name_of(generator, arena, first + i);
        struct bytes record = pack(arena, &part_schema, &part);
        struct part_entry entry =
            part_entry_of(&part, NULL, digest_of(record), signature_of(&part));
        struct revision revision = {
            .number = 1,
            .extracted = {.version = ANALYSIS_VERSION, .parts = &entry, .part_count = 1}};
        struct file_entry file = {.name = name,
                                  .last_number = 1,
                                  .revisions = &revision,
                                  .revision_count = 1,
                                  .metadata = {.shared = metadata}};
        changes[i] = (struct change){.sequence = generator->head.position.sequence + 1,
                                     .name = name,
                                     .record = record,
                                     .metadata = metadata.items,
                                     .metadata_count = metadata.count};
        *ARENA_PUSH(arena, logged.parts, logged.part_count) =
            (struct logged_part){.name = name, .record = entry.record, .own_metadata = metadata};
        *ARENA_PUSH(arena, cells, cell_count) = (struct cell){
            .table = TABLE_FILES, .key = name, .value = pack(arena, &file_entry_schema, &file)};
        copies_index_entry(arena, &file, &cells, &cell_count);
        note_keys(arena, metadata, &keys);
        arena_clear(&scratch);
        if (first + i < generator->kept) {
            TRY(folder_make_parent(blob_path(arena, &generator->blobs, entry.record), error));
            TRY(file_write(blob_path(arena, &generator->blobs, entry.record), record, error));
        }
    }
    TRY(shard_set_apply(generator->shard_set, changes, count, error));

    struct guarded_writes counts = {.writes = cells, .write_count = cell_count};
    TRY(key_changes_prepare(&(struct store_session){.store = generator->store}, arena, &keys,
                            &counts, error));
    struct bytes packed_entry = pack(arena, &log_entry_schema, &logged);
    struct transaction transaction = {.writes = counts.writes,
                                      .write_count = counts.write_count,
                                      .log_entries = &packed_entry,
                                      .log_entry_count = 1,
                                      .added_parts = (int64_t)count};
    return store_commit(generator->store, &transaction, &generator->head, error);
}

// A record lies in its library's blob folder, as BLOBS/ab/ab12..., and so does its mesh.
static enum status read_base(struct arena *arena, const char *line, struct base_part *base,
                             struct error *error)
{
    const char **words;
    if (text_split(arena, line, "\t", &words) != 2)
        return FAIL(error, STATUS_USAGE, "a base is a record's path, a tab and a name");
    base->name = words[1];
    TRY(read_record(arena, words[0], &base->part, error));

    struct blobs blobs = {.folder = path_parent(arena, path_parent(arena, words[0]))};
    struct bytes packed;
    struct mesh mesh;
    TRY(blob_get(arena, &blobs, base->part.mesh, &packed, error));
    TRY(mesh_unpack(arena, packed, &mesh, error));
    base->seams = seams_find(arena, &base->part, &mesh);
    return STATUS_OK;
}

static enum status read_bases(struct generator *generator, struct arena *arena, const char *list,
                              struct error *error)
{
    struct bytes text;
    const char **lines;
    TRY(file_read(arena, list, &text, error));
    generator->base_count = text_split(arena, (const char *)text.data, "\n", &lines);
    generator->bases = ARENA_ARRAY(arena, struct base_part, generator->base_count);
    for (size_t i = 0; i < generator->base_count; i++)
        TRY(read_base(arena, lines[i], &generator->bases[i], error));
    return generator->base_count ? STATUS_OK : FAIL(error, STATUS_INVALID, "%s is empty", list);
}

enum status synthesize(struct arena *arena, char **words, struct error *error)
{
    const char *folder = words[1];
    struct generator generator = {.blobs = {arena_format(arena, "%s/blobs", folder)},
                                  .folder_count = strtoul(words[4], NULL, 10),
                                  .kept = strtoul(words[3], NULL, 10)};
    TRY(read_bases(&generator, arena, words[0], error));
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
