// The file that --tokens names, which says who may use the HTTP API. Each line gives a role and a
// secret token, and a line that starts with # is a comment:
//
//     writer 3f9c0a7be41d52c86a10
//     reader 77d01c5e9ab2f4380c6e
//
// Each call reads the file anew, so that a token can be added or revoked while a server runs.
#pragma once

#include "common/access/roles.h"

// Finds the role of a token: ROLE_READER, ROLE_WRITER, or ROLE_NONE where the file lacks it. Where
// the file has it twice, the later line counts. A file with one malformed line admits nobody.
enum status tokens_find_role(const char *path, const char *token, enum role *role,
                             struct error *error);

// Checks that the file can be read and is well formed.
enum status tokens_check_file(const char *path, struct error *error);
