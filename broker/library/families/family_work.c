#include "broker/library/families/family_work.h"

#include "common/codec/pack.h"

#include <math.h>

static handler take_answers;

static void send_question(struct request *request)
{
    const struct family_work *work = request->state;
    struct bytes packed = pack(&request->arena, &family_question_schema, &work->question);
    catalog_rounds_ask(request, &work->rounds, PARTS_IN_SCOPE, CATALOG_FAMILIES, packed,
                       take_answers);
}

void family_work_ask(const struct library *library, struct request *request,
                     struct family_question question, handler *after_answer)
{
    struct family_work *work = request->state;
    question.scope = library_cache_key(library, "sorted parts", &work->rounds.query.scope).digest;
    question.tree_id = work->tree.header.id;
    work->question = question;
    work->after_answer = after_answer;
    send_question(request);
}

static void add_tallies(struct family_answer *all, const struct family_answer *one)
{
    if (all->tally_count == 0) {
        all->tallies = one->tallies;
        all->tally_count = one->tally_count;
        return;
    }
    for (size_t i = 0; i < all->tally_count && i < one->tally_count; i++) {
        struct family_tally *tally = &all->tallies[i];
        tally->count += one->tallies[i].count;
        tally->least_likeness = fmin(tally->least_likeness, one->tallies[i].least_likeness);
    }
}

// Workers keep to the folders. This makes sure that a faulty one can show no other's name.
static bool may_show(const struct request *request, const char *name)
{
    return name && folders_hold(request->caller.folders, name);
}

static enum status add_answer(struct request *request, struct bytes packed,
                              struct family_answer *all, struct error *error)
{
    struct arena *arena = &request->arena;
    struct family_answer one;
    TRY(unpack(arena, packed, &family_answer_schema, &one, error));
    all->searched += one.searched;
    all->lacks_tree = all->lacks_tree || one.lacks_tree;
    for (size_t i = 0; i < SAMPLE_HALVINGS; i++)
        all->checksums[i] += one.checksums[i];
    EACH_IN (part, one.sample, one.sample_count)
        if (may_show(request, part->name))
            *ARENA_PUSH(arena, all->sample, all->sample_count) = *part;
    EACH_IN (member, one.members, one.member_count)
        if (may_show(request, member->name))
            *ARENA_PUSH(arena, all->members, all->member_count) = *member;
    add_tallies(all, &one);
    return STATUS_OK;
}

static enum status take_answers(struct store_session *session, struct request *request,
                                struct error *error)
{
    struct family_work *work = request->state;
    TRY(catalog_rounds_end_round(request, &work->rounds, error));
    work->answer = (struct family_answer){0};
    EACH_IN (packed, request->answers.items, request->answers.count)
        TRY(add_answer(request, *packed, &work->answer, error));
    if (!work->answer.lacks_tree)
        return work->after_answer(session, request, error);

    if (work->question.family_count > 0 || !drawn_tree_is_sampled(&work->tree))
        return FAIL(error, STATUS_INTERNAL, "a worker has not taken the tree of families");
    work->question.families = work->tree.shapes;
    work->question.family_count = work->tree.header.family_count;
    send_question(request);
    return STATUS_OK;
}
