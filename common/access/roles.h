// What a client or a worker may do. Each message and each operation names the rights that it needs,
// and each role is a set of rights. users.h and role_list.h read who has which role.
#pragma once

#include "common/base/error.h"

// Each right is one bit, so that a set of rights is their bitwise or.
enum right {
    RIGHT_CONNECT =
        1 << 0,            // to see the status, to upload, and to fetch what its other rights allow
    RIGHT_SEARCH = 1 << 1, // to find parts, and to see their facts and pictures
    RIGHT_DOWNLOAD = 1 << 2, // to get sources, STEP and backups
    RIGHT_CHANGE = 1 << 3,   // to check files in, and to edit, move and remove them
    RIGHT_MAINTAIN = 1 << 4, // to change what belongs to no folder; only those with all folders may
    RIGHT_AUDIT = 1 << 5,    // to read the audit log
    RIGHT_WORK = 1 << 6,     // to hold shards and extract files, and be trusted for the answers
};

enum role {
    ROLE_NONE,
    ROLE_SEARCHER,
    ROLE_READER,
    ROLE_WRITER,
    ROLE_ADMIN,
    ROLE_WORKER,
    ROLE_ANY, // of a connection that no key was asked of, which may be a worker's or an admin's
};

unsigned role_rights(enum role role);

// The one of two roles that has no right which the other lacks, or else ROLE_NONE.
enum role role_lesser(enum role a, enum role b);

// Gives the word for a role. For ROLE_NONE that is "", and ROLE_ANY passes for an admin.
const char *role_name(enum role role);

// Gives the role that a word names, or ROLE_NONE.
enum role role_from_name(const char *name);

// Whether the users' file can give it.
bool role_is_for_users(enum role role);
#define ROLES_FOR_USERS "searcher, reader, writer or admin"
