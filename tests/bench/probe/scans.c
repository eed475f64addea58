// Searches inside a worker, as the peers are timed inside their own process.
#include "broker/library/probe.h"
#include "common/base/clock.h"
#include "common/base/memory.h"
#include "common/codec/json.h"
#include "tests/bench/probe/probe.h"
#include "worker/match/assignment.h"
#include "worker/shard/state.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static float ratio(float a, float b)
{
    return a < b ? a / b : b / a;
}

// The paper's weight of a pair of faces.
static float pair_weight(const struct graph_face *ours, const struct graph_face *theirs)
{
    if (ours->type != theirs->type)
        return 0;
    return ratio(ours->factors[FACTOR_AREA], theirs->factors[FACTOR_AREA]) *
           ratio(ours->factors[FACTOR_PERIMETER], theirs->factors[FACTOR_PERIMETER]) *
           ratio(ours->factors[FACTOR_NEIGHBOURS], theirs->factors[FACTOR_NEIGHBOURS]);
}

// The mean weight of one best assignment, with no repair.
static double assigned_weight(const struct graph *query, const struct graph *part, float *weights,
                              void *workspace, int32_t *columns)
{
    float *weight = weights;
    EACH_IN (ours, graph_faces(query), query->face_count)
        EACH_IN (theirs, graph_faces(part), part->face_count)
            *weight++ = pair_weight(ours, theirs);
    assign(weights, query->face_count, part->face_count, workspace, columns);

    double sum = 0;
    for (size_t row = 0; row < query->face_count; row++) {
        if (columns[row] >= 0)
            sum += weights[row * part->face_count + (size_t)columns[row]];
    }
    return sum / query->face_count;
}

// The peer: it scores every part in full, with no pruning, and gives the best one.
static void plain_loop(struct shard_set *shard_set, struct arena *arena, const struct query *query,
                       struct ranking *ranking)
{
    const size_t most_faces = 20000;
    const size_t rows = query->probe.face_count;
    struct buffer built = {0};
    graph_build(&query->probe, &built);
    const struct graph *probe = (const struct graph *)buffer_finish(&built, arena).data;
    float *weights = ARENA_ARRAY(arena, float, (rows * most_faces));
    void *workspace = arena_alloc(arena, assignment_workspace_size(rows, most_faces), 1);
    int32_t *columns = ARENA_ARRAY(arena, int32_t, rows);
    *ranking = (struct ranking){.hits = ARENA_NEW(arena, struct hit), .hit_count = 1};
    EACH_IN (segment, shard_set->segments, shard_set->segment_count)
        for (size_t i = 0; i < (*segment)->part_count; i++) {
            const struct graph *part = graph_after(
                (const struct graph *)segment_part(*segment, SEARCH_FEATURE, i).body.data);
            if (part->face_count > most_faces)
                continue;

            double score = assigned_weight(probe, part, weights, workspace, columns);
            if (score > ranking->hits->score)
                *ranking->hits = (struct hit){.name = segment_name(*segment, i), .score = score};
        }
}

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

static enum status time_scan(struct shard_set *shard_set, struct arena *arena, const char *line,
                             struct error *error)
{
    const char **words;
    struct part part;
    struct ranking ranking;
    if (text_split(arena, line, "\t\n", &words) != 4)
        return FAIL(error, STATUS_USAGE, "a line has four words");
    bool is_loop = text_equal(words[0], "loop");
    struct query query = query_of(
        arena, is_loop ? SEARCH_FEATURE : text_choice(words[0], search_kind_names), words[1]);
    TRY(read_record(arena, words[3], &part, error));
    // The query is one of the part's sub-parts, as if it had been exported.
    if (part.history.subpart_count)
        part.history.as_subpart = *middle_subpart(&part.history);
    double started = clock_steady();
    TRY(query_resolve(arena, &query, &part, NULL,
                      &(struct selection){.faces = text_equal(words[2], "-") ? NULL : words[2]},
                      &default_limits, error));
    struct scan scan = {.query = &query, .shards = shards_all(), .sequence = INT64_MAX};
    if (is_loop)
        plain_loop(shard_set, arena, &query, &ranking);
    else
        TRY(shard_set_scan(shard_set, &scan, arena, &ranking, error));
    double took = clock_steady() - started;
    json_t *reply = json_of(&ranking_schema, &ranking);
    json_object_set_new(reply, "took_ms", json_real(1e3 * took));
    json_dumpf(reply, stdout, 0);
    putchar('\n');
    fflush(stdout);
    json_decref(reply);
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
        status = time_scan(shard_set, arena, line, error);
        arena_clear(arena);
    }
    shard_set_destroy(shard_set);
    return status;
}

// Sums a gibibyte, which is larger than any cache, and takes the fastest of three rounds.
static double bytes_read_in_a_second(void)
{
    const size_t count = (size_t)1 << 27;
    uint64_t *words = NEW_ARRAY(uint64_t, count);
    uint64_t sums[8] = {0};
    double fastest = INFINITY;
    for (size_t i = 0; i < count; i++)
        words[i] = i;
    for (int round = 0; round < 3; round++) {
        double started = clock_steady();
        for (size_t i = 0; i < count; i += COUNT_OF(sums))
#pragma GCC unroll 8
            for (size_t lane = 0; lane < COUNT_OF(sums); lane++)
                sums[lane] += words[i + lane];
        fastest = fmin(fastest, clock_steady() - started);
    }
    free(words);

    // The result depends on the sums, or the compiler could leave the reading out.
    return quick_hash(sums, sizeof sums, 0) ? (double)(count * sizeof(uint64_t)) / fastest : 0;
}

// What a search of this kind reads of a segment before it scores any part.
static size_t summary_bytes(const struct segment *segment, enum search_kind kind)
{
    if (method_has_bundles(method_for(kind)))
        return segment->bundles[kind].count * segment->bundles[kind].summary_size;
    return SEGMENT_ALIGNMENT * (size_t)segment->starts[summary_column(kind)][segment->part_count];
}

enum status measure_memory(struct arena *arena, char **words, struct error *error)
{
    struct shard_set *shard_set = shard_set_new(1);
    shard_set_trust_files(shard_set);
    enum status status = shard_set_load(shard_set, words[0], arena, &(struct bytes){0}, error);

    printf("{");
    for (enum search_kind kind = 0; kind < SEARCH_KIND_COUNT; kind++) {
        size_t bytes = 0;
        EACH_IN (segment, shard_set->segments, shard_set->segment_count)
            bytes += summary_bytes(*segment, kind);
        printf("\"%s\": %zu, ", search_kind_names[kind], bytes);
    }
    printf("\"bandwidth\": %f}\n", bytes_read_in_a_second());
    shard_set_destroy(shard_set);
    return status;
}
