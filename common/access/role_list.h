// Reads the two files that give out roles: the allow list, for keys, and the tokens file. Each line
// is a role, a key or token, and then any remark. Lines that begin with # or ; are comments:
//
//     # The planning office
//     reader 77d01c5e9ab2f4380c6e the planner's laptop
//
// A malformed line is skipped, so that it costs only the one whom it was meant to admit.
#pragma once

#include "common/access/roles.h"
#include "common/base/hash.h"

enum role_list_kind { ROLE_LIST_OF_KEYS, ROLE_LIST_OF_TOKENS };

// Gives the role of a public key in Z85, or of a token. It is ROLE_NONE for one that is not listed,
// and where the file can't be read. Where it is listed twice, the later line counts. Each call
// reads the file anew, so that a change to it counts at once.
enum status role_list_find(enum role_list_kind kind, const char *path, const char *credential,
                           enum role *role, struct error *error);

// For the start of a server. It fails if the file can't be read, or if all its lines are malformed.
enum status role_list_check(enum role_list_kind kind, const char *path, struct error *error);

// Sentences on what is wrong with the files. They quote nothing from them and give no path, so any
// client may see them.
struct role_list_problems {
    const char **items;
    size_t count;
};

// Either path may be NULL.
struct role_list_problems role_list_problems(struct arena *arena, const char *keys_path,
                                             const char *tokens_path);

// Lets a server report each state of its files once. Zeroed, it is ready.
struct role_list_watch {
    double next_look_at;
    uint64_t problems_hash;
};

// Gives the problems if they differ from those that it found last, and otherwise none. It may be
// called at any rate, and reads the files only now and then.
struct role_list_problems role_list_new_problems(struct role_list_watch *watch, struct arena *arena,
                                                 const char *keys_path, const char *tokens_path);
