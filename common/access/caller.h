// Who has sent a request, and what they may do.
//
// A broker knows the sender of a message by the key of its connection. The HTTP server knows its
// caller by a token or by a proxy's word, and passes that on in each message as a *claim*. A claim
// can only take rights away from those of the connection, so anybody may make one.
#pragma once

#include "common/access/roles.h"
#include "common/model/folders.h"

// How a caller is known.
enum identity {
    IDENTITY_UNCHECKED, // No key or token was asked for, so its name is only its own word.
    IDENTITY_LISTED,    // It is in the --tokens or the --allow file, which give no names.
    IDENTITY_USER,      // It is in the --users file.
};

// A zeroed one may do nothing.
struct caller {
    enum identity identity;
    const char *name; // such as "planning" or "token 3fa2b1c4"; NULL only if it is unchecked
    const char *on_behalf_of; // the name in its claim, where its word is not enough for that
    enum role role;
    struct folders folders;
};

// The rights of its role, without those that its folders rule out.
unsigned caller_rights(const struct caller *caller);

// Whether it has all of these rights. It is false for none, so that a message or an operation that
// declares no rights is open to nobody.
bool caller_may(const struct caller *caller, unsigned rights);

// Fails with STATUS_DENIED unless it may. `action` completes "may not", as "remove" does.
enum status caller_check(const struct caller *caller, unsigned rights, const char *action,
                         struct error *error);

// Fails with STATUS_DENIED unless the name is in its folders, whether the library has it or not.
enum status caller_check_name(const struct caller *caller, const char *name, struct error *error);

// Whether it is an admin of all folders. Only such a one is believed when it names another user.
bool caller_is_trusted(const struct caller *caller);

// The name of one who has only a line in the --tokens or the --allow file.
const char *caller_name_of_token(struct arena *arena, const char *token);
const char *caller_name_of_key(struct arena *arena, const char *key);

// What the sender of a message says of itself.
struct claim {
    const char *user;
    const char *role; // Without one, the claim is only a login name.
    struct folders folders;
    bool is_named_user; // of the --users file
};

extern const struct schema claim_schema;

struct claim claim_of(const struct caller *caller);

// Whether it confines the caller to folders or to searching, which the first release could not do.
bool claim_confines(const struct claim *claim);

// The caller of a message that has come over this connection with this claim, which may be NULL.
struct caller caller_with_claim(struct arena *arena, const struct caller *connection,
                                const struct claim *claim);
