// Answers the questions of copy_question.h from the segments' print indexes.
#include "worker/catalog/kinship/copy_method.h"

#include "common/codec/pack.h"
#include "worker/catalog/kinship/print_index.h"

#include <stdlib.h>

// The lookalikes of one probe are thinned out to the nearest whenever there are this many.
enum { MOST_EXPORTS_GATHERED = 16 * MOST_EXPORTS_ALIGNED };

// A bitmap of the hashes that are asked for spares nearly all rows a search of their list. It has
// this many bits for each of those.
enum { SIEVE_BITS_PER_NAME = 64 };

// The index has areas and volumes in single precision, so its margins are wider by this factor.
static const double rounding_leeway = 1.001;

struct answerer {
    struct arena *arena;
    const struct copy_question *question;
    struct print_index *indexes;
    size_t index_count;
    struct copy_answer answer;
};

static bool is_selected(const struct print_index *index, struct print_place place)
{
    return bitmap_has(index->segment->selected, place.row);
}

static void add_found(struct answerer *answerer, const struct print_index *index,
                      struct print_place place)
{
    struct copy_answer *answer = &answerer->answer;
    *ARENA_PUSH(answerer->arena, answer->found, answer->found_count) =
        print_index_part(answerer->arena, index, place);
}

static void list_name_hashes(struct answerer *answerer)
{
    struct copy_answer *answer = &answerer->answer;
    answer->name_hashes = ARENA_ARRAY(answerer->arena, uint64_t, answer->searched);
    EACH_IN (index, answerer->indexes, answerer->index_count)
        EACH_MEMBER (row, index->segment->selected)
            answer->name_hashes[answer->name_hash_count++] = index->name_hashes[row];
}

// The first entry of a slice. The slices divide the hashes of the counts of faces evenly.
static size_t slice_start(const struct print_index *index, uint64_t slice, uint64_t slice_count)
{
    if (slice >= slice_count)
        return index->print_count;
    struct signature lowest = {.type_counts = slice * (UINT64_MAX / slice_count),
                               .proportion = -HUGE_VAL};
    return print_index_find_signature(index, lowest);
}

static void list_slice(struct answerer *answerer)
{
    uint64_t slice = answerer->question->slice;
    uint64_t slice_count = answerer->question->slice_count;
    EACH_IN (index, answerer->indexes, answerer->index_count) {
        size_t end = slice_start(index, slice + 1, slice_count);
        for (size_t i = slice_start(index, slice, slice_count); i < end; i++)
            if (is_selected(index, index->by_signature[i].place))
                add_found(answerer, index, index->by_signature[i].place);
    }
}

static void add_named(struct answerer *answerer, const struct print_index *index, size_t row)
{
    struct copy_answer *answer = &answerer->answer;
    for (uint32_t number = 0; number < print_index_count_in_row(index, row); number++)
        *ARENA_PUSH(answerer->arena, answer->named, answer->named_count) = print_index_part(
            answerer->arena, index, (struct print_place){.row = (uint32_t)row, .number = number});
}

static void list_named(struct answerer *answerer)
{
    const uint64_t *wanted = answerer->question->name_hashes;
    size_t count = answerer->question->name_hash_count;
    if (count == 0)
        return;
    size_t size = 1;
    while (size < SIEVE_BITS_PER_NAME * count)
        size *= 2;
    struct bitmap sieve = bitmap_new(answerer->arena, size);
    EACH_IN (hash, wanted, count)
        bitmap_add(sieve, *hash & (size - 1));

    EACH_IN (index, answerer->indexes, answerer->index_count) {
        for (size_t row = 0; row < index->segment->row_count; row++) {
            const uint64_t *hash = &index->name_hashes[row];
            if (bitmap_has(sieve, *hash & (size - 1)) &&
                bitmap_has(index->segment->selected, row) &&
                bsearch(hash, wanted, count, sizeof *wanted, name_hash_order))
                add_named(answerer, index, row);
        }
    }
}

// `listed` has the entries that earlier probes have found.
static void add_lookalikes_of(struct answerer *answerer, const struct print_index *index,
                              const struct fingerprint *probe, struct bitmap listed)
{
    struct signature low = probe->signature;
    struct signature high = probe->signature;
    low.proportion -= rounding_leeway * PROPORTION_MARGIN;
    high.proportion += rounding_leeway * PROPORTION_MARGIN;

    for (size_t i = print_index_find_signature(index, low);
         i < index->print_count && signatures_compare(index->by_signature[i].signature, high) <= 0;
         i++) {
        struct print_place place = index->by_signature[i].place;
        if (!bitmap_has(listed, i) && is_selected(index, place) &&
            fingerprints_may_be_copies(probe, print_index_print(index, place))) {
            bitmap_add(listed, i);
            add_found(answerer, index, place);
        }
    }
}

static void list_lookalikes(struct answerer *answerer)
{
    const struct copy_question *question = answerer->question;
    EACH_IN (index, answerer->indexes, answerer->index_count) {
        struct bitmap listed = bitmap_new(answerer->arena, index->print_count);
        EACH_IN (probe, question->probes, question->probe_count)
            add_lookalikes_of(answerer, index, probe, listed);
    }
}

// The search for the exports of one probe.
struct export_search {
    struct arena *arena;
    const struct fingerprint *probe;
    uint32_t probe_number;
    struct export_lookalike found[MOST_EXPORTS_GATHERED];
    size_t count;
};

static void try_export(struct export_search *search, const struct print_index *index,
                       struct print_place place)
{
    const struct fingerprint *other = print_index_print(index, place);
    double gap = search->probe->geometry == GEOMETRY_MESH
                     ? fingerprints_export_gap(search->probe, other)
                     : fingerprints_export_gap(other, search->probe);
    if (gap < 0)
        return;
    if (search->count == MOST_EXPORTS_GATHERED)
        search->count = export_lookalikes_keep_nearest(search->found, search->count);
    search->found[search->count++] =
        (struct export_lookalike){.probe = search->probe_number,
                                  .gap = gap,
                                  .part = print_index_part(search->arena, index, place)};
}

// A mesh may have been read in another unit, so each ratio of units has its range of areas.
static void find_exports_in(struct export_search *search, const struct print_index *index,
                            struct area_list list)
{
    const double least_area_ratio = 1 - rounding_leeway * EXPORT_AREA_MARGIN;
    const double least_volume_ratio = 1 - rounding_leeway * EXPORT_VOLUME_MARGIN;
    for (size_t r = 0; r < UNIT_RATIO_COUNT && list.count > 0; r++) {
        double scale = unit_ratios[r];
        double area = search->probe->measures.area * scale * scale;
        double volume = search->probe->measures.volume * scale * scale * scale;
        for (size_t i = area_list_find(list, area * least_area_ratio);
             i < list.count && list.entries[i].area * least_area_ratio <= area; i++) {
            const struct area_entry *entry = &list.entries[i];
            if (measure_ratio(volume, entry->volume) >= least_volume_ratio &&
                is_selected(index, entry->place))
                try_export(search, index, entry->place);
        }
    }
}

static void list_exports(struct answerer *answerer)
{
    struct copy_answer *answer = &answerer->answer;
    struct export_search *search = ARENA_NEW(answerer->arena, struct export_search);
    search->arena = answerer->arena;
    for (uint32_t number = 0; number < answerer->question->probe_count; number++) {
        search->probe = &answerer->question->probes[number];
        search->probe_number = number;
        search->count = 0;
        EACH_IN (index, answerer->indexes, answerer->index_count) {
            find_exports_in(search, index, index->meshes);
            if (search->probe->geometry == GEOMETRY_MESH)
                find_exports_in(search, index, index->solids);
        }

        size_t count = export_lookalikes_keep_nearest(search->found, search->count);
        for (size_t i = 0; i < count; i++)
            *ARENA_PUSH(answerer->arena, answer->exports, answer->export_count) = search->found[i];
    }
}

enum status copies_answer(const struct catalog_scan *scan, struct arena *arena,
                          struct bytes *answer, struct error *error)
{
    struct copy_question question;
    TRY(unpack(arena, scan->query->question, &copy_question_schema, &question, error));
    struct answerer answerer = {.arena = arena, .question = &question};
    EACH_IN (segment, scan->segments, scan->segment_count) {
        size_t selected = bitmap_count(segment->selected);
        answerer.answer.searched += selected;
        if (selected > 0 && question.kind != ASK_COUNT)
            *ARENA_PUSH(arena, answerer.indexes, answerer.index_count) = print_index_of(segment);
    }

    switch (question.kind) {
    case ASK_COUNT:
        break;
    case ASK_NAME_HASHES:
        list_name_hashes(&answerer);
        break;
    case ASK_SLICE:
        list_slice(&answerer);
        break;
    case ASK_LOOKALIKES:
        list_named(&answerer);
        list_lookalikes(&answerer);
        break;
    case ASK_EXPORTS:
        list_exports(&answerer);
        break;
    }
    *answer = pack(arena, &copy_answer_schema, &answerer.answer);
    return STATUS_OK;
}
