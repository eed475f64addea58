#include "worker/catalog/listing.h"

#include "common/codec/pack.h"
#include "worker/catalog/counting.h"
#include "worker/catalog/finding.h"

// Narrows the selections to the parts that have the words, and offers those to the page, if any.
static void find_words(struct arena *arena, const struct catalog_scan *scan,
                       const struct listing_question *question, struct page *page)
{
    const struct word_query *query = word_query_new(arena, question->words, question->allows_slips);
    EACH_IN (segment, scan->segments, scan->segment_count) {
        struct arena scratch = {0};
        finding_narrow(&scratch, query, segment, page);
        arena_clear(&scratch);
    }
}

// Fills the page in the order of a field, or of the names if that is NULL.
static void fill_page(const struct catalog_scan *scan, const struct named_field *field,
                      struct page *page)
{
    EACH_IN (segment, scan->segments, scan->segment_count) {
        if (bitmap_is_empty(segment->selected))
            continue;
        if (field && field->term != TERM_NAME) {
            struct arena scratch = {0};
            sorting_offer_rows(&scratch, segment, field, page);
            arena_clear(&scratch);
        } else {
            struct column names = listing_names(segment);
            page_offer_rows(page, &names, segment->selected, (struct sort_key){0});
        }
    }
    page_finish(page);
}

// Whether the page is full, and the place after it is in the same file as its last.
static bool ends_within_file(const struct page *page)
{
    return page->count == page->room && page->count >= 2 &&
           names_share_file(page->places[page->count - 2].name, page->places[page->count - 1].name);
}

// How many rows the file of this product has at most.
static size_t count_rows_of_file(struct arena *arena, const struct catalog_scan *scan,
                                 const char *name)
{
    const char *prefix = arena_slice(arena, name, (size_t)(name_product(name) - name));
    size_t count = 0;
    EACH_IN (segment, scan->segments, scan->segment_count) {
        struct range rows = catalog_rows_with_prefix(segment, prefix);
        count += rows.end - rows.first;
    }
    return count;
}

static enum status parse_field(struct arena *arena, const struct listing_field *asked,
                               struct named_field *field, struct error *error)
{
    return field_word_parse(arena, asked->word, &asked->context, field, error);
}

// Narrows the selections by the words, if there are any, and gives the places of the page.
static enum status gather_page(struct arena *arena, const struct catalog_scan *scan,
                               const struct listing_question *question,
                               struct listing_answer *answer, struct error *error)
{
    struct named_field field;
    if (question->sort)
        TRY(parse_field(arena, question->sort, &field, error));

    struct page page = page_new(arena, question, (size_t)question->limit + 1);
    bool goes_by_rank = question->words && !question->sort && question->limit > 0;
    if (question->words)
        find_words(arena, scan, question, goes_by_rank ? &page : NULL);
    if (question->limit == 0)
        return STATUS_OK;

    if (goes_by_rank)
        page_finish(&page);
    else
        fill_page(scan, question->sort ? &field : NULL, &page);

    if (question->ends_with_whole_file && ends_within_file(&page)) {
        const char *last = page.places[question->limit - 1].name;
        page = page_new(arena, question, page.room + count_rows_of_file(arena, scan, last));
        fill_page(scan, NULL, &page);
    }
    answer->places = page.places;
    answer->place_count = page.count;
    return STATUS_OK;
}

enum status listing_answer(const struct catalog_scan *scan, struct arena *arena,
                           struct bytes *answer, struct error *error)
{
    struct listing_question question;
    TRY(unpack(arena, scan->query->question, &listing_question_schema, &question, error));

    struct listing_answer listed = {0};
    TRY(gather_page(arena, scan, &question, &listed, error));
    EACH_IN (segment, scan->segments, scan->segment_count)
        listed.total += bitmap_count(segment->selected);

    EACH_IN (counted, question.counted, question.counted_count) {
        struct named_field field;
        TRY(parse_field(arena, counted, &field, error));
        *ARENA_PUSH(arena, listed.counts, listed.count_count) =
            counting_count(arena, scan, &field, (size_t)question.value_limit + 1);
    }
    *answer = pack(arena, &listing_answer_schema, &listed);
    return STATUS_OK;
}
