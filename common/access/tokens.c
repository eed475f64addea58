#include "common/access/tokens.h"

#include "common/base/file.h"
#include "common/base/hash.h"
#include "common/base/text.h"

#include <sodium.h>
#include <string.h>

// In characters. A shorter token would be too easy to guess.
enum { SHORTEST_TOKEN = 16 };

// Some editors on Windows put this before UTF-8 text.
static const char byte_order_mark[] = "\xef\xbb\xbf";

// Tokens are compared by their digests, which have one length, and in constant time. So the time
// that an answer takes does not tell how much of a guess was right.
static bool token_has_digest(const char *token, struct digest digest)
{
    struct digest own = digest_of(bytes_of_text(token));
    return sodium_memcmp(own.bytes, digest.bytes, sizeof digest.bytes) == 0;
}

static enum status find_role(struct arena *arena, const char *path, const char *token,
                             enum role *role, struct error *error)
{
    struct bytes content;
    TRY(file_read(arena, path, &content, error));
    const char *text = (const char *)content.data;
    if (text_starts_with(text, byte_order_mark))
        text += strlen(byte_order_mark);

    struct digest offered = digest_of(bytes_of_text(token));
    const char **lines;
    size_t line_count = text_split(arena, text, "\r\n", &lines);
    EACH_IN (line, lines, line_count) {
        const char **words;
        size_t word_count = text_split(arena, *line, " \t", &words);
        if (word_count == 0 || words[0][0] == '#')
            continue;

        enum role listed = role_from_name(words[0]);
        bool is_for_clients = listed == ROLE_READER || listed == ROLE_WRITER;
        if (!is_for_clients || word_count < 2 || strlen(words[1]) < SHORTEST_TOKEN)
            return FAIL(
                error, STATUS_USAGE,
                "%s: each line is reader or writer, and then a token of %d or more characters",
                path, SHORTEST_TOKEN);
        if (token_has_digest(words[1], offered))
            *role = listed;
    }
    return STATUS_OK;
}

enum status tokens_find_role(const char *path, const char *token, enum role *role,
                             struct error *error)
{
    struct arena arena = {0};
    *role = ROLE_NONE;
    enum status status = find_role(&arena, path, token, role, error);
    if (status != STATUS_OK)
        *role = ROLE_NONE;
    arena_clear(&arena);
    return status;
}

enum status tokens_check_file(const char *path, struct error *error)
{
    enum role unused;
    return tokens_find_role(path, "", &unused, error);
}
