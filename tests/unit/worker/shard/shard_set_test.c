// A shard set gives the same answers however it was filled, is scanned, or has been stored.
#include "broker/library/probe.h"
#include "common/base/file.h"
#include "common/codec/pack.h"
#include "tests/support/check.h"
#include "tests/support/parts.h"
#include "worker/shard/shard_set.h"

enum { PARTS = 300, NAMES = 200 };

// Names recur, so later changes replace and remove parts.
static struct change *make_changes(struct arena *arena)
{
    struct random random = {3};
    struct change *changes = ARENA_ARRAY(arena, struct change, PARTS);
    for (size_t i = 0; i < PARTS; i++) {
        struct part part =
            random_part(arena, &random, 4 + random_below(&random, 40), i % 2 ? 2 : 30);
        add_random_analysis(arena, &random, &part);
        if (i % 4 != 3)
            add_random_geometry(&(struct random){i}, &part);
        changes[i] =
            (struct change){.sequence = i + 1,
                            .name = arena_format(arena, "part-%u", random_below(&random, NAMES))};
        if (i % 10 != 9)
            changes[i].record = pack(arena, &part_schema, &part);
    }
    return changes;
}

// Makes a shard set, and applies the changes to it in batches of that size.
static struct shard_set *filled_set(const struct change *changes, size_t count, size_t batch,
                                    unsigned threads, struct error *error)
{
    struct shard_set *shard_set = shard_set_new(threads);
    for (size_t first = 0; first < count; first += batch) {
        size_t size = count - first < batch ? count - first : batch;
        assert_ok(shard_set_apply(shard_set, changes + first, size, error));
    }
    return shard_set;
}

// The packed ranking, so that two can be compared byte for byte. It has to have a hit.
static struct bytes answer(struct arena *arena, struct shard_set *shard_set,
                           const struct query *query, uint64_t sequence, struct error *error)
{
    struct scan scan = {.query = query, .shards = shards_all(), .sequence = sequence};
    struct ranking ranking;
    assert_ok(shard_set_scan(shard_set, &scan, arena, &ranking, error));
    assert_true(ranking.hit_count > 0);
    return pack(arena, &ranking_schema, &ranking);
}

// A feature query. The seed decides its faces, its method and whether it has geometry.
static struct query some_query(struct arena *arena, uint64_t seed)
{
    static const char *const picks[] = {"1", "1,2,3", "1,2,3,4,5,6,7,8", "3,9,14,15", NULL};
    struct part part = random_part(arena, &(struct random){seed}, 20, seed % 3 ? 30 : 2);
    if (seed % 7 != 6)
        add_random_geometry(&(struct random){seed}, &part);
    return query_of(arena, &part, picks[seed % COUNT_OF(picks)],
                    seed % 4 == 3 ? METHOD_PAPER : METHOD_AKIN);
}

static struct query query_of_kind(struct arena *arena, uint64_t seed, enum search_kind kind,
                                  struct error *error)
{
    struct query query = some_query(arena, seed);
    struct part part = {0};
    query.kind = kind;
    query.any_size = seed % 5 == 1;
    query.where = seed % 6 == 2 ? "faces > 12 or holes(through) > 1" : NULL;
    add_random_analysis(arena, &(struct random){seed}, &part);
    if (kind != SEARCH_FEATURE)
        assert_ok(query_resolve(arena, &query, &part, NULL, &(struct selection){0}, &default_limits,
                                error));
    return query;
}

TEST(pruning_kernels_and_threads_change_no_hit)
{
    static const char *const kernels[] = {"portable", "avx2", "avx512"};
    static const enum search_kind kinds[] = {SEARCH_FEATURE, SEARCH_FEATURE, SEARCH_SHAPE,
                                             SEARCH_SUBPART, SEARCH_MACHINING};
    enum { QUERIES_PER_KIND = 15 };
    struct change *changes = make_changes(arena);
    struct shard_set *plain = filled_set(changes, PARTS, PARTS, 1, error);
    struct shard_set *threaded = filled_set(changes, PARTS, 7, 3, error);
    assert_ok(shard_set_use_kernel(plain, "portable", error));

    for (uint64_t seed = 0; seed < COUNT_OF(kinds) * QUERIES_PER_KIND; seed++) {
        struct query query = query_of_kind(arena, seed, kinds[seed / QUERIES_PER_KIND], error);
        assert_ok(query_parse_weights(seed % 7 < 2 ? "process" : "appearance", &query, error));
        query.exhaustive = true;
        struct bytes expected = answer(arena, plain, &query, PARTS, error);
        query.exhaustive = false;
        for (size_t i = 0; i < COUNT_OF(kernels); i++)
            if (shard_set_use_kernel(threaded, kernels[i], error) == STATUS_OK)
                assert_true(bytes_equal(answer(arena, threaded, &query, PARTS, error), expected));
    }
    shard_set_destroy(plain);
    shard_set_destroy(threaded);
}

// Only a library of this size is read in several rounds for high scores. Its parts are variants of
// a few, from nearly equal to quite unlike, so that some queries end in its first round and some in
// its last.
TEST(the_rounds_of_a_large_library_change_no_hit)
{
    enum { MANY = 10500, FAMILIES = 12, FACES = 4 };
    struct change *changes = ARENA_ARRAY(arena, struct change, MANY);
    struct part bases[FAMILIES];
    struct random random = {5};
    for (size_t i = 0; i < MANY; i++) {
        const uint64_t family = i % FAMILIES;
        struct part part = random_part(arena, &(struct random){family}, FACES, 30);
        add_random_geometry(&(struct random){family}, &part);
        const double spread = i < FAMILIES ? 0 : 0.002 * pow(1.8, (double)family);
        EACH_IN (face, part.faces, part.face_count) {
            const double factor = 1 + spread * (1 + random_unit(&random));
            face->geometry.radius *= factor;
            face->geometry.extents[0].length *= (float)factor;
        }
        if (i < FAMILIES)
            bases[i] = part;
        changes[i] = (struct change){.sequence = i + 1,
                                     .name = arena_format(arena, "part-%zu", i),
                                     .record = pack(arena, &part_schema, &part)};
    }

    struct shard_set *shard_set = filled_set(changes, MANY, MANY / 3, 2, error);
    struct span last_scores = span_empty();
    EACH_IN (base, bases, FAMILIES) {
        struct query query = query_of(arena, base, NULL, METHOD_AKIN);
        struct bytes pruned = answer(arena, shard_set, &query, MANY, error);
        query.exhaustive = true;
        assert_true(bytes_equal(pruned, answer(arena, shard_set, &query, MANY, error)));

        struct ranking ranking;
        assert_ok(unpack(arena, pruned, &ranking_schema, &ranking, error));
        span_include(&last_scores, ranking.hits[ranking.hit_count - 1].score);
    }
    assert_true(last_scores.low < 0.9 && last_scores.high > 0.995);
    shard_set_destroy(shard_set);
}

// "a" is the start of the names "a b" and "ab", which sort on either side of what is in it.
static const char *const folder_names[] = {"a", "a/x", "a/y", "a b", "ab", "b"};

// It gets so few parts that a scan of it opens no bundles.
static const char *const small_folder = "c";

TEST(a_scan_of_some_folders_equals_that_of_a_library_which_has_only_them)
{
    struct change *changes = make_changes(arena);
    EACH_IN (change, changes, PARTS) {
        const char *place = folder_names[shard_of(change->name) % COUNT_OF(folder_names)];
        if (change < changes + 5)
            place = small_folder;
        change->name = arena_format(arena, "%s/%s", place, change->name);
    }
    struct shard_set *whole = filled_set(changes, PARTS, 7, 3, error);

    for (uint64_t seed = 0; seed < 4 * COUNT_OF(folder_names); seed++) {
        struct folders folders;
        assert_true(folders_make(arena, &folder_names[seed % (COUNT_OF(folder_names) - 1)],
                                 1 + seed % 2, &folders));
        if (seed < SEARCH_KIND_COUNT)
            assert_true(folders_make(arena, &small_folder, 1, &folders));
        struct change *inside = NULL;
        size_t inside_count = 0;
        EACH_IN (change, changes, PARTS)
            if (folders_hold(folders, change->name))
                *ARENA_PUSH(arena, inside, inside_count) = *change;
        struct shard_set *own = filled_set(inside, inside_count, PARTS, 1, error);

        struct query query = query_of_kind(arena, seed, seed % SEARCH_KIND_COUNT, error);
        query.histogram = seed % 5 == 0;
        struct bytes expected = answer(arena, own, &query, PARTS, error);
        shard_set_destroy(own);

        query.folders = folders;
        struct ranking found;
        assert_ok(unpack(arena, answer(arena, whole, &query, PARTS, error), &ranking_schema, &found,
                         error));
        uint64_t counted = 0;
        EACH_IN (shard, found.confined_shards, found.confined_shard_count)
            counted += shard->parts;
        assert_int_equal(counted, found.searched);
        assert_int_equal(found.confined_shard_count, SHARD_COUNT);
        found.confined_shard_count = 0;
        assert_true(bytes_equal(pack(arena, &ranking_schema, &found), expected));
    }
    shard_set_destroy(whole);
}

TEST(a_scan_sees_the_library_as_it_was_at_its_sequence)
{
    struct change *changes = make_changes(arena);
    struct shard_set *all = filled_set(changes, PARTS, 11, 1, error);
    for (size_t sequence = 20; sequence < PARTS; sequence += 37) {
        struct shard_set *then = filled_set(changes, sequence, 1, 1, error);
        struct query query = some_query(arena, sequence);
        assert_true(bytes_equal(answer(arena, all, &query, sequence, error),
                                answer(arena, then, &query, sequence, error)));
        shard_set_destroy(then);
    }
    shard_set_destroy(all);
}

TEST(a_snapshot_gives_the_same_answers_and_damage_to_it_shows)
{
    struct shard_set *saved = filled_set(make_changes(arena), PARTS, 9, 1, error);
    struct shard_set *loaded = shard_set_new(1);
    struct query query = some_query(arena, 2);
    struct bytes bookmark;
    assert_ok(shard_set_save(saved, folder, bytes_of_text("here"), error));
    assert_ok(shard_set_load(loaded, folder, arena, &bookmark, error));
    assert_true(bytes_equal(bookmark, bytes_of_text("here")));
    assert_true(bytes_equal(answer(arena, saved, &query, PARTS, error),
                            answer(arena, loaded, &query, PARTS, error)));
    shard_set_drop(loaded, shards_all());

    const char **names;
    size_t count;
    assert_ok(folder_list(arena, folder, &names, &count, error));
    for (size_t i = 0; i < count; i++) {
        const char *path = arena_format(arena, "%s/%s", folder, names[i]);
        struct bytes content;
        assert_ok(file_read(arena, path, &content, error));
        uint8_t *damaged = arena_copy(arena, content.data, content.size);
        damaged[content.size / 2] ^= 1;
        assert_ok(file_write(path, (struct bytes){damaged, content.size}, error));
        assert_fails(shard_set_load(loaded, folder, arena, &bookmark, error), STATUS_INVALID,
                     "damaged");
        assert_int_equal(shard_set_size(loaded).parts, 0);
        assert_ok(file_write(path, content, error));
    }
    shard_set_destroy(saved);
    shard_set_destroy(loaded);
}
