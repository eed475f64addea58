#include "common/access/users.h"

#include "common/access/keys.h"
#include "common/base/clock.h"
#include "common/base/file.h"
#include "common/base/timestamp.h"
#include "common/settings/ini.h"
#include "common/unicode/lines.h"

#include <math.h>
#include <string.h>

enum { LONGEST_USER_NAME = 200 }; // bytes; room for any mail address in use

struct user {
    const char *name; // NULL for the lines before the first section
    size_t line;      // of its heading
    enum role role;
    struct folders folders;
    double expires; // in seconds since 1970, or INFINITY
    bool is_faulty;
};

struct parser {
    struct arena *arena;
    struct users users;
    struct user **sections; // in the order of the file
    size_t section_count;
    struct user *user; // whose section is being read
    size_t line;
};

static void shut_out(struct parser *parser, struct user *user, size_t line, const char *problem)
{
    struct arena *arena = parser->arena;
    const char *sentence = arena_format(arena, "line %zu: %s", line, problem);
    if (user->name)
        sentence =
            arena_format(arena, "%s; the user of line %zu is shut out", sentence, user->line);
    *ARENA_PUSH(arena, parser->users.problems, parser->users.problem_count) = sentence;
    user->is_faulty = true;
}

// Tokens are looked up by their hashes, so the time of a lookup tells nothing of a token.
static const char *hash_of_token(struct arena *arena, const char *token)
{
    return arena_text(arena, digest_text(digest_of(bytes_of_text(token))).hex);
}

// It is not known which of two users a name, a token or a key was meant for, so neither gets in.
static void add_credential(struct parser *parser, enum credential_kind kind, const char *text)
{
    struct text_map *map = &parser->users.by_credential[kind];
    struct user *earlier = text_map_get(map, text);
    if (earlier && earlier != parser->user) {
        const char *problem = "two users have the same name, token or key";
        shut_out(parser, earlier, parser->line, problem);
        shut_out(parser, parser->user, parser->line, problem);
    }
    text_map_set(parser->arena, map, text, parser->user);
}

static void add_unless_known(struct parser *parser, enum credential_kind kind, const char *text)
{
    struct text_map *map = &parser->users.by_credential[kind];
    if (!text_map_get(map, text))
        text_map_set(parser->arena, map, text, parser->user);
}

// A faulty line may hold a token or a key that the --tokens or the --allow file has too, with all
// folders. So each of its words is taken for a credential of the user who is shut out.
static void bar_words(struct parser *parser, const char *line)
{
    const char **words;
    size_t count = text_split(parser->arena, line, " \t\"'", &words);
    const char *separator = strpbrk(line, "=:");
    if (separator)
        *ARENA_PUSH(parser->arena, words, count) =
            arena_slice(parser->arena, separator + 1, strcspn(separator + 1, " \t"));

    EACH_IN (word, words, count) {
        if (strlen(*word) < SHORTEST_TOKEN)
            continue;
        add_unless_known(parser, CREDENTIAL_KEY, *word);
        add_unless_known(parser, CREDENTIAL_TOKEN, *word);
        add_unless_known(parser, CREDENTIAL_TOKEN, hash_of_token(parser->arena, *word));
    }
}

// Each of these takes the value of one key, or gives what is wrong with it.
typedef const char *value_reader(struct parser *parser, const char *value);

static const char *read_token(struct parser *parser, const char *value)
{
    if (strlen(value) < SHORTEST_TOKEN || strpbrk(value, " \t"))
        return arena_format(parser->arena, "a token is one word of %d or more characters",
                            SHORTEST_TOKEN);
    add_credential(parser, CREDENTIAL_TOKEN, hash_of_token(parser->arena, value));
    return NULL;
}

static const char *read_token_hash(struct parser *parser, const char *value)
{
    struct digest hash;
    if (!digest_parse(value, &hash))
        return "a token_hash is 64 hexadecimal digits";
    add_credential(parser, CREDENTIAL_TOKEN, arena_text(parser->arena, digest_text(hash).hex));
    return NULL;
}

static const char *read_key(struct parser *parser, const char *value)
{
    struct key key;
    if (!key_parse(value, &key))
        return "a key is the 40 characters of a public key";
    add_credential(parser, CREDENTIAL_KEY, value);
    return NULL;
}

static const char *read_role(struct parser *parser, const char *value)
{
    enum role role = role_from_name(label_plain(parser->arena, value));
    if (parser->user->role != ROLE_NONE)
        return "the section has a role already";
    if (!role_is_for_users(role))
        return "the role is " ROLES_FOR_USERS;
    parser->user->role = role;
    return NULL;
}

static const char *without_spaces(struct arena *arena, const char *text)
{
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length > 0 && strchr(" \t", text[length - 1]))
        length--;
    return arena_slice(arena, text, length);
}

static const char *read_folders(struct parser *parser, const char *value)
{
    if (!folders_are_all(parser->user->folders))
        return "the section has its folders already; list them on one line";

    const char **names;
    size_t count = text_split(parser->arena, value, ",", &names);
    if (count == 0)
        return "no folder is named; for all folders, leave the line out";
    EACH_IN (name, names, count)
        *name = without_spaces(parser->arena, *name);
    if (strpbrk(value, "\"*\\") ||
        !folders_make(parser->arena, names, count, &parser->user->folders))
        return "folders are written as `pumps, standard/bolts`, with no quotes or wildcards";
    return NULL;
}

static const char *read_expires(struct parser *parser, const char *value)
{
    struct time_span span;
    if (isfinite(parser->user->expires))
        return "the section has an expiry already";
    if (!timestamp_parse(value, &span))
        return "an expiry is a time such as " TIMESTAMP_EXAMPLES;
    parser->user->expires = span.start;
    return NULL;
}

static const char *read_value(struct parser *parser, const struct ini_entry *entry)
{
    static const struct {
        const char *key;
        value_reader *read;
    } readers[] = {
        {.key = "token", .read = read_token},     {.key = "token_hash", .read = read_token_hash},
        {.key = "key", .read = read_key},         {.key = "role", .read = read_role},
        {.key = "folders", .read = read_folders}, {.key = "expires", .read = read_expires},
    };
    if (!parser->user->name)
        return "it stands before the first [user]";
    EACH_IN (reader, readers, COUNT_OF(readers))
        if (labels_equal(entry->key, reader->key))
            return reader->read(parser, entry->value);
    return "a user has only token, token_hash, key, role, folders and expires";
}

static void begin_section(struct parser *parser, const char *name)
{
    parser->user = ARENA_NEW(parser->arena, struct user);
    *parser->user = (struct user){.name = name, .line = parser->line, .expires = INFINITY};
    if (!name)
        return;

    *ARENA_PUSH(parser->arena, parser->sections, parser->section_count) = parser->user;
    if (user_name_is_valid(parser->arena, name))
        add_credential(parser, CREDENTIAL_NAME, name);
    else
        shut_out(parser, parser->user, parser->line, "a user's name is short, plain text in UTF-8");
}

static void read_line(struct parser *parser, const char *line)
{
    struct ini_entry entry = {0};
    struct error error;
    const char *problem = NULL;
    if (ini_read_line(parser->arena, line, &entry, &error) != STATUS_OK) {
        problem = error.message;
        // What can only be a heading is no fault of the section before it.
        if (line[strspn(line, " \t")] == '[' && !strchr(line, '='))
            begin_section(parser, arena_format(parser->arena, "line %zu", parser->line));
    } else if (entry.section) {
        begin_section(parser, entry.section);
    } else if (entry.key) {
        problem = read_value(parser, &entry);
    }

    if (problem) {
        shut_out(parser, parser->user, parser->line, problem);
        bar_words(parser, line);
    }
}

struct users users_parse(struct arena *arena, struct bytes content)
{
    struct parser parser = {.arena = arena};
    begin_section(&parser, NULL);

    const char **lines;
    size_t line_count = typed_lines(arena, content, &lines);
    for (parser.line = 1; parser.line <= line_count; parser.line++)
        read_line(&parser, lines[parser.line - 1]);

    for (size_t i = 0; i < parser.section_count; i++) {
        struct user *user = parser.sections[i];
        if (user->role == ROLE_NONE && !user->is_faulty)
            shut_out(&parser, user, user->line, "the section has no role");
        if (!user->is_faulty)
            parser.users.sound_count++;
    }
    return parser.users;
}

bool users_find(const struct users *users, struct arena *arena, enum credential_kind kind,
                const char *credential, struct caller *caller)
{
    if (kind == CREDENTIAL_TOKEN)
        credential = hash_of_token(arena, credential);
    const struct user *user = text_map_get(&users->by_credential[kind], credential);
    if (!user)
        return false;

    bool is_admitted = !user->is_faulty && clock_wall() < user->expires;
    *caller = (struct caller){
        .identity = IDENTITY_USER,
        .name = arena_text(arena, user->name ? user->name : ""),
        .role = is_admitted ? user->role : ROLE_NONE,
    };
    EACH_IN (prefix, user->folders.prefixes, user->folders.count)
        *ARENA_PUSH(arena, caller->folders.prefixes, caller->folders.count) =
            arena_text(arena, *prefix);
    return true;
}

static enum status check_file(struct arena *arena, const char *path, struct error *error)
{
    struct bytes content;
    TRY(file_read(arena, path, &content, error));
    struct users users = users_parse(arena, content);
    if (users.sound_count == 0 && users.problem_count > 0)
        return FAIL(error, STATUS_USAGE, "%s admits nobody; %s", path, users.problems[0]);
    return STATUS_OK;
}

enum status users_check(const char *path, struct error *error)
{
    struct arena arena = {0};
    enum status status = check_file(&arena, path, error);
    arena_clear(&arena);
    return status;
}

bool user_name_is_valid(struct arena *arena, const char *name)
{
    return name[0] != '\0' && strlen(name) <= LONGEST_USER_NAME && !strchr(name, ']') &&
           text_equal(text_printable(arena, name), name) &&
           text_equal(without_spaces(arena, name), name);
}
