#include "broker/library/duplicates/copy_work.h"

#include "broker/library/duplicates/thresholds.h"
#include "common/codec/pack.h"

static void release_work(void *state)
{
    struct copy_work *work = state;
    aligner_clear(&work->aligner);
    copy_index_clear(&work->index);
    copy_listing_clear(&work->listing);
    arena_clear(&work->scratch);
    arena_clear(&work->arena);
}

struct copy_work *copy_work_new(struct store_session *session, struct request *request)
{
    struct copy_work *work = ARENA_NEW(&request->arena, struct copy_work);
    work->aligner.blobs = &session->library->blobs;
    work->aligner.request = request;
    request_set_state(request, work, release_work);
    return work;
}

enum status copy_work_check_options(uint32_t limit, double min_score, struct error *error)
{
    if (limit > LONGEST_DUPLICATE_PAGE)
        return FAIL(error, STATUS_LIMIT, "a page has at most %d items", LONGEST_DUPLICATE_PAGE);
    if (min_score < 0 || min_score > 1)
        return FAIL(error, STATUS_USAGE, "--min-score takes a number from 0 to 1");
    return STATUS_OK;
}

void copy_work_ask(struct request *request, enum asked_parts parts,
                   const struct copy_question *question, handler *next_handler)
{
    struct copy_work *work = request->state;
    struct bytes packed = pack(&work->scratch, &copy_question_schema, question);
    catalog_rounds_ask(request, &work->rounds, parts, CATALOG_COPIES, packed, next_handler);
}

static enum status check_names(const struct printed_part *parts, size_t count, struct error *error)
{
    EACH_IN (part, parts, count)
        if (!part->name)
            return FAIL(error, STATUS_INVALID, "a worker has sent a part without a name");
    return STATUS_OK;
}

static enum status add_answer(struct arena *arena, struct copy_answer *all, struct bytes packed,
                              struct error *error)
{
    struct copy_answer one;
    TRY(unpack(arena, packed, &copy_answer_schema, &one, error));
    TRY(check_names(one.named, one.named_count, error));
    TRY(check_names(one.found, one.found_count, error));
    EACH_IN (lookalike, one.exports, one.export_count)
        TRY(check_names(&lookalike->part, 1, error));

    all->searched += one.searched;
    EACH_IN (hash, one.name_hashes, one.name_hash_count)
        *ARENA_PUSH(arena, all->name_hashes, all->name_hash_count) = *hash;
    EACH_IN (part, one.named, one.named_count)
        *ARENA_PUSH(arena, all->named, all->named_count) = *part;
    EACH_IN (part, one.found, one.found_count)
        *ARENA_PUSH(arena, all->found, all->found_count) = *part;
    EACH_IN (lookalike, one.exports, one.export_count)
        *ARENA_PUSH(arena, all->exports, all->export_count) = *lookalike;
    return STATUS_OK;
}

enum status copy_work_take_answer(struct request *request, struct copy_answer *answer,
                                  struct error *error)
{
    struct copy_work *work = request->state;
    arena_clear(&work->scratch);
    *answer = (struct copy_answer){0};
    TRY(catalog_rounds_end_round(request, &work->rounds, error));
    EACH_IN (packed, request->answers.items, request->answers.count)
        TRY(add_answer(&work->scratch, answer, *packed, error));
    answer->export_count = export_lookalikes_keep_nearest(answer->exports, answer->export_count);
    return STATUS_OK;
}

struct printed_part copy_work_keep(struct copy_work *work, const struct printed_part *part)
{
    struct printed_part kept = *part;
    kept.name = arena_text(&work->arena, part->name);
    if (part->body)
        kept.body = arena_text(&work->arena, part->body);
    if (part->marks.dismissal_count > 0)
        kept.marks.dismissals = arena_copy(&work->arena, part->marks.dismissals,
                                           part->marks.dismissal_count * sizeof(uint64_t));
    return kept;
}

uint32_t copy_work_slice_count(const struct copy_work *work)
{
    return (uint32_t)(work->rounds.query.head.parts / PARTS_IN_A_SLICE + 1);
}
