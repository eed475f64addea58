// Reads the users' file, which has a section for each user:
//
//     [planning]
//     token_hash = 5d41…      ; or token, or key; any may be repeated
//     role = searcher
//     folders = pumps, standard
//     expires = 2030-01-01
//
// A mistake shuts out the user in whose section it stands, and nobody else. Skipping the line would
// not do: without its `folders` or its `expires` a user has more rights, and without its heading a
// section becomes part of the one before.
#pragma once

#include "common/access/caller.h"
#include "common/base/text_map.h"

enum { SHORTEST_TOKEN = 16 }; // characters; a shorter one would be too easy to guess

// What a user can be found by. Only a trusted proxy's word finds one by name.
enum credential_kind { CREDENTIAL_NAME, CREDENTIAL_TOKEN, CREDENTIAL_KEY, CREDENTIAL_KIND_COUNT };

struct users {
    struct text_map by_credential[CREDENTIAL_KIND_COUNT]; // of struct user, in users.c
    size_t sound_count;                                   // of those that no mistake shuts out

    // Such as "line 3: ...". They quote nothing from the file, so any client may see them.
    const char **problems;
    size_t problem_count;
};

// The content may be anything. All of the result lives in the arena.
struct users users_parse(struct arena *arena, struct bytes content);

// Gives whether the file has this credential, and if so copies its user into the arena. A user who
// has expired, or is shut out by a mistake, has ROLE_NONE.
bool users_find(const struct users *users, struct arena *arena, enum credential_kind kind,
                const char *credential, struct caller *caller);

// For the start of a server. It fails if the file can't be read, or if mistakes shut everyone out.
enum status users_check(const char *path, struct error *error);

// Whether a section can have this name, and read back as it.
bool user_name_is_valid(struct arena *arena, const char *name);
