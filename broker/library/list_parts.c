// What the broker does for a page of `list` or `find`. It puts the question to the workers, merges
// their answers, and reads the entries of the parts that are on the page.
#include "broker/library/handlers.h"

#include "broker/library/catalog_queries.h"
#include "broker/library/listing_cursor.h"
#include "broker/library/listing_fields.h"
#include "broker/library/page_entries.h"
#include "common/base/sets.h"
#include "common/codec/pack.h"

#include <stdlib.h>
#include <string.h>

// Bytes. That is more than any name has.
enum { LONGEST_WORDS = 2000 };

// The request's state while the workers answer.
struct pending_listing {
    struct pending_catalog_query query;
    struct listing_question question;
    unsigned attempts;
};

static handler finish_listing;

static bool goes_by_name(const struct listing_request *asked)
{
    return !asked->words && !asked->sort;
}

static void ask_workers(struct request *request)
{
    const struct listing_request *asked = request->body;
    const struct pending_listing *pending = request->state;
    struct bytes question = pack(&request->arena, &listing_question_schema, &pending->question);
    catalog_query_ask(request, &pending->query, CATALOG_LISTING, question, asked->timeout,
                      finish_listing);
}

// Asks for the library as it is now.
static enum status begin_attempt(struct store_session *session, struct request *request,
                                 struct error *error)
{
    const struct listing_request *asked = request->body;
    struct pending_listing *pending = request->state;
    struct listing_question *question = &pending->question;
    pending->attempts++;
    TRY(catalog_query_begin(session, request, asked->prefix, asked->where, &pending->query, error));

    *question = (struct listing_question){
        .words = asked->words, .limit = asked->limit, .ends_with_whole_file = goes_by_name(asked)};
    TRY(listing_fields_resolve(session, request, asked, question, error));
    if (asked->from && goes_by_name(asked)) {
        question->from = ARENA_NEW(&request->arena, struct listing_place);
        question->from->name = asked->from;
    } else if (asked->from) {
        TRY(listing_cursor_read(&request->arena, asked->from, question, error));
    }
    ask_workers(request);
    return STATUS_OK;
}

static int by_place(const void *a, const void *b, void *question)
{
    return listing_place_order(a, b, ((const struct listing_question *)question)->descends);
}

static enum status merge_answer(struct arena *arena, const struct listing_question *question,
                                struct bytes packed, struct listing_answer *merged,
                                struct error *error)
{
    struct listing_answer answer;
    TRY(unpack(arena, packed, &listing_answer_schema, &answer, error));
    if (answer.count_count != question->counted_count)
        return FAIL(error, STATUS_INTERNAL, "a worker has not counted the fields that were asked");

    merged->total += answer.total;
    EACH_IN (place, answer.places, answer.place_count)
        if (place->name)
            *ARENA_PUSH(arena, merged->places, merged->place_count) = *place;

    const size_t room = (size_t)question->value_limit + 1;
    for (size_t i = 0; i < answer.count_count; i++)
        merged->counts[i] = field_counts_merge(merged->counts[i], answer.counts[i], room,
                                               ARENA_ARRAY(arena, struct value_count, room));
    return STATUS_OK;
}

static enum status merge_answers(struct request *request, struct listing_question *question,
                                 struct listing_answer *merged, struct error *error)
{
    struct arena *arena = &request->arena;
    struct catalog_answers answers;
    TRY(catalog_query_answers(request, &answers, error));

    *merged = (struct listing_answer){
        .counts = ARENA_ARRAY(arena, struct field_counts, question->counted_count),
        .count_count = question->counted_count};
    EACH_IN (answer, answers.items, answers.count)
        TRY(merge_answer(arena, question, *answer, merged, error));
    if (answers.count > 1 && merged->place_count > 0)
        qsort_r(merged->places, merged->place_count, sizeof *merged->places, by_place, question);
    return STATUS_OK;
}

// How many of the places are on the page.
static size_t page_length(const struct listing_question *question,
                          const struct listing_answer *answer)
{
    if (answer->place_count <= question->limit || question->limit == 0)
        return question->limit == 0 ? 0 : answer->place_count;

    size_t length = question->limit;
    const char *last = answer->places[length - 1].name;
    while (question->ends_with_whole_file && length < answer->place_count &&
           names_share_file(last, answer->places[length].name))
        length++;
    return length;
}

// Where the next page starts, in the order of the names. That is given as its file, as the listing
// of the catalog does; unless a listed name lies between the two, as "a.stp 2.stp" does between
// "a.stp" and "a.stp#Pin".
static const char *next_by_name(struct arena *arena, const char *last, const char *next)
{
    const char *product = name_product(next);
    const char *file = product ? arena_slice(arena, next, (size_t)(product - next) - 1) : next;
    return strcmp(file, last) > 0 ? file : next;
}

static const char *next_of(struct arena *arena, const struct listing_question *question,
                           const struct listing_answer *answer, size_t length)
{
    if (length == 0 || length == answer->place_count)
        return NULL;
    const struct listing_place *next = &answer->places[length];
    if (question->ends_with_whole_file)
        return next_by_name(arena, next[-1].name, next->name);
    return listing_cursor_write(arena, next, question->allows_slips);
}

// Where files are listed whole, their parts come in the file's own order.
static void add_parts(struct arena *arena, const struct page_entries *entries, size_t count,
                      bool keeps_files_whole, struct listing_reply *reply)
{
    struct keyed *order = ARENA_ARRAY(arena, struct keyed, count);
    size_t file_start = 0;
    for (size_t i = 0; i < count; i++) {
        order[i] = (struct keyed){.key = entries->places_in_file[i], .id = (uint32_t)i};
        bool ends_file = !keeps_files_whole || i + 1 == count ||
                         !text_equal(entries->parts[i].file, entries->parts[i + 1].file);
        if (ends_file) {
            keyed_sort(&order[file_start], i + 1 - file_start);
            file_start = i + 1;
        }
    }

    EACH_IN (place, order, count)
        if (entries->parts[place->id].name)
            *ARENA_PUSH(arena, reply->parts, reply->part_count) = entries->parts[place->id];
}

static void report_gaps(struct request *request, bool entries_are_current)
{
    struct arena *arena = &request->arena;
    struct listing_reply *reply = request->reply;
    reply->missing_shards = shards_count(request->unanswered);
    if (reply->missing_shards > 0)
        *ARENA_PUSH(arena, reply->errors, reply->error_count) = request_missing_shards(request);
    if (!entries_are_current)
        *ARENA_PUSH(arena, reply->errors, reply->error_count) = page_entries_failure;
    reply->complete = reply->error_count == 0;
}

// Slips are forgiven only where nothing has the words as they are. Otherwise `plate` would bring
// in every `plane`.
static bool should_try_slips(const struct request *request, const struct listing_question *question,
                             const struct listing_answer *answer)
{
    return question->words && !question->allows_slips && !question->from && answer->total == 0 &&
           shards_count(request->unanswered) == 0;
}

// Carries on once the workers have answered.
static enum status finish_listing(struct store_session *session, struct request *request,
                                  struct error *error)
{
    struct arena *arena = &request->arena;
    struct pending_listing *pending = request->state;
    struct listing_question *question = &pending->question;
    struct listing_answer answer;
    TRY(merge_answers(request, question, &answer, error));
    if (should_try_slips(request, question, &answer)) {
        question->allows_slips = true;
        ask_workers(request);
        return STATUS_OK;
    }

    const size_t length = page_length(question, &answer);
    const char **names = ARENA_ARRAY(arena, const char *, length);
    for (size_t i = 0; i < length; i++)
        names[i] = answer.places[i].name;
    struct page_entries entries;
    TRY(page_entries_read(session, request, pending->query.head.position, names, length, &entries,
                          error));
    bool may_retry = pending->attempts < MOST_ATTEMPTS && shards_count(request->unanswered) == 0;
    if (!entries.are_current && may_retry)
        return begin_attempt(session, request, error);

    struct listing_reply *reply = request->reply;
    *reply = (struct listing_reply){.total = answer.total,
                                    .next = next_of(arena, question, &answer, length),
                                    .approximate = question->allows_slips && answer.total > 0,
                                    .warnings = pending->query.warnings,
                                    .warning_count = pending->query.warning_count};
    add_parts(arena, &entries, length, question->ends_with_whole_file, reply);
    for (size_t i = 0; i < answer.count_count; i++)
        TRY(listing_fields_describe(arena, &question->counted[i], answer.counts[i],
                                    question->value_limit,
                                    ARENA_PUSH(arena, reply->counts, reply->count_count), error));
    report_gaps(request, entries.are_current);
    return STATUS_OK;
}

enum status handle_list_parts(struct store_session *session, struct request *request,
                              struct error *error)
{
    const struct listing_request *asked = request->body;
    if (asked->limit > LONGEST_LISTING_PAGE)
        return FAIL(error, STATUS_LIMIT, "a page has at most %d parts", LONGEST_LISTING_PAGE);
    if (asked->words && strlen(asked->words) > LONGEST_WORDS)
        return FAIL(error, STATUS_USAGE, "the words may take at most %d bytes", LONGEST_WORDS);

    request->state = ARENA_NEW(&request->arena, struct pending_listing);
    return begin_attempt(session, request, error);
}
