// What a connection to a broker may do, and the allow list that gives each public key its role.
//
// The allow list is a text file. Each line is a role, a key and then any remark. Empty lines and
// those that begin with # are skipped:
//
//     # The planning office
//     reader <40 characters of Z85> the planner's laptop
#pragma once

#include "common/base/error.h"

// Each role is one bit, so that a set of roles is their bitwise or.
enum role {
    ROLE_NONE = 0,
    ROLE_READER = 1 << 0, // It searches, inspects and exports, and may upload query files.
    ROLE_WRITER = 1 << 1, // It does all that a reader does, and changes the library.
    ROLE_WORKER = 1 << 2, // It holds shards and extracts files, and is trusted for its answers.
    ROLE_ANY = ROLE_READER | ROLE_WRITER | ROLE_WORKER,
};

// Gives the word for a single role, as the allow list has it. For ROLE_NONE that is "".
const char *role_name(enum role role);

// Gives the role that a word names, or ROLE_NONE.
enum role role_from_name(const char *name);

// Reads the allow list, and gives the role of a public key in Z85. Where the key is listed twice,
// the later line counts. The role is ROLE_NONE for a key that is not listed, and after any failure:
// a list with one malformed line admits nobody.
enum status allow_list_find(const char *path, const char *key, enum role *role,
                            struct error *error);

// Checks that the allow list can be read and that all its lines are well formed.
enum status allow_list_check(const char *path, struct error *error);
