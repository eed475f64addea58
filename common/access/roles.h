// What a client or a worker may do. role_list.h reads the files that say who has which role.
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
