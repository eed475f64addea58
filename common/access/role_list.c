#include "common/access/role_list.h"

#include "common/access/keys.h"
#include "common/access/users.h"
#include "common/base/file.h"
#include "common/unicode/lines.h"

#include <sodium.h>
#include <string.h>

// Credentials are compared by their digests, which have one length, and in constant time. So the
// time that an answer takes does not tell how much of a guess was right.
struct entry {
    enum role role;
    struct digest credential;
};

struct role_list {
    struct arena *arena;
    enum role_list_kind kind;
    struct entry *entries;
    size_t entry_count;
    const char **problems; // such as "line 3 is skipped: ..."
    size_t problem_count;
};

static void add_entry(struct role_list *list, enum role role, const char *credential)
{
    *ARENA_PUSH(list->arena, list->entries, list->entry_count) =
        (struct entry){.role = role, .credential = digest_of(bytes_of_text(credential))};
}

// Also takes a lone one, since Windows' `echo "reader TOKEN"` leaves its quotes around both words.
static const char *without_quotes(struct arena *arena, const char *word)
{
    word += strspn(word, "\"'");
    size_t length = strlen(word);
    while (length > 0 && strchr("\"'", word[length - 1]))
        length--;
    return arena_slice(arena, word, length);
}

// These two add a line's entry, or give what is wrong with the line.

static const char *add_key(struct role_list *list, enum role role, const char *word)
{
    struct key key;
    if (role != ROLE_READER && role != ROLE_WRITER && role != ROLE_WORKER)
        return "it does not begin with reader, writer or worker";
    if (!key_parse(without_quotes(list->arena, word), &key))
        return "the 40 characters of a public key do not follow its role";
    add_entry(list, role, key.text);
    return NULL;
}

static const char *add_token(struct role_list *list, enum role role, const char *word)
{
    if (role != ROLE_READER && role != ROLE_WRITER)
        return "it does not begin with reader or writer";
    if (strlen(word) < SHORTEST_TOKEN)
        return arena_format(list->arena, "no token of %d or more characters follows its role",
                            SHORTEST_TOKEN);

    // A token may hold any character, so quotes around it may or may not be part of it.
    add_entry(list, role, word);
    const char *unquoted = without_quotes(list->arena, word);
    if (strlen(unquoted) >= SHORTEST_TOKEN && !text_equal(unquoted, word))
        add_entry(list, role, unquoted);
    return NULL;
}

static const char *add_line(struct role_list *list, const char *line)
{
    const char **words;
    size_t word_count = text_split(list->arena, line, " \t", &words);
    if (word_count == 0 || words[0][0] == '#' || words[0][0] == ';')
        return NULL;

    enum role role =
        role_from_name(label_plain(list->arena, without_quotes(list->arena, words[0])));
    const char *credential = word_count > 1 ? words[1] : "";
    if (list->kind == ROLE_LIST_OF_KEYS)
        return add_key(list, role, credential);
    return add_token(list, role, credential);
}

static enum status read_list(struct role_list *list, const char *path, struct error *error)
{
    struct bytes content;
    TRY(file_read(list->arena, path, &content, error));

    const char **lines;
    size_t line_count = typed_lines(list->arena, content, &lines);
    for (size_t i = 0; i < line_count; i++) {
        const char *problem = add_line(list, lines[i]);
        if (problem)
            *ARENA_PUSH(list->arena, list->problems, list->problem_count) =
                arena_format(list->arena, "line %zu is skipped: %s", i + 1, problem);
    }
    return STATUS_OK;
}

enum status role_list_find(enum role_list_kind kind, const char *path, const char *credential,
                           enum role *role, struct error *error)
{
    struct arena arena = {0};
    struct role_list list = {.arena = &arena, .kind = kind};
    enum status status = read_list(&list, path, error);

    struct digest offered = digest_of(bytes_of_text(credential));
    *role = ROLE_NONE;
    EACH_IN (entry, list.entries, list.entry_count)
        if (sodium_memcmp(&entry->credential, &offered, sizeof offered) == 0)
            *role = entry->role;
    arena_clear(&arena);
    return status;
}

enum status role_list_check(enum role_list_kind kind, const char *path, struct error *error)
{
    struct arena arena = {0};
    struct role_list list = {.arena = &arena, .kind = kind};
    enum status status = read_list(&list, path, error);
    if (status == STATUS_OK && list.entry_count == 0 && list.problem_count > 0)
        status = FAIL(error, STATUS_USAGE, "%s admits nobody; %s", path, list.problems[0]);
    arena_clear(&arena);
    return status;
}

enum status role_list_problems(struct arena *arena, enum role_list_kind kind, const char *path,
                               const char ***problems, size_t *count, struct error *error)
{
    struct role_list list = {.arena = arena, .kind = kind};
    TRY(read_list(&list, path, error));
    *problems = list.problems;
    *count = list.problem_count;
    return STATUS_OK;
}
