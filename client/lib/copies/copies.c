#include "client/lib/copies/copies.h"

#include "client/lib/fetch.h"

#include <assert.h>
#include <string.h>

struct copy_search copy_search_start(struct run *run, const struct part_list *list)
{
    struct copy_candidate *candidates = ARENA_ARRAY(run->arena, struct copy_candidate, list->count);
    for (size_t i = 0; i < list->count; i++)
        candidates[i].part = &list->parts[i];
    return (struct copy_search){
        .run = run, .candidates = candidates, .candidate_count = list->count};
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
    bool a_is_first = strcmp(a->part->name, b->part->name) < 0;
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
    return fetch_record(run, &candidate->record_arena, candidate->part->entry.record,
                        &candidate->record, error);
}

void copy_candidate_unload(struct copy_candidate *candidate)
{
    arena_clear(&candidate->record_arena);
    candidate->record = (struct part){0};
}
