// Finds the copies of one part, which need not be in the library. That takes no index:
//
// 1. The workers find what may be related to the part, or to one of its bodies, as a mesh is to its
//    solid. They give only one of several that are identical.
// 2. They find the lookalikes of the part, of its bodies and of those exports.
// 3. With --min-score, shape searches propose near copies, which are then fetched by name.
#include "broker/library/handlers.h"

#include "broker/library/blob_rights.h"
#include "broker/library/duplicates/named_copies.h"
#include "broker/library/duplicates/thresholds.h"

#include <stdlib.h>

// A part or a body that is related to the one that was asked about, or to one of its bodies.
struct match {
    const struct printed_part *own;
    struct printed_part other;
    struct verdict verdict;
    double score;
};

struct copy_search {
    struct printed_part *own; // the whole part, and then its bodies
    size_t own_count;
    struct match *exports, *matches;
    size_t export_count, match_count;
    struct text_map whole_copies; // the names of the parts that match it as a whole

    unsigned searches_begun;
    uint64_t *proposed; // the hashes of the names of possible near copies
    size_t proposed_count;
};

static handler begin_attempt;

// The closest kinds of copy come first.
static int closeness(enum part_relation relation)
{
    static const enum part_relation order[] = {RELATION_IDENTICAL,       RELATION_EXPORTED,
                                               RELATION_MIRRORED,        RELATION_SCALED,
                                               RELATION_SCALED_MIRRORED, RELATION_NEAR};
    int place = 0;
    while (place + 1 < (int)COUNT_OF(order) && order[place] != relation)
        place++;
    return place;
}

static int compare_matches(const void *a, const void *b)
{
    const struct match *first = a;
    const struct match *second = b;
    int order = closeness(first->verdict.relation) - closeness(second->verdict.relation);
    if (order != 0)
        return order;
    if (first->score != second->score)
        return first->score > second->score ? -1 : 1;
    if (first->other.marks.is_preferred != second->other.marks.is_preferred)
        return first->other.marks.is_preferred ? -1 : 1;
    order = part_names_compare(first->other.name, first->other.body, second->other.name,
                               second->other.body);
    return order != 0 ? order : (int)(first->own - second->own);
}

// That the bodies of two copies are copies too is not worth telling.
static bool is_wanted(const struct request *request, const struct match *match)
{
    const struct copies_request *asked = request->body;
    const struct copy_work *work = request->state;
    const struct copy_search *search = work->stage;
    bool is_of_bodies = match->own->body && match->other.body;
    if (is_of_bodies && text_map_get(&search->whole_copies, match->other.name))
        return false;
    return !asked->wants_only_preferred || match->other.marks.is_preferred;
}

static struct found_copy copy_of(const struct match *match, const struct named_copy *named)
{
    enum part_relation relation = match->verdict.relation;
    return (struct found_copy){
        .relation = part_relation_names[relation],
        .score = match->score,
        .scale = scale_of_pair(relation, match->own->print.measures.area,
                               match->other.print.measures.area),
        .process_differs = match->verdict.process_differs,
        .dismissed = marks_share_dismissal(match->own->marks, match->other.marks),
        .of_body = match->own->body,
        .part = *named,
    };
}

static enum status give_copies(struct store_session *session, struct request *request,
                               struct error *error)
{
    struct arena *arena = &request->arena;
    const struct copies_request *asked = request->body;
    const struct copy_work *work = request->state;
    const struct copy_search *search = work->stage;
    size_t total = 0;
    EACH_IN (match, search->matches, search->match_count)
        if (is_wanted(request, match))
            search->matches[total++] = *match;
    if (total > 0)
        qsort(search->matches, total, sizeof *search->matches, compare_matches);

    size_t count = total < asked->limit ? total : asked->limit;
    struct named_copy *named = ARENA_ARRAY(arena, struct named_copy, count);
    for (size_t i = 0; i < count; i++)
        named[i] = (struct named_copy){.part.name = search->matches[i].other.name,
                                       .body = search->matches[i].other.body};
    bool are_current;
    TRY(named_copies_read(session, request, named, count, &are_current, error));
    bool may_retry = work->attempts < MOST_ATTEMPTS && catalog_rounds_are_complete(&work->rounds);
    if (!are_current && may_retry)
        return begin_attempt(session, request, error);

    struct copies_reply *reply = request->reply;
    reply->coverage = named_copies_coverage(request, are_current, work->unverified_count);
    reply->total = total;
    for (size_t i = 0; i < count; i++)
        if (named[i].part.name)
            *ARENA_PUSH(arena, reply->copies, reply->copy_count) =
                copy_of(&search->matches[i], &named[i]);
    return STATUS_OK;
}

static void note_match(struct copy_work *work, struct match match)
{
    struct copy_search *search = work->stage;
    if (match.verdict.is_unverified)
        work->unverified_count++;
    if (match.verdict.relation == RELATION_NONE)
        return;
    match.other = copy_work_keep(work, &match.other);
    *ARENA_PUSH(&work->arena, search->matches, search->match_count) = match;
    if (!match.own->body && !match.other.body)
        text_map_set(&work->arena, &search->whole_copies, match.other.name, search);
}

// Step 3.

static enum status take_proposed_parts(struct store_session *session, struct request *request,
                                       struct error *error)
{
    const struct copies_request *asked = request->body;
    struct copy_work *work = request->state;
    const struct copy_search *search = work->stage;
    struct copy_answer answer;
    TRY(copy_work_take_answer(request, &answer, error));
    EACH_IN (part, answer.named, answer.named_count) {
        if (part->body || text_equal(part->name, asked->name) ||
            text_map_get(&search->whole_copies, part->name))
            continue;
        struct match match = {.own = search->own, .other = *part};
        TRY(aligner_relate_near(&work->aligner, match.own, part, asked->min_score, &match.verdict,
                                &match.score, error));
        note_match(work, match);
    }
    return give_copies(session, request, error);
}

static handler take_hits;

static enum status propose_near_copies(struct store_session *session, struct request *request,
                                       struct error *error)
{
    const struct copies_request *asked = request->body;
    const struct copy_work *work = request->state;
    struct copy_search *search = work->stage;
    bool is_asked = false;
    while (!is_asked && search->searches_begun < NEAR_SEARCH_COUNT) {
        struct near_query query = {.record = asked->record,
                                   .number = search->searches_begun++,
                                   .top = NEAR_COPIES_PROPOSED_FOR_ONE + search->match_count + 1,
                                   .min_score = asked->min_score};
        TRY(near_ask(session, request, &query, take_hits, &is_asked, error));
    }
    if (is_asked)
        return STATUS_OK;
    if (search->proposed_count == 0)
        return give_copies(session, request, error);

    qsort(search->proposed, search->proposed_count, sizeof *search->proposed, name_hash_order);
    struct copy_question question = {.kind = ASK_LOOKALIKES,
                                     .name_hashes = search->proposed,
                                     .name_hash_count = search->proposed_count};
    copy_work_ask(request, PARTS_IN_SCOPE, &question, take_proposed_parts);
    return STATUS_OK;
}

static enum status take_hits(struct store_session *session, struct request *request,
                             struct error *error)
{
    struct copy_work *work = request->state;
    struct copy_search *search = work->stage;
    struct ranking ranking;
    TRY(near_take_hits(request, &ranking, error));
    EACH_IN (hit, ranking.hits, ranking.hit_count)
        if (hit->name)
            *ARENA_PUSH(&work->arena, search->proposed, search->proposed_count) =
                part_name_hash(hit->name);
    return propose_near_copies(session, request, error);
}

// Step 2.

// What is identical to an export is an export too.
static enum status relate(struct copy_work *work, const struct printed_part *own,
                          const struct printed_part *other, struct error *error)
{
    const struct copy_search *search = work->stage;
    struct match match = {.own = own, .other = *other, .score = 1};
    TRY(aligner_relate_copies(&work->aligner, own, other, &match.verdict, error));
    EACH_IN (export, search->exports, search->export_count)
        if (match.verdict.relation == RELATION_NONE && export->own == own &&
            !(own->body && other->body) &&
            fingerprints_are_identical(&export->other.print, &other->print))
            match.verdict = export->verdict;
    note_match(work, match);
    return STATUS_OK;
}

static enum status take_lookalikes(struct store_session *session, struct request *request,
                                   struct error *error)
{
    const struct copies_request *asked = request->body;
    struct copy_work *work = request->state;
    const struct copy_search *search = work->stage;
    struct copy_answer answer;
    TRY(copy_work_take_answer(request, &answer, error));
    EACH_IN (other, answer.found, answer.found_count)
        if (!text_equal(other->name, asked->name))
            EACH_IN (own, search->own, search->own_count)
                TRY(relate(work, own, other, error));

    if (asked->wants_near)
        return propose_near_copies(session, request, error);
    return give_copies(session, request, error);
}

static struct copy_question question_about(struct copy_work *work, enum copy_question_kind kind)
{
    const struct copy_search *search = work->stage;
    struct copy_question question = {.kind = kind};
    EACH_IN (own, search->own, search->own_count)
        *ARENA_PUSH(&work->scratch, question.probes, question.probe_count) = own->print;
    EACH_IN (export, search->exports, search->export_count)
        *ARENA_PUSH(&work->scratch, question.probes, question.probe_count) = export->other.print;
    return question;
}

// Step 1.

static enum status try_export(struct copy_work *work, const struct printed_part *own,
                              const struct printed_part *other, struct error *error)
{
    struct copy_search *search = work->stage;
    if (own->print.form == other->print.form)
        return STATUS_OK;

    struct match export = {.own = own, .other = copy_work_keep(work, other)};
    bool is_mesh = own->print.geometry == GEOMETRY_MESH;
    TRY(aligner_relate_export(&work->aligner, is_mesh ? own : other, is_mesh ? other : own,
                              &export.verdict, error));
    if (export.verdict.relation != RELATION_NONE || export.verdict.is_unverified)
        *ARENA_PUSH(&work->arena, search->exports, search->export_count) = export;
    return STATUS_OK;
}

static enum status take_exports(struct store_session *session, struct request *request,
                                struct error *error)
{
    (void)session;
    struct copy_work *work = request->state;
    const struct copy_search *search = work->stage;
    struct copy_answer answer;
    TRY(copy_work_take_answer(request, &answer, error));
    work->searched = answer.searched;
    EACH_IN (lookalike, answer.exports, answer.export_count)
        if (lookalike->probe < search->own_count)
            TRY(try_export(work, &search->own[lookalike->probe], &lookalike->part, error));

    struct copy_question question = question_about(work, ASK_LOOKALIKES);
    copy_work_ask(request, PARTS_IN_SCOPE, &question, take_lookalikes);
    return STATUS_OK;
}

static void add_own(struct request *request, const struct part *part, const struct body *body)
{
    const struct copies_request *asked = request->body;
    struct copy_work *work = request->state;
    struct copy_search *search = work->stage;
    *ARENA_PUSH(&work->arena, search->own, search->own_count) =
        (struct printed_part){.body = body ? arena_text(&work->arena, body->name) : NULL,
                              .record = asked->record,
                              .marks = asked->marks,
                              .print = fingerprint_of(part, body, asked->record)};
}

static enum status begin_attempt(struct store_session *session, struct request *request,
                                 struct error *error)
{
    const struct copies_request *asked = request->body;
    struct copy_work *work = request->state;
    work->attempts++;
    work->unverified_count = 0;
    work->stage = ARENA_NEW(&work->arena, struct copy_search);
    TRY(catalog_rounds_begin(session, request, NULL, asked->where, asked->timeout, &work->rounds,
                             error));

    const struct loaded_part *loaded;
    TRY(aligner_load(&work->aligner, asked->record, NULL, &loaded, error));
    if (loaded->is_missing)
        return blob_is_missing(asked->record, error);
    add_own(request, &loaded->part, NULL);
    EACH_IN (body, loaded->part.bodies, loaded->part.body_count)
        if (body_has_fingerprint(body))
            add_own(request, &loaded->part, body);

    struct copy_question question = question_about(work, ASK_EXPORTS);
    copy_work_ask(request, PARTS_IN_SCOPE, &question, take_exports);
    return STATUS_OK;
}

enum status handle_copies(struct store_session *session, struct request *request,
                          struct error *error)
{
    const struct copies_request *asked = request->body;
    TRY(copy_work_check_options(asked->limit, asked->min_score, error));
    TRY(blob_rights_check_use(session, request, asked->record, error));
    copy_work_new(session, request);
    return begin_attempt(session, request, error);
}
