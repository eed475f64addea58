#include "common/filter/tokens.h"

#include "common/unicode/fold.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

// Bytes of the filter that an error message shows.
enum { EXCERPT_LENGTH = 24 };

#define SPACES " \t\r\n"
#define PUNCTUATION "()<>=!~,"

// A token comes before any that it starts with.
static const struct relation_token relation_tokens[] = {
    {.token = "<=", .relation = AT_MOST},
    {.token = ">=", .relation = AT_LEAST},
    {.token = "!=", .relation = EQUAL, .negated = true},
    {.token = "<>", .relation = EQUAL, .negated = true},
    {.token = "==", .relation = EQUAL},
    {.token = "=", .relation = EQUAL},
    {.token = "<", .relation = LESS},
    {.token = ">", .relation = MORE},
    {.token = "~", .relation = CONTAINS},
    {.token = "≤", .relation = AT_MOST},
    {.token = "≥", .relation = AT_LEAST},
    {.token = "≠", .relation = EQUAL, .negated = true},
};

// The curved ones come with text that is pasted from a document.
static const struct quotes {
    const char *opening, *closing;
} quote_pairs[] = {{"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"}, {"„", "“"}};

enum status refuse(const struct scanner *scanner, const char *place, const char *problem)
{
    // The excerpt ends with a whole character.
    size_t length = strnlen(place, EXCERPT_LENGTH);
    while (((unsigned char)place[length] & 0xc0) == 0x80)
        length++;

    const char *excerpt = "the end";
    if (*place)
        excerpt = arena_format(scanner->arena, "'%.*s'", (int)length, place);
    return FAIL(scanner->error, STATUS_USAGE, "--where, at column %td (%s): %s",
                place - scanner->text + 1, excerpt, problem);
}

const char *skip_spaces(struct scanner *scanner)
{
    scanner->at += strspn(scanner->at, SPACES);
    return scanner->at;
}

static const struct relation_token *find_relation(const char *text)
{
    EACH_IN (relation, relation_tokens, COUNT_OF(relation_tokens))
        if (text_starts_with(text, relation->token))
            return relation;
    return NULL;
}

static size_t word_length(const char *text)
{
    size_t length = 0;
    while (!strchr(SPACES PUNCTUATION "'\"", text[length]) && !find_relation(text + length))
        length++;
    return length;
}

static bool is_word(const char *text, const char *word)
{
    return word_length(text) == strlen(word) && strncasecmp(text, word, strlen(word)) == 0;
}

bool take(struct scanner *scanner, const char *token)
{
    const char *next = skip_spaces(scanner);
    bool is_there = word_length(token) > 0 ? is_word(next, token) : text_starts_with(next, token);
    if (is_there)
        scanner->at += strlen(token);
    return is_there;
}

static const struct quotes *find_quotes(const char *text)
{
    EACH_IN (quotes, quote_pairs, COUNT_OF(quote_pairs))
        if (text_starts_with(text, quotes->opening))
            return quotes;
    return NULL;
}

bool starts_with_quote(const char *text)
{
    return find_quotes(text) != NULL;
}

const char *take_word(struct scanner *scanner)
{
    const char *start = skip_spaces(scanner);
    const struct quotes *quotes = find_quotes(start);
    if (quotes) {
        const char *inside = start + strlen(quotes->opening);
        const char *closing = strstr(inside, quotes->closing);
        if (!closing)
            return NULL;
        scanner->at = closing + strlen(quotes->closing);
        return arena_slice(scanner->arena, inside, (size_t)(closing - inside));
    }

    size_t length = word_length(start);
    if (length == 0)
        return NULL;
    scanner->at += length;
    return arena_slice(scanner->arena, start, length);
}

const char *in_quotes(struct arena *arena, const char *text)
{
    EACH_IN (quotes, quote_pairs, COUNT_OF(quote_pairs))
        if (!strstr(text, quotes->closing))
            return arena_format(arena, "%s%s%s", quotes->opening, text, quotes->closing);
    return NULL;
}

const char *word_as_token(struct arena *arena, const char *word)
{
    bool is_bare = word[0] && word[word_length(word)] == '\0' && !starts_with_quote(word) &&
                   !is_word(word, "not");
    return is_bare ? word : in_quotes(arena, word);
}

const char *take_up_to_relation(struct scanner *scanner)
{
    const char *start = skip_spaces(scanner);
    const char *end = start;
    while (*end && !find_relation(end))
        end++;
    if (!*end)
        return NULL;
    scanner->at = end;
    return text_trimmed(scanner->arena, start, (size_t)(end - start));
}

const struct relation_token *take_relation(struct scanner *scanner)
{
    const struct relation_token *relation = find_relation(skip_spaces(scanner));
    if (relation)
        scanner->at += strlen(relation->token);
    return relation;
}

// A comma means `and`. But one between digits is part of a number or a date, unless a test follows
// it, as the key `3d` starts one in `length < 5,3d = yes`.
static bool is_within_value(const char *comma)
{
    const char *next = comma + 1 + strspn(comma + 1, SPACES);
    if (!isdigit((unsigned char)comma[-1]) || !isdigit((unsigned char)*next))
        return false;

    // With a space it has to be the year of `March 4, 2024`.
    if (next > comma + 1 && strspn(next, "0123456789") != strlen("2024"))
        return false;
    next += word_length(next);
    return !find_relation(next + strspn(next, SPACES));
}

// A word of a value may have quotes and commas in it: `1/2"`, `bolt's`, `1,250.75`.
static const char *past_value_word(const char *start)
{
    const char *end = start + strcspn(start, SPACES PUNCTUATION);
    while (*end == ',' && end > start && is_within_value(end))
        end += 1 + strcspn(end + 1, SPACES PUNCTUATION);
    return end;
}

static bool continues_value(const char *word)
{
    static const char *const keywords[] = {"and", "or", "not"};
    EACH_IN (keyword, keywords, COUNT_OF(keywords))
        if (is_word(word, *keyword))
            return false;

    // A word with a relation after it starts a test that lacks its `and`.
    const char *end = past_value_word(word);
    return end > word && !find_relation(end + strspn(end, SPACES));
}

const char *take_value(struct scanner *scanner)
{
    const char *start = skip_spaces(scanner);
    if (starts_with_quote(start))
        return take_word(scanner);

    const char *end = past_value_word(start);
    if (end == start)
        return NULL;
    for (const char *next; continues_value(next = end + strspn(end, SPACES));)
        end = past_value_word(next);
    scanner->at = end;
    return arena_slice(scanner->arena, start, (size_t)(end - start));
}
