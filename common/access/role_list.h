// Reads the two files that give out roles without names or folders: the allow list, for keys, and
// the tokens file. Each line is a role, a key or token, and then any remark. Lines that begin with
// # or ; are comments:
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

// Gives a sentence on each malformed line, which quotes nothing from it.
enum status role_list_problems(struct arena *arena, enum role_list_kind kind, const char *path,
                               const char ***problems, size_t *count, struct error *error);
