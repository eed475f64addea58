#include "common/access/caller.h"

// The characters of a token's hash, or of a public key, that make its holder's name.
enum { CREDENTIAL_NAME_LENGTH = 8 };

SCHEMA(claim, SCHEMA_MAP, FIELD(claim, user), FIELD(claim, role), FIELD_FOLDERS(claim, folders),
       FIELD(claim, is_named_user));

unsigned caller_rights(const struct caller *caller)
{
    unsigned rights = role_rights(caller->role);
    if (!folders_are_all(caller->folders))
        rights &= ~(unsigned)(RIGHT_MAINTAIN | RIGHT_WORK);
    return rights;
}

bool caller_may(const struct caller *caller, unsigned rights)
{
    return rights != 0 && (caller_rights(caller) & rights) == rights;
}

enum status caller_check(const struct caller *caller, unsigned rights, const char *action,
                         struct error *error)
{
    if (caller_may(caller, rights))
        return STATUS_OK;
    if (caller->role == ROLE_NONE)
        return FAIL(error, STATUS_DENIED,
                    "you have no access, or no longer; ask the library's administrator");
    if (rights != 0 && (role_rights(caller->role) & rights) == rights)
        return FAIL(error, STATUS_DENIED, "only a user with all folders may %s", action);
    return FAIL(error, STATUS_DENIED, "the role %s may not %s", role_name(caller->role), action);
}

enum status caller_check_name(const struct caller *caller, const char *name, struct error *error)
{
    if (folders_hold(caller->folders, name))
        return STATUS_OK;
    struct arena arena = {0};
    error_set(error, STATUS_DENIED, "this is outside your folders, which are: %s",
              folders_text(&arena, caller->folders));
    error_blame(error, name);
    arena_clear(&arena);
    return STATUS_DENIED;
}

bool caller_is_trusted(const struct caller *caller)
{
    return caller_may(caller, RIGHT_AUDIT | RIGHT_MAINTAIN);
}

const char *caller_name_of_token(struct arena *arena, const char *token)
{
    struct hex_digest hash = digest_text(digest_of(bytes_of_text(token)));
    return arena_format(arena, "token %.*s", CREDENTIAL_NAME_LENGTH, hash.hex);
}

const char *caller_name_of_key(struct arena *arena, const char *key)
{
    return arena_format(arena, "key %.*s", CREDENTIAL_NAME_LENGTH, key);
}

struct claim claim_of(const struct caller *caller)
{
    return (struct claim){
        .user = caller->name,
        .role = role_name(caller->role),
        .folders = caller->folders,
        .is_named_user = caller->identity == IDENTITY_USER,
    };
}

bool claim_confines(const struct claim *claim)
{
    return !folders_are_all(claim->folders) || role_from_name(claim->role) == ROLE_SEARCHER;
}

struct caller caller_with_claim(struct arena *arena, const struct caller *connection,
                                const struct claim *claim)
{
    struct caller caller = *connection;
    if (!claim)
        return caller;
    if (!claim->role && folders_are_all(claim->folders)) {
        if (caller.identity == IDENTITY_UNCHECKED)
            caller.name = claim->user;
        return caller;
    }

    struct folders claimed;
    caller.role = role_lesser(connection->role, role_from_name(claim->role));
    if (!folders_make(arena, claim->folders.prefixes, claim->folders.count, &claimed) ||
        !folders_intersect(arena, connection->folders, claimed, &caller.folders))
        caller.role = ROLE_NONE;

    if (claim->user && caller_is_trusted(connection)) {
        caller.name = claim->user;
        caller.identity = claim->is_named_user ? IDENTITY_USER : IDENTITY_LISTED;
    } else {
        caller.on_behalf_of = claim->user;
    }
    return caller;
}
