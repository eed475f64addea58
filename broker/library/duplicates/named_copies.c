#include "broker/library/duplicates/named_copies.h"

#include "common/model/ranking.h"

#include <string.h>

// Gives the copy the measures of its body, or false if the part has no such body.
static bool take_body(struct named_copy *copy, const struct part_entry *stored)
{
    EACH_IN (body, stored->bodies, stored->body_count) {
        if (!text_equal(body->name, copy->body))
            continue;
        struct part_entry *entry = &copy->part.entry;
        entry->faces = (uint32_t)body->faces.count;
        entry->area = body->area;
        entry->volume = body->volume;
        memcpy(entry->size, body->size, sizeof entry->size);
        return true;
    }
    return false;
}

enum status named_copies_read(struct store_session *session, struct request *request,
                              struct named_copy *copies, size_t count, bool *are_current,
                              struct error *error)
{
    const struct copy_work *work = request->state;
    const char **names = ARENA_ARRAY(&request->arena, const char *, count);
    for (size_t i = 0; i < count; i++)
        names[i] = copies[i].part.name;

    struct page_entries entries;
    TRY(page_entries_read(session, request, work->rounds.query.head.position, names, count,
                          &entries, error));
    *are_current = entries.are_current;
    for (size_t i = 0; i < count; i++) {
        copies[i].part = entries.parts[i];
        if (copies[i].part.name && copies[i].body && !take_body(&copies[i], entries.stored[i]))
            copies[i].part.name = NULL;
    }
    return STATUS_OK;
}

double scale_of_pair(enum part_relation relation, double first_area, double second_area)
{
    // Area goes with the square of the scale.
    if (relation == RELATION_SCALED || relation == RELATION_SCALED_MIRRORED)
        return first_area > 0 ? score_round(sqrt(second_area / first_area)) : 0;
    double ratio = relation == RELATION_EXPORTED ? unit_ratio_of_areas(first_area, second_area) : 1;
    return ratio == 1 ? 0 : ratio;
}

struct reply_coverage named_copies_coverage(struct request *request, bool are_current,
                                            size_t unverified_count)
{
    struct arena *arena = &request->arena;
    const struct copy_work *work = request->state;
    struct reply_coverage coverage =
        catalog_rounds_coverage(request, &work->rounds, work->searched);
    if (!are_current) {
        coverage.complete = false;
        *ARENA_PUSH(arena, coverage.errors, coverage.error_count) = page_entries_failure;
    }
    if (unverified_count > 0)
        *ARENA_PUSH(arena, coverage.warnings, coverage.warning_count) =
            arena_format(arena,
                         "%zu parts could not be compared, since records are missing or damaged; "
                         "`akin reindex` makes those again",
                         unverified_count);
    return coverage;
}
