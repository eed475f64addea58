// Searches inside a worker, as the peers are timed inside their own process.
#include "broker/library/probe.h"
#include "common/base/clock.h"
#include "common/codec/json.h"
#include "tests/bench/probe/probe.h"
#include "worker/shard/state.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// A repeat of an earlier sub-part has no triangles of its own, and that one stands in for it.
static const struct descriptor *middle_subpart(const struct history *history)
{
    const struct descriptor *middle = &history->subparts[history->subpart_count / 2].solid;
    EACH_IN (subpart, history->subparts, history->subpart_count)
        if (subpart->solid.size == middle->size)
            return &subpart->solid;
    return middle;
}

// The options have a + between them, as in "any-size+exhaustive+where=faces > 20".
static struct query query_of(struct arena *arena, enum search_kind kind, const char *options)
{
    const char where[] = "where=";
    struct query query = {.kind = kind, .weights = {1}, .top = 10};
    const char **words;
    size_t count = text_split(arena, options, "+", &words);
    EACH_IN (word, words, count) {
        query.exhaustive |= text_equal(*word, "exhaustive");
        query.any_size |= text_equal(*word, "any-size");
        query.mating |= text_equal(*word, "mating");
        if (text_equal(*word, "paper"))
            query.method = METHOD_PAPER;
        if (strncmp(*word, where, strlen(where)) == 0)
            query.where = *word + strlen(where);
    }
    return query;
}

static void print_reply(json_t *reply)
{
    json_dumpf(reply, stdout, 0);
    putchar('\n');
    fflush(stdout);
    json_decref(reply);
}

static enum status time_scan(struct shard_set *shard_set, struct arena *arena, const char *line,
                             struct error *error)
{
    const char **words;
    struct part part;
    struct ranking ranking;
    if (text_split(arena, line, "\t\n", &words) != 4)
        return FAIL(error, STATUS_USAGE, "a line has four words");
    struct query query = query_of(arena, text_choice(words[0], search_kind_names), words[1]);
    TRY(read_record(arena, words[3], &part, error));
    // The query is one of the part's sub-parts, as if it had been exported.
    if (part.history.subpart_count)
        part.history.as_subpart = *middle_subpart(&part.history);
    double started = clock_steady();
    TRY(query_resolve(arena, &query, &part, NULL,
                      &(struct selection){.faces = text_equal(words[2], "-") ? NULL : words[2]},
                      &default_limits, error));
    struct scan scan = {.query = &query, .shards = shards_all(), .sequence = INT64_MAX};
    TRY(shard_set_scan(shard_set, &scan, arena, &ranking, error));
    double took = clock_steady() - started;
    json_t *reply = json_of(&ranking_schema, &ranking);
    json_object_set_new(reply, "took_ms", json_real(1e3 * took));
    print_reply(reply);
    return STATUS_OK;
}

enum status time_scans(struct arena *arena, char **words, struct error *error)
{
    struct shard_set *shard_set = shard_set_new((unsigned)strtoul(words[1], NULL, 10));
    enum status status = STATUS_OK;
    if (!text_equal(words[2], "widest"))
        status = shard_set_use_kernel(shard_set, words[2], error);
    if (status == STATUS_OK)
        status = shard_set_load(shard_set, words[0], arena, &(struct bytes){0}, error);

    char line[8192];
    while (status == STATUS_OK && fgets(line, sizeof line, stdin)) {
        if (time_scan(shard_set, arena, line, error) != STATUS_OK)
            print_reply(json_pack("{s:s}", "error", error->message));
        arena_clear(arena);
    }
    shard_set_destroy(shard_set);
    return status;
}

static size_t column_bytes(const struct segment *segment, size_t column)
{
    return SEGMENT_ALIGNMENT * (size_t)segment->starts[column][segment->part_count];
}

static size_t bytes_of_kind(const struct segment *segment, enum search_kind kind)
{
    const struct bundle_table *bundles = &segment->bundles[kind];
    return column_bytes(segment, summary_column(kind)) + column_bytes(segment, body_column(kind)) +
           bundles->count * (bundles->summary_size + bundles->body_size) +
           segment_index(segment, kind).size;
}

// Its cells, where they start, and its index.
static size_t bytes_of_catalog_kind(const struct segment *segment, enum catalog_kind kind)
{
    const uint32_t *starts = segment->starts[COLUMN_CATALOG + kind];
    return SEGMENT_ALIGNMENT * (size_t)starts[segment->part_count] +
           segment->part_count * sizeof *starts + segment->footer->catalog_indexes[kind].size;
}

enum status measure_memory(struct arena *arena, char **words, struct error *error)
{
    struct shard_set *shard_set = shard_set_new(1);
    shard_set_trust_files(shard_set);
    enum status status = shard_set_load(shard_set, words[0], arena, &(struct bytes){0}, error);

    size_t rest = shard_set_size(shard_set).bytes;
    printf("{");
    for (enum search_kind kind = 0; kind < SEARCH_KIND_COUNT; kind++) {
        size_t bytes = 0;
        EACH_IN (segment, shard_set->segments, shard_set->segment_count)
            bytes += bytes_of_kind(*segment, kind);
        printf("\"%s\": %zu, ", search_kind_names[kind], bytes);
        rest -= bytes;
    }
    size_t kinship = 0;
    EACH_IN (segment, shard_set->segments, shard_set->segment_count)
        kinship += bytes_of_catalog_kind(*segment, CATALOG_COPIES) +
                   bytes_of_catalog_kind(*segment, CATALOG_FAMILIES);
    printf("\"kinship\": %zu, ", kinship);
    rest -= kinship;

    size_t listing = 0;
    EACH_IN (segment, shard_set->segments, shard_set->segment_count)
        listing += (*segment)->footer->catalog_indexes[CATALOG_LISTING].size;
    printf("\"listing\": %zu, \"catalog\": %zu}\n", listing, rest - listing);
    shard_set_destroy(shard_set);
    return status;
}
