#include "worker/catalog/word_index.h"

#include "common/base/file.h"
#include "common/model/listing.h"
#include "worker/catalog/listing_index.h"

#include <string.h>

struct term_list {
    const char **items;
    size_t count;
};

// All that one text puts into the index.
struct text_terms {
    struct term_list words, codes;
    const char *identifier; // NULL for a text that has no word, or is too long to be typed
};

// The ids of the three columns that a text goes into.
struct word_columns {
    uint32_t words, codes, identifiers;
};

static const struct word_columns own_columns = {
    .words = ID_OWN_WORDS, .codes = ID_OWN_CODES, .identifiers = ID_OWN_IDENTIFIERS};
static const struct word_columns other_columns = {
    .words = ID_OTHER_WORDS, .codes = ID_OTHER_CODES, .identifiers = ID_OTHER_IDENTIFIERS};

static const char *concatenated(struct arena *arena, const char *first, const char *second)
{
    char *both = ARENA_ARRAY(arena, char, strlen(first) + strlen(second) + 1);
    stpcpy(stpcpy(both, first), second);
    return both;
}

const char *code_of_pair(struct arena *arena, const struct word *first, const struct word *second)
{
    return concatenated(arena, first->text, second->text);
}

const char *code_of_suffix(struct arena *arena, const char *suffix)
{
    return concatenated(arena, ".", suffix);
}

static void add_term(struct arena *arena, struct term_list *list, const char *term)
{
    *ARENA_PUSH(arena, list->items, list->count) = term;
}

// 00123 is also found by 123.
static void add_number(struct arena *arena, struct text_terms *terms, const char *number)
{
    add_term(arena, &terms->codes, number);
    const char *without_zeros = number + strspn(number, "0");
    if (without_zeros > number && *without_zeros && *without_zeros != '.')
        add_term(arena, &terms->codes, without_zeros);
}

static void add_words(struct arena *arena, struct text_terms *terms, struct word_list words)
{
    EACH_IN (word, words.items, words.count) {
        if (word->kind == WORD_NUMBER)
            add_number(arena, terms, arena_text(arena, word->text));
        else
            add_term(arena, word->kind == WORD_LETTERS ? &terms->words : &terms->codes,
                     arena_text(arena, word->text));

        // Two numbers would read as a third.
        const struct word *before = word > words.items ? word - 1 : NULL;
        if (before && (before->kind != WORD_NUMBER || word->kind != WORD_NUMBER))
            add_term(arena, &terms->codes, code_of_pair(arena, before, word));
    }
}

// What is typed is not split at capitals, so that its case makes no difference. So a text that has
// such places is indexed both ways.
static const struct text_terms *terms_of(struct word_indexer *indexer, const char *text)
{
    struct text_terms *terms = text_map_get(&indexer->terms_by_text, text);
    if (terms)
        return terms;

    struct arena *arena = indexer->builder->arena;
    terms = ARENA_NEW(arena, struct text_terms);
    text_map_set(arena, &indexer->terms_by_text, arena_text(arena, text), terms);

    struct arena scratch = {0};
    struct word_list split = text_words(&scratch, text, CAPITALS_SPLIT);
    struct word_list unsplit = text_words(&scratch, text, CAPITALS_IGNORED);
    add_words(arena, terms, split);
    if (unsplit.count != split.count)
        add_words(arena, terms, unsplit);

    const char *joined = words_joined(&scratch, unsplit);
    if (joined[0] && strlen(joined) <= LONGEST_WORD)
        terms->identifier = arena_text(arena, joined);
    arena_clear(&scratch);
    return terms;
}

static void add_to_column(struct word_indexer *indexer, uint32_t id, enum column_type type,
                          struct term_list terms, size_t row)
{
    EACH_IN (term, terms.items, terms.count)
        column_draft_add_text(index_builder_column(indexer->builder, id, type), *term, row);
}

static void index_words(struct word_indexer *indexer, struct word_columns columns,
                        const struct text_terms *terms, size_t row)
{
    add_to_column(indexer, columns.words, COLUMN_OF_WORDS, terms->words, row);
    add_to_column(indexer, columns.codes, COLUMN_OF_TERMS, terms->codes, row);
}

// For a text that may be a part number.
static void index_whole(struct word_indexer *indexer, struct word_columns columns, const char *text,
                        size_t row)
{
    const struct text_terms *terms = terms_of(indexer, text);
    index_words(indexer, columns, terms, row);
    if (terms->identifier)
        column_draft_add_text(
            index_builder_column(indexer->builder, columns.identifiers, COLUMN_OF_TERMS),
            terms->identifier, row);
}

// Cuts the suffix off a file's name and indexes it, if there is one. What follows a dot is no
// suffix if it has no letter, as in "Shim 0.5".
static void take_suffix(struct word_indexer *indexer, struct arena *scratch, char *base, size_t row)
{
    char *dot = strrchr(base, '.');
    if (!dot || dot == base || dot[1 + strspn(dot + 1, "0123456789")] == '\0')
        return;
    *dot = '\0';

    // It is typed as one word, such as step, or as a few, such as 3mf and x_t.
    struct column_draft *codes =
        index_builder_column(indexer->builder, ID_OTHER_CODES, COLUMN_OF_TERMS);
    const struct text_terms *terms = terms_of(indexer, arena_text(scratch, dot + 1));
    if (terms->words.count == 1 && terms->codes.count == 0)
        column_draft_add_text(codes, code_of_suffix(indexer->builder->arena, terms->words.items[0]),
                              row);
    else
        index_words(indexer, other_columns, terms, row);
}

// A part's own name is its product's, or else its file's without the folders and the suffix.
static void index_name(struct word_indexer *indexer, const char *name, size_t row)
{
    struct arena scratch = {0};
    const char *product = name_product(name);
    char *file = arena_slice(&scratch, name, product ? (size_t)(product - name) - 1 : strlen(name));
    char *base = file + (path_base(file) - file);
    take_suffix(indexer, &scratch, base, row);

    const char *own = product ? product : base;
    index_whole(indexer, own_columns, own, row);
    if (product)
        index_whole(indexer, other_columns, base, row);
    uint8_t length = (uint8_t)strnlen(own, UINT8_MAX);
    column_draft_add_item(index_builder_column(indexer->builder, ID_NAME_LENGTHS, COLUMN_OF_ITEMS),
                          &length, sizeof length);

    const char **folders;
    *base = '\0';
    size_t folder_count = text_split(&scratch, file, "/", &folders);
    for (size_t i = 0; i < folder_count; i++)
        index_words(indexer, other_columns, terms_of(indexer, folders[i]), row);
    arena_clear(&scratch);
}

void word_index_add_part(struct word_indexer *indexer, const struct catalog_part *part,
                         const char *const *titles, size_t title_count, size_t row)
{
    index_name(indexer, part->name, row);
    EACH_IN (title, titles, title_count)
        index_whole(indexer, other_columns, *title, row);
    EACH_IN (pair, part->metadata.items, part->metadata.count)
        index_whole(indexer, other_columns, pair->value, row);
}
