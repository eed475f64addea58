// `akin adduser` appends a user to the users' file, with the hash of a new token.
#include "client/lib/operation.h"
#include "common/access/keys.h"
#include "common/access/users.h"
#include "common/base/file.h"

#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

// The broker's group has to read the file, and nobody else: it says who may see what.
enum { USERS_FILE_MODE = 0640 };

// Hexadecimal digits of a token, which make 192 bits.
enum { TOKEN_LENGTH = 48 };

// A value is quoted where something in it could start a comment.
static enum status add_option(struct run *run, const char *key, struct buffer *section,
                              struct error *error)
{
    const char *value = run_option(run, key);
    if (!value)
        return STATUS_OK;
    if (strchr(value, '"') || !text_equal(text_printable(run->arena, value), value))
        return FAIL(error, STATUS_USAGE, "--%s takes plain text in UTF-8, without quotes", key);

    const char *quote = strpbrk(value, ";#'") ? "\"" : "";
    buffer_format(section, "%s = %s%s%s\n", key, quote, value, quote);
    return STATUS_OK;
}

static enum status write_section(struct run *run, const char *name, const char *token,
                                 struct buffer *section, struct error *error)
{
    buffer_format(section, "[%s]\n", name);
    TRY(add_option(run, "role", section, error));
    TRY(add_option(run, "folders", section, error));
    TRY(add_option(run, "expires", section, error));

    const char *key_path = run_option(run, "public-key");
    struct key key;
    if (key_path) {
        TRY(key_read(key_path, &key, error));
        buffer_format(section, "key = \"%s\"\n", key.text);
    }
    if (token)
        buffer_format(section, "token_hash = %s\n",
                      digest_text(digest_of(bytes_of_text(token))).hex);
    return STATUS_OK;
}

// The section is read as a server would read it, so the same rules hold for both.
static enum status check_section(struct arena *arena, const char *name, struct bytes section,
                                 struct caller *user, struct error *error)
{
    struct users alone = users_parse(arena, section);
    if (alone.problem_count > 0) {
        const char *cause = strchr(alone.problems[0], ':') + strlen(": ");
        return FAIL(error, STATUS_USAGE, "%.*s", (int)(strrchr(cause, ';') - cause), cause);
    }
    if (!users_find(&alone, arena, CREDENTIAL_NAME, name, user) || user->role == ROLE_NONE)
        return FAIL(error, STATUS_USAGE, "--expires is in the past");
    return STATUS_OK;
}

// The caller holds the file's lock.
static enum status append_section(struct run *run, int file, const char *name, const char *section,
                                  struct error *error)
{
    struct arena *arena = run->arena;
    const char *path = run->akin->settings.users;
    struct bytes content;
    TRY(file_read(arena, path, &content, error));
    struct users before = users_parse(arena, content);
    struct caller user;
    if (users_find(&before, arena, CREDENTIAL_NAME, name, &user))
        return FAIL(error, STATUS_CONFLICT,
                    "%s has the user %s already; for a new token, delete that section first", path,
                    name);

    bool ends_line = content.size == 0 || content.data[content.size - 1] == '\n';
    struct bytes added = bytes_of_text(arena_format(arena, "%s%s%s", ends_line ? "" : "\n",
                                                    content.size > 0 ? "\n" : "", section));
    struct buffer whole = {0};
    buffer_append(&whole, content.data, content.size);
    buffer_append(&whole, added.data, added.size);
    if (users_parse(arena, buffer_finish(&whole, arena)).sound_count != before.sound_count + 1)
        return FAIL(error, STATUS_CONFLICT,
                    "%s would not admit the user: it has that key already, or is not in UTF-8",
                    path);

    off_t end = (off_t)content.size;
    if (!file_write_all(file, added) || fsync(file) != 0) {
        // Half of a section could lack its folders.
        enum status status = file_failure(error, path);
        return ftruncate(file, end) == 0 ? status : file_failure(error, path);
    }
    EACH_IN (problem, before.problems, before.problem_count)
        run_warn(run, arena_format(arena, "%s: %s", path, *problem));
    return STATUS_OK;
}

static enum status append_under_lock(struct run *run, const char *name, const char *section,
                                     struct error *error)
{
    const char *path = run->akin->settings.users;
    int file = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, USERS_FILE_MODE);
    if (file < 0)
        return file_failure(error, path);
    flock(file, LOCK_EX);
    enum status status = append_section(run, file, name, section, error);
    close(file);
    return status;
}

static enum status run_adduser(struct run *run, struct error *error)
{
    const char *name = run->arguments[0];
    if (!run->akin->settings.users || !run_has_option(run, "role"))
        return FAIL(
            error, STATUS_USAGE,
            "usage: akin adduser NAME --users FILE --role ROLE, where ROLE is " ROLES_FOR_USERS);
    if (!user_name_is_valid(run->arena, name))
        return FAIL(error, STATUS_USAGE, "a user's name is short, plain text in UTF-8, without ]");

    const char *token = NULL;
    if (!run_has_option(run, "no-token"))
        token = arena_slice(run->arena, digest_text(digest_random()).hex, TOKEN_LENGTH);

    struct buffer written = {0};
    enum status status = write_section(run, name, token, &written, error);
    struct bytes section = buffer_finish(&written, run->arena);
    TRY(status);
    struct caller user;
    TRY(check_section(run->arena, name, section, &user, error));
    TRY(append_under_lock(run, name, (const char *)section.data, error));

    run_set(run, "user", json_of_text(name));
    run_set(run, "role", json_string(role_name(user.role)));
    run_set(run, "folders", folders_are_all(user.folders) ? json_null() : json_array());
    for (size_t i = 0; i < user.folders.count; i++)
        run_append(run, "folders", json_of_text(folders_name(run->arena, user.folders, i)));
    run_set(run, "token", json_of_text(token));
    return STATUS_OK;
}

const struct operation operation_adduser = {
    .name = "adduser",
    .usage = "NAME --users FILE --role ROLE",
    .summary = "Add a user to the users' file, and print their new token",
    .examples =
        "akin adduser planning --users users.ini --role searcher --folders pumps,standard\n"
        "akin adduser vault --users users.ini --role writer --public-key vault.pub --no-token",
    .min_arguments = 1,
    .max_arguments = 1,
    .options =
        {
            {.name = "role", .value = "ROLE", .help = ROLES_FOR_USERS},
            {.name = "folders",
             .value = "LIST",
             .help = "All that the user sees; all unless given"},
            {.name = "expires", .value = "TIME", .help = "From when on the user is refused"},
            {.name = "public-key",
             .value = "FILE",
             .help = "The NAME.pub of the user's `akin keygen`"},
            {.name = "no-token", .help = "For one who signs on through the proxy, or has a key"},
        },
    .needs = NEEDS_NOTHING,
    .run = run_adduser,
};
