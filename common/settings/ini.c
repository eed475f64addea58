#include "common/settings/ini.h"

#include "common/unicode/lines.h"

#include <ctype.h>
#include <string.h>

// The last is the no-break space, which comes with text that is pasted from a web page.
static const char *const spaces[] = {" ", "\t", "\xc2\xa0"};

// The last two pairs are the curly ones, which word processors put in for the straight ones.
static const struct quotes {
    const char *open, *close;
} all_quotes[] = {
    {.open = "\"", .close = "\""},
    {.open = "'", .close = "'"},
    {.open = "\xe2\x80\x9c", .close = "\xe2\x80\x9d"},
    {.open = "\xe2\x80\x98", .close = "\xe2\x80\x99"},
};

// The bytes of the space that the text starts with, or 0.
static size_t space_at(const char *text)
{
    EACH_IN (space, spaces, COUNT_OF(spaces))
        if (text_starts_with(text, *space))
            return strlen(*space);
    return 0;
}

static const char *past_spaces(const char *text)
{
    while (space_at(text))
        text += space_at(text);
    return text;
}

// A copy of the text from `start` up to `end`, without the spaces around it.
static const char *trimmed(struct arena *arena, const char *start, const char *end)
{
    start = past_spaces(start);
    const char *last_end = start;
    for (const char *at = start; at < end; at = past_spaces(at + 1))
        last_end = at + 1;
    return arena_slice(arena, start, (size_t)(last_end - start));
}

// The quotes that the text opens, or NULL.
static const struct quotes *quotes_at(const char *text)
{
    EACH_IN (quotes, all_quotes, COUNT_OF(all_quotes))
        if (text_starts_with(text, quotes->open))
            return quotes;
    return NULL;
}

// Takes the quoted text at the start, and moves `text` past it. It gives NULL, and moves nothing,
// where there is none or it is not closed.
static const char *take_quoted(struct arena *arena, const char **text)
{
    const struct quotes *quotes = quotes_at(*text);
    if (!quotes)
        return NULL;
    const char *inside = *text + strlen(quotes->open);
    const char *close = strstr(inside, quotes->close);
    if (!close)
        return NULL;
    *text = close + strlen(quotes->close);
    return arena_slice(arena, inside, (size_t)(close - inside));
}

static bool starts_comment(const char *text)
{
    return text[0] == ';' || (text[0] == '#' && !isdigit((unsigned char)text[1]));
}

// Whether no more than spaces and a comment are left of the line.
static bool is_at_end(const char *text)
{
    text = past_spaces(text);
    return text[0] == '\0' || text[0] == ';' || text[0] == '#';
}

// Only a quote that begins a word counts, so that Bob's is no trouble.
static const char *find_comment_or_end(struct arena *arena, const char *text)
{
    take_quoted(arena, &text);
    while (*text) {
        if (!space_at(text)) {
            text++;
            continue;
        }
        text = past_spaces(text);
        if (starts_comment(text))
            break;
        take_quoted(arena, &text);
    }
    return text;
}

// `text` is all that follows the equals sign. Quotes go only where they hold the whole value, since
// a command has them around single words.
static enum status read_value(struct arena *arena, const char *text, const char **value,
                              struct error *error)
{
    const char *rest = past_spaces(text);
    bool opens_quotes = quotes_at(rest) != NULL;
    *value = take_quoted(arena, &rest);
    if (opens_quotes && !*value)
        return FAIL(error, STATUS_USAGE, "a quote is not closed");

    if (!*value || !is_at_end(rest))
        *value = trimmed(arena, text, find_comment_or_end(arena, text));
    return STATUS_OK;
}

enum status ini_read_line(struct arena *arena, const char *line, struct ini_entry *entry,
                          struct error *error)
{
    entry->key = NULL;
    if (is_at_end(line))
        return STATUS_OK;

    line = past_spaces(line);
    if (line[0] == '[') {
        const char *close = strchr(line, ']');
        if (!close || !is_at_end(close + 1))
            return FAIL(error, STATUS_USAGE, "a section's name stands alone, as `[name]`");
        entry->section = trimmed(arena, line + 1, close);
        return STATUS_OK;
    }

    const char *separator = strpbrk(line, "=:");
    if (!separator || separator == line)
        return FAIL(error, STATUS_USAGE, "it is not `key = value`");
    entry->key = trimmed(arena, line, separator);
    return read_value(arena, separator + 1, &entry->value, error);
}

enum status ini_parse(struct arena *arena, struct bytes content, struct ini_entry **entries,
                      size_t *count, struct error *error)
{
    *entries = NULL;
    *count = 0;
    const char **lines;
    size_t line_count = typed_lines(arena, content, &lines);

    struct ini_entry entry = {.section = ""};
    for (entry.line = 1; entry.line <= line_count; entry.line++) {
        if (ini_read_line(arena, lines[entry.line - 1], &entry, error) != STATUS_OK) {
            error_wrap(error, "line %zu", entry.line);
            return STATUS_USAGE;
        }
        if (entry.key)
            *ARENA_PUSH(arena, *entries, *count) = entry;
    }
    return STATUS_OK;
}

// Takes the word at the start of the text, in which any pieces may be quoted, as in --out="a b".
static enum status take_word(struct arena *arena, const char **text, struct buffer *word,
                             struct error *error)
{
    while (**text && !space_at(*text)) {
        if (!quotes_at(*text)) {
            buffer_append(word, (*text)++, 1);
            continue;
        }
        const char *quoted = take_quoted(arena, text);
        if (!quoted)
            return FAIL(error, STATUS_USAGE, "a quote is not closed");
        buffer_append(word, quoted, strlen(quoted));
    }
    return STATUS_OK;
}

enum status ini_split_words(struct arena *arena, const char *value, const char ***words,
                            size_t *count, struct error *error)
{
    *words = NULL;
    *count = 0;
    for (value = past_spaces(value); *value; value = past_spaces(value)) {
        struct buffer word = {0};
        enum status status = take_word(arena, &value, &word, error);
        *ARENA_PUSH(arena, *words, *count) = (const char *)buffer_finish(&word, arena).data;
        TRY(status);
    }
    return STATUS_OK;
}
