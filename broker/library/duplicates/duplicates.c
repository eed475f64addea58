// What the broker does for a page of `duplicates`. Each step is passed over where a cache file has
// its result, so that a later page, or the same question again, is only a look-up:
//
// 1. The workers count the parts in the scope. That also shows whether they are all there.
// 2. The copy index is brought up to date. With --min-score the near copies are added to it.
// 3. The listing for the question is made from the index.
// 4. The page is found in the listing, and its parts are read from the catalog.
#include "broker/library/handlers.h"

#include "broker/library/duplicates/copy_page.h"
#include "broker/library/duplicates/named_copies.h"
#include "broker/library/duplicates/thresholds.h"

static handler begin_attempt;

// The key of a cache file for the scope, and for the near copies that are asked for.
static struct cache_key key_for(const struct store_session *session, struct request *request,
                                const char *kind)
{
    const struct duplicates_request *asked = request->body;
    const struct copy_work *work = request->state;
    if (asked->wants_near)
        kind = arena_format(&request->arena, "%s, near from %a", kind, asked->min_score);
    return library_cache_key(session->library, kind, &work->rounds.query.scope);
}

static struct cache_key listing_key(const struct store_session *session, struct request *request)
{
    const struct duplicates_request *asked = request->body;
    return key_for(session, request,
                   arena_format(&request->arena, "%s copies by %s",
                                asked->wants_dismissed ? "dismissed" : "open",
                                duplicate_order_names[asked->sort]));
}

// Step 4. The search for near copies takes too long to be run again.
static enum status give_page(struct store_session *session, struct request *request,
                             struct error *error)
{
    const struct duplicates_request *asked = request->body;
    struct copy_work *work = request->state;
    struct duplicates_reply *reply = request->reply;
    bool are_current;
    TRY(copy_page_read(session, request, reply, &are_current, error));
    bool may_retry = work->attempts < MOST_ATTEMPTS && !asked->wants_near &&
                     catalog_rounds_are_complete(&work->rounds);
    if (!are_current && may_retry)
        return begin_attempt(session, request, error);

    reply->coverage = named_copies_coverage(
        request, are_current, work->listing.header.unverified_count + work->unverified_count);
    return STATUS_OK;
}

static enum status take_passing_parts(struct store_session *session, struct request *request,
                                      struct error *error)
{
    struct copy_work *work = request->state;
    struct copy_answer answer;
    TRY(copy_work_take_answer(request, &answer, error));
    work->passing = name_set_new(&work->arena, answer.name_hashes, answer.name_hash_count);
    return work->after_stage(session, request, error);
}

// Runs the handler once it is known which parts pass the filter.
static enum status with_passing_parts(struct store_session *session, struct request *request,
                                      handler *after, struct error *error)
{
    struct copy_work *work = request->state;
    if (!work->rounds.query.scope.where || work->passing)
        return after(session, request, error);
    work->after_stage = after;
    copy_work_ask(request, PARTS_IN_SCOPE, &(struct copy_question){.kind = ASK_NAME_HASHES},
                  take_passing_parts);
    return STATUS_OK;
}

static bool is_listing_worth_a_file(const struct copy_work *work)
{
    return work->index.header.member_count > MOST_MEMBERS_LISTED_AFRESH;
}

static enum status make_listing(struct store_session *session, struct request *request,
                                struct error *error)
{
    const struct duplicates_request *asked = request->body;
    struct copy_work *work = request->state;
    struct copy_groups groups = copy_groups_in_scope(&work->scratch, &work->index,
                                                     &work->rounds.query.scope, work->passing);
    copy_listing_make(&work->listing, &work->index, &groups, asked->sort, asked->wants_dismissed);
    if (is_listing_worth_a_file(work) && catalog_rounds_are_complete(&work->rounds))
        library_cache_put(session->library, listing_key(session, request),
                          buffer_bytes(&work->listing.made));
    return give_page(session, request, error);
}

// Step 3. A change that leaves the index as it was can still change who passes a filter.
static enum status find_listing(struct store_session *session, struct request *request,
                                struct error *error)
{
    struct copy_work *work = request->state;
    struct cache_file file;
    if (is_listing_worth_a_file(work) &&
        library_cache_open(session->library, listing_key(session, request), &file)) {
        copy_listing_adopt(&work->listing, file);
        const struct copy_listing_header *header = &work->listing.header;
        bool has_same_parts = !work->rounds.query.scope.where ||
                              log_positions_equal(header->position, work->index.header.position);
        if (header->index_id == work->index.header.id && has_same_parts)
            return give_page(session, request, error);
    }
    return with_passing_parts(session, request, make_listing, error);
}

static enum status save_near_index(struct store_session *session, struct request *request,
                                   struct error *error)
{
    const struct copy_work *work = request->state;
    if (catalog_rounds_are_complete(&work->rounds) && work->aligner.missing.count == 0)
        library_cache_put(session->library, key_for(session, request, "copy index"),
                          buffer_bytes(&work->index.made));
    return find_listing(session, request, error);
}

static enum status add_near_copies(struct store_session *session, struct request *request,
                                   struct error *error)
{
    const struct duplicates_request *asked = request->body;
    return near_start(session, request, asked->min_score, save_near_index, error);
}

static enum status prepare_for_near_copies(struct store_session *session, struct request *request,
                                           struct error *error)
{
    return with_passing_parts(session, request, add_near_copies, error);
}

// Takes the index with the near copies in place of the library's, if there is a current one.
static bool open_near_index(struct store_session *session, struct request *request)
{
    struct copy_work *work = request->state;
    struct cache_file file;
    if (!library_cache_open(session->library, key_for(session, request, "copy index"), &file))
        return false;
    const struct copy_index_header *header = (const struct copy_index_header *)file.content.data;
    if (!log_positions_equal(header->position, work->rounds.query.head.position)) {
        cache_file_close(&file);
        return false;
    }
    copy_index_adopt(&work->index, file);
    return true;
}

// Step 2.
static enum status take_count(struct store_session *session, struct request *request,
                              struct error *error)
{
    const struct duplicates_request *asked = request->body;
    struct copy_work *work = request->state;
    struct copy_answer answer;
    TRY(copy_work_take_answer(request, &answer, error));
    work->searched = answer.searched;

    if (!asked->wants_near)
        return refresh_start(session, request, find_listing, error);
    if (open_near_index(session, request))
        return find_listing(session, request, error);
    return refresh_start(session, request, prepare_for_near_copies, error);
}

// Step 1, for the library as it is now.
static enum status begin_attempt(struct store_session *session, struct request *request,
                                 struct error *error)
{
    const struct duplicates_request *asked = request->body;
    struct copy_work *work = request->state;
    work->attempts++;
    work->passing = NULL;
    copy_index_open(session->library, &work->index);
    TRY(catalog_rounds_begin(session, request, asked->prefix, asked->where, asked->timeout,
                             &work->rounds, error));
    copy_work_ask(request, PARTS_IN_SCOPE, &(struct copy_question){.kind = ASK_COUNT}, take_count);
    return STATUS_OK;
}

enum status handle_duplicates(struct store_session *session, struct request *request,
                              struct error *error)
{
    const struct duplicates_request *asked = request->body;
    TRY(copy_work_check_options(asked->limit, asked->min_score, error));
    TRY(copy_page_check_start(request, error));
    copy_work_new(session, request);
    return begin_attempt(session, request, error);
}
