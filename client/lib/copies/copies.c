#include "client/lib/copies/copies.h"

#include "client/lib/fetch.h"

#include <assert.h>

static size_t count_candidates(const struct part_list *list)
{
    size_t count = list->count;
    EACH_IN (part, list->parts, list->count)
        count += part->entry.body_count;
    return count;
}

struct copy_search copy_search_start(struct run *run, const struct part_list *list)
{
    struct arena *arena = run->arena;
    struct copy_search search = {
        .run = run,
        .candidates = ARENA_ARRAY(arena, struct copy_candidate, count_candidates(list)),
        .owner_classes = ARENA_ARRAY(arena, const struct copy_candidate *, list->count)};
    for (size_t i = 0; i < list->count; i++) {
        const struct listed_part *part = &list->parts[i];
        search.candidates[search.candidate_count++] =
            (struct copy_candidate){.part = part, .owner = i};
        EACH_IN (body, part->entry.bodies, part->entry.body_count) {
            if (!(body->area > 0))
                continue;
            struct listed_part *listed = ARENA_NEW(arena, struct listed_part);
            *listed = listed_body(part, body);
            search.candidates[search.candidate_count++] =
                (struct copy_candidate){.part = listed, .owner = i};
        }
    }
    return search;
}

// Whether both are bodies, of one part or of two that are copies as a whole.
static bool follows_from_owners(const struct copy_search *search, const struct copy_candidate *a,
                                const struct copy_candidate *b)
{
    return a->part->body && b->part->body &&
           search->owner_classes[a->owner] == search->owner_classes[b->owner];
}

bool copy_group_is_notable(const struct copy_search *search, const struct copy_candidate *leader)
{
    EACH_ID (index, leader->group) {
        const struct copy_candidate *member = &search->candidates[index];
        if (member != leader && !follows_from_owners(search, leader, member))
            return true;
    }
    return false;
}

struct copy_candidate *copy_group_speaker(const struct copy_search *search,
                                          const struct copy_candidate *leader)
{
    assert(leader->group.count > 0);
    EACH_ID (index, leader->group)
        if (!search->candidates[index].part->body)
            return &search->candidates[index];
    return &search->candidates[leader->group.items[0]];
}

void copy_search_finish(struct copy_search *search)
{
    EACH_IN (candidate, search->candidates, search->candidate_count)
        copy_candidate_unload(candidate);
}

void copy_search_relate(struct copy_search *search, const struct copy_candidate *a,
                        const struct copy_candidate *b, enum part_relation relation, double score)
{
    assert(a != b);
    if (follows_from_owners(search, a, b))
        return;
    bool a_is_first = listed_part_compare(a->part, b->part) < 0;
    *ARENA_PUSH(search->run->arena, search->related, search->related_count) =
        (struct related_pair){.first = a_is_first ? a->part : b->part,
                              .second = a_is_first ? b->part : a->part,
                              .relation = relation,
                              .score = score};
}

enum status copy_candidate_load(struct run *run, struct copy_candidate *candidate,
                                struct error *error)
{
    bool is_loaded = candidate->record.face_count > 0;
    if (is_loaded)
        return STATUS_OK;

    struct arena *arena = &candidate->record_arena;
    const struct body *body = candidate->part->body;
    struct part record;
    TRY(fetch_record(run, arena, candidate->part->entry.record, &record, error));
    candidate->record = body ? part_of_body(arena, &record, body) : record;
    return STATUS_OK;
}

void copy_candidate_unload(struct copy_candidate *candidate)
{
    arena_clear(&candidate->record_arena);
    candidate->record = (struct part){0};
}
