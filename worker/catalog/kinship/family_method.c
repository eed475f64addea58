// A part's cell, and its row of the index, is one word: a hash of its name and its record, whose
// lowest bits say how many halvings of the sample it survives. Its shape is that of shape search.
#include "worker/catalog/kinship/family_method.h"

#include "common/codec/pack.h"
#include "common/kinship/copy_question.h"
#include "worker/catalog/kinship/sorted_parts.h"

#include <string.h>

void families_describe(struct arena *arena, const struct change *change, const struct part *part,
                       struct buffer *cell)
{
    (void)arena;
    (void)part;
    uint64_t name_hash = part_name_hash(change->name);
    uint64_t word = quick_hash(change->record.data, change->record.size, name_hash);
    word = word - word % SAMPLE_HALVINGS + halvings_survived(name_hash);
    buffer_append(cell, &word, sizeof word);
}

void families_build(const struct catalog_part *rows, size_t row_count, struct buffer *index)
{
    EACH_IN (row, rows, row_count)
        buffer_append(index, row->cell.data, sizeof(uint64_t));
}

static const uint64_t *words_of(const struct catalog_segment *segment)
{
    return (const uint64_t *)segment->indexes[CATALOG_FAMILIES].data;
}

static void sum_checksums(const struct catalog_scan *scan, uint64_t checksums[SAMPLE_HALVINGS])
{
    EACH_IN (segment, scan->segments, scan->segment_count) {
        const uint64_t *words = words_of(segment);
        EACH_MEMBER (row, segment->selected)
            checksums[words[row] % SAMPLE_HALVINGS] += words[row];
    }

    // A part that survives some halvings survives fewer too.
    for (size_t halvings = SAMPLE_HALVINGS - 1; halvings > 0; halvings--)
        checksums[halvings - 1] += checksums[halvings];
}

static void list_sample(struct arena *arena, const struct catalog_scan *scan, uint32_t halvings,
                        struct family_answer *answer)
{
    EACH_IN (segment, scan->segments, scan->segment_count) {
        const uint64_t *words = words_of(segment);
        EACH_MEMBER (row, segment->selected) {
            if (words[row] % SAMPLE_HALVINGS < halvings)
                continue;
            struct sampled_part *part = ARENA_PUSH(arena, answer->sample, answer->sample_count);
            part->name = catalog_name(segment, row);
            segment->shape(segment->owner, row, &part->shape);
        }
    }
}

// While parts are tallied, only the leaves count them.
struct running_tally {
    uint32_t count;
    uint16_t least_likeness;
};

static void tally_segment(const struct sorted_parts *sorted, const struct sorted_segment *segment,
                          struct bitmap selected, struct running_tally *tallies)
{
    const uint16_t *likenesses = segment->likenesses;
    for (size_t row = 0; row < selected.size; row++) {
        if (!sorted_segment_has(segment, row))
            continue;
        uint16_t family = segment->leaves[row];
        size_t length = (size_t)sorted->depths[family] + 1;
        if (bitmap_has(selected, row)) {
            tallies[family].count++;
            for (size_t end = length; end > 0; end--, family = sorted->parents[family])
                if (likenesses[end - 1] < tallies[family].least_likeness)
                    tallies[family].least_likeness = likenesses[end - 1];
        }
        likenesses += length;
    }
}

static void tally(struct arena *arena, const struct catalog_scan *scan, struct sorted_parts *sorted,
                  struct family_answer *answer)
{
    size_t count = sorted->tree.count;
    struct running_tally *tallies = ARENA_ARRAY(arena, struct running_tally, count);
    EACH_IN (running, tallies, count)
        running->least_likeness = LIKENESS_STEPS;
    sorted_parts_know_paths(arena, sorted);
    for (size_t s = 0; s < scan->segment_count; s++)
        tally_segment(sorted, &sorted->segments[s], scan->segments[s].selected, tallies);

    // Branches come after their families, so backwards each is whole before it is added on.
    answer->tallies = ARENA_ARRAY(arena, struct family_tally, count);
    answer->tally_count = count;
    for (size_t end = count; end > 0; end--) {
        size_t family = end - 1;
        answer->tallies[family].count += tallies[family].count;
        answer->tallies[family].least_likeness =
            (double)tallies[family].least_likeness / LIKENESS_STEPS;
        if (family > 0)
            answer->tallies[sorted->parents[family]].count += answer->tallies[family].count;
    }
}

// Rows go by name, so a segment is left at the first that comes after a full list's last.
static void add_members(struct arena *arena, const struct family_question *question,
                        const struct catalog_segment *segment, const uint16_t *leaves,
                        struct family_answer *answer)
{
    bool is_full = answer->member_count > 0 && answer->member_count == question->limit;
    const char *last = is_full ? answer->members[answer->member_count - 1].name : NULL;
    size_t first = question->after ? catalog_rows_with_prefix(segment, question->after).first : 0;

    size_t added = 0;
    for (size_t row = first; row < segment->row_count && added < question->limit; row++) {
        if ((question->leaf != 0 && leaves[row] != question->leaf) ||
            !bitmap_has(segment->selected, row))
            continue;
        const char *name = catalog_name(segment, row);
        if (last && strcmp(name, last) > 0)
            break;
        if (text_equal(name, question->after))
            continue;
        *ARENA_PUSH(arena, answer->members, answer->member_count) =
            (struct family_member){.name = name, .leaf = leaves[row]};
        added++;
    }
    if (added > 0 && answer->member_count >= question->limit)
        answer->member_count =
            family_members_keep_first(answer->members, answer->member_count, question->limit);
}

static enum status answer_from_tree(struct arena *arena, const struct catalog_scan *scan,
                                    const struct family_question *question,
                                    struct family_answer *answer, struct error *error)
{
    struct sorted_parts sorted;
    TRY(sorted_parts_get(arena, scan, question, &sorted, error));
    if (sorted.tree.count == 0) {
        answer->lacks_tree = true;
    } else if (question->kind == ASK_TALLIES) {
        tally(arena, scan, &sorted, answer);
    } else {
        for (size_t s = 0; s < scan->segment_count; s++)
            add_members(arena, question, &scan->segments[s], sorted.segments[s].leaves, answer);
    }
    sorted_parts_release(&sorted);
    return STATUS_OK;
}

enum status families_answer(const struct catalog_scan *scan, struct arena *arena,
                            struct bytes *packed, struct error *error)
{
    struct family_question question;
    TRY(unpack(arena, scan->query->question, &family_question_schema, &question, error));
    struct family_answer answer = {0};
    EACH_IN (segment, scan->segments, scan->segment_count)
        answer.searched += bitmap_count(segment->selected);

    if (question.kind == ASK_SAMPLE_CHECKSUMS || question.kind == ASK_SAMPLE)
        sum_checksums(scan, answer.checksums);
    if (question.kind == ASK_SAMPLE)
        list_sample(arena, scan, question.halvings, &answer);
    if (question.kind == ASK_TALLIES || question.kind == ASK_MEMBERS)
        TRY(answer_from_tree(arena, scan, &question, &answer, error));
    *packed = pack(arena, &family_answer_schema, &answer);
    return STATUS_OK;
}
