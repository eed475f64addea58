#include "worker/catalog/finding.h"

#include "common/unicode/fold.h"
#include "worker/catalog/grams.h"
#include "worker/catalog/slips.h"
#include "worker/catalog/thresholds.h"
#include "worker/catalog/word_index.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

// The ways in which a part may have a term. The first that holds counts.
enum match {
    MATCH_OWN_WORD,
    MATCH_OTHER_WORD,
    MATCH_OWN_START, // the start of a word, or its singular
    MATCH_OTHER_START,
    MATCH_OWN_ROUGH, // the end of a word, or a word with a slip
    MATCH_OTHER_ROUGH,
    MATCH_COUNT,
};

// Several whole words in a description are better than one that only starts a word of the name.
static const uint16_t penalties[MATCH_COUNT] = {
    [MATCH_OWN_WORD] = 0,    [MATCH_OTHER_WORD] = 1, [MATCH_OWN_START] = 8,
    [MATCH_OTHER_START] = 9, [MATCH_OWN_ROUGH] = 16, [MATCH_OTHER_ROUGH] = 17,
};

// The penalty of a part that has what was typed only as an identifier, or as the start of one.
enum { WORST_PENALTY = UINT16_MAX };

// Terms past this many are left out, which bounds the work and the sum of the penalties.
enum { MOST_TERMS = 64 };

struct search_term {
    const char *text;
    bool is_word;                 // It is all letters, and so may be in the columns of words.
    bool may_go_on;               // It may be the start of a longer one.
    const char *suffix;           // the code that it would be as a file's suffix, or NULL
    const char *singular;         // or NULL
    struct slipped_word *slipped; // NULL unless slips are forgiven in it
};

struct word_query {
    struct search_term *terms;
    size_t term_count;
    const char *identifier;
    bool identifier_may_go_on;
    bool has_spaces;
};

// The columns for the words of a part's own name, or for the others.
struct word_source {
    struct column words, codes, identifiers;
    enum match whole, start, rough;
};

static struct search_term term_of_word(struct arena *arena, const struct word *word,
                                       bool allows_slips)
{
    struct search_term term = {.text = word->text, .may_go_on = true};
    if (word->kind != WORD_LETTERS)
        return term;

    term.is_word = true;
    term.suffix = code_of_suffix(arena, word->text);
    size_t length = strlen(word->text);
    if (length > SHORTEST_SINGULAR && text_ends_with(word->text, "s"))
        term.singular = arena_slice(arena, word->text, length - 1);

    struct slipped_word *slipped = ARENA_NEW(arena, struct slipped_word);
    if (allows_slips && slipped_word_prepare(arena, word->text, slipped))
        term.slipped = slipped;
    return term;
}

static bool stands_alone(const struct word *word)
{
    return word->kind == WORD_LETTERS && strlen(word->text) >= SHORTEST_LONE_WORD;
}

// Whether a word has to come just after the one before it. Where slips are forgiven, the space
// between them may have been left out, as in M8screw.
static bool is_bound_to_last(struct word_list words, size_t index, bool allows_slips)
{
    if (index == words.count || !words.items[index].touches_last)
        return false;
    return !allows_slips ||
           (!stands_alone(&words.items[index - 1]) && !stands_alone(&words.items[index]));
}

static int longest_first(const void *a, const void *b)
{
    size_t first = strlen(((const struct search_term *)a)->text);
    size_t second = strlen(((const struct search_term *)b)->text);
    return (first < second) - (first > second);
}

struct word_query *word_query_new(struct arena *arena, const char *text, bool allows_slips)
{
    struct word_list words =
        text_words(arena, text, allows_slips ? CAPITALS_SPLIT : CAPITALS_IGNORED);
    struct word_query *query = ARENA_NEW(arena, struct word_query);
    for (size_t i = 0; i < words.count && query->term_count < MOST_TERMS; i++) {
        const struct word *word = &words.items[i];
        bool is_bound_to_next = is_bound_to_last(words, i + 1, allows_slips);
        if (is_bound_to_last(words, i, allows_slips))
            *ARENA_PUSH(arena, query->terms, query->term_count) = (struct search_term){
                .text = code_of_pair(arena, word - 1, word), .may_go_on = !is_bound_to_next};
        else if (!is_bound_to_next)
            *ARENA_PUSH(arena, query->terms, query->term_count) =
                term_of_word(arena, word, allows_slips);
    }

    // A long term is mostly a rare one, and a segment that lacks it need not look up the others.
    if (query->term_count > 1)
        qsort(query->terms, query->term_count, sizeof *query->terms, longest_first);

    query->identifier = words_joined(arena, words);
    query->identifier_may_go_on = strlen(query->identifier) >= SHORTEST_IDENTIFIER_START;
    query->has_spaces = strchr(text_trimmed(arena, text, strlen(text)), ' ') != NULL;
    return query;
}

// The text itself comes first among those that start with it.
static void mark_from_start(const struct column *column, const char *text, bool may_go_on,
                            struct bitmap whole, struct bitmap start)
{
    struct range values =
        may_go_on ? column_find_prefix(column, text) : column_find_text(column, text);
    if (values.first < values.end && text_equal(column_text(column, values.first), text)) {
        column_add_rows_of(column, values.first, whole);
        values.first++;
    }
    column_add_rows(column, values, start);
}

static void mark_endings(struct arena *arena, const struct column *words, const char *text,
                         struct bitmap rows)
{
    struct bitmap candidates = bitmap_full(arena, words->value_count);
    grams_narrow(words, text, candidates);
    EACH_MEMBER (value, candidates) {
        const char *word = column_text(words, value);
        if (text_ends_with(word, text) && !text_equal(word, text))
            column_add_rows_of(words, value, rows);
    }
}

static void mark_matches(struct arena *arena, const struct search_term *term,
                         const struct word_source *source, const struct bitmap rows[MATCH_COUNT])
{
    const struct bitmap whole = rows[source->whole];
    const struct bitmap start = rows[source->start];

    // A pair that starts with one letter adds nothing to the word that does.
    if (!term->is_word || term->text[1])
        mark_from_start(&source->codes, term->text, term->may_go_on, whole, start);
    if (!term->is_word)
        return;

    mark_from_start(&source->words, term->text, term->may_go_on, whole, start);
    if (source->whole == MATCH_OTHER_WORD)
        mark_from_start(&source->codes, term->suffix, false, start, start);
    if (term->singular)
        mark_from_start(&source->words, term->singular, false, start, start);
    if (strlen(term->text) >= SHORTEST_ENDING)
        mark_endings(arena, &source->words, term->text, rows[source->rough]);
    if (term->slipped)
        slips_mark_rows(arena, &source->words, term->slipped, rows[source->rough]);
}

// One segment, while it is searched.
struct finder {
    struct arena *arena;
    size_t row_count;
    struct word_source sources[2];
    struct bitmap found;
    struct bitmap exact, begun; // the rows that have what was typed as an identifier, or its start
    uint16_t *penalties; // for each row; NULL until one has any, and where no ranks are wanted
    bool ranks;
};

static uint16_t *penalties_of(struct finder *finder)
{
    if (!finder->penalties)
        finder->penalties = ARENA_ARRAY(finder->arena, uint16_t, finder->row_count);
    return finder->penalties;
}

static void add_penalty(struct finder *finder, struct bitmap rows, uint16_t penalty)
{
    if (!finder->ranks || penalty == 0 || bitmap_is_empty(rows))
        return;
    uint16_t *sums = penalties_of(finder);
    EACH_MEMBER (row, rows)
        sums[row] = penalty == WORST_PENALTY ? penalty : (uint16_t)(sums[row] + penalty);
}

static void narrow_by_term(struct finder *finder, const struct search_term *term)
{
    struct bitmap rows[MATCH_COUNT];
    for (enum match match = 0; match < MATCH_COUNT; match++)
        rows[match] = bitmap_new(finder->arena, finder->row_count);
    EACH_IN (source, finder->sources, COUNT_OF(finder->sources))
        mark_matches(finder->arena, term, source, rows);

    struct bitmap unmatched = bitmap_copy(finder->arena, finder->found);
    for (enum match match = 0; match < MATCH_COUNT; match++) {
        bitmap_intersect(rows[match], unmatched);
        bitmap_subtract(unmatched, rows[match]);
        add_penalty(finder, rows[match], penalties[match]);
    }
    bitmap_subtract(finder->found, unmatched);
}

// An identifier is found even if it is typed without its hyphens, and so with other words.
static void add_identifiers(struct finder *finder, const struct word_query *query,
                            struct bitmap selected)
{
    EACH_IN (source, finder->sources, COUNT_OF(finder->sources))
        mark_from_start(&source->identifiers, query->identifier, query->identifier_may_go_on,
                        finder->exact, finder->begun);

    struct bitmap added = bitmap_copy(finder->arena, finder->exact);
    if (!query->has_spaces)
        bitmap_unite(added, finder->begun);
    bitmap_intersect(added, selected);
    bitmap_subtract(added, finder->found);
    add_penalty(finder, added, WORST_PENALTY);
    bitmap_unite(finder->found, added);
}

// The lower the better. From its top, it has the four criteria that finding.h lists.
static uint32_t rank_of(const struct finder *finder, const uint8_t *lengths, size_t row)
{
    uint32_t rank = bitmap_has(finder->exact, row) ? 0 : 1;
    rank = rank << (sizeof *finder->penalties * CHAR_BIT) | finder->penalties[row];
    rank = rank << 1 | (bitmap_has(finder->begun, row) ? 0 : 1);
    return rank << CHAR_BIT | lengths[row];
}

static void offer_by_rank(struct finder *finder, const struct catalog_segment *segment,
                          struct page *page)
{
    const struct column names = listing_names(segment);
    const struct column length_column =
        column_open(segment->indexes[CATALOG_LISTING], ID_NAME_LENGTHS, NULL);
    const uint8_t *lengths = column_array(&length_column, ARRAY_ITEMS).data;
    penalties_of(finder);

    // Only those of the first rank of the page have to be told apart by their names.
    const double first_rank = page->from ? page->from->key.number : 0;
    const struct sort_key first_key = {.number = first_rank};
    const size_t first_row = page_rows_from_start(page, &names, &first_key).first;

    // Names ascend with the rows. So once one is refused, so are all later ones that rank no
    // better.
    uint32_t refused_rank = UINT32_MAX;
    EACH_MEMBER (row, finder->found) {
        uint32_t rank = rank_of(finder, lengths, row);
        if (rank >= refused_rank || rank < first_rank || (rank == first_rank && row < first_row))
            continue;
        struct listing_place place = {.key.number = rank, .name = column_text(&names, row)};
        if (!page_offer(page, place))
            refused_rank = rank;
    }
}

void finding_narrow(struct arena *arena, const struct word_query *query,
                    struct catalog_segment *segment, struct page *page)
{
    if (query->term_count == 0)
        bitmap_subtract(segment->selected, segment->selected);
    if (bitmap_is_empty(segment->selected))
        return;

    const struct bytes index = segment->indexes[CATALOG_LISTING];
    struct finder finder = {
        .arena = arena,
        .row_count = segment->row_count,
        .sources = {{.words = column_open(index, ID_OWN_WORDS, NULL),
                     .codes = column_open(index, ID_OWN_CODES, NULL),
                     .identifiers = column_open(index, ID_OWN_IDENTIFIERS, NULL),
                     .whole = MATCH_OWN_WORD,
                     .start = MATCH_OWN_START,
                     .rough = MATCH_OWN_ROUGH},
                    {.words = column_open(index, ID_OTHER_WORDS, NULL),
                     .codes = column_open(index, ID_OTHER_CODES, NULL),
                     .identifiers = column_open(index, ID_OTHER_IDENTIFIERS, NULL),
                     .whole = MATCH_OTHER_WORD,
                     .start = MATCH_OTHER_START,
                     .rough = MATCH_OTHER_ROUGH}},
        .found = bitmap_copy(arena, segment->selected),
        .exact = bitmap_new(arena, segment->row_count),
        .begun = bitmap_new(arena, segment->row_count),
        .ranks = page != NULL,
    };

    for (size_t i = 0; i < query->term_count && !bitmap_is_empty(finder.found); i++)
        narrow_by_term(&finder, &query->terms[i]);
    add_identifiers(&finder, query, segment->selected);
    bitmap_intersect(segment->selected, finder.found);
    if (page && !bitmap_is_empty(finder.found))
        offer_by_rank(&finder, segment, page);
}
