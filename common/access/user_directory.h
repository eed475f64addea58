// The users' file, as a running server sees it. Each lookup checks whether the file has changed,
// and only then reads it again. So a change counts from the next request on, on any connection.
//
// Any number of threads may use a directory at once.
#pragma once

#include "common/access/users.h"

struct user_directory;

// The path must outlast it. It fails as users_check does.
enum status user_directory_new(const char *path, struct user_directory **directory,
                               struct error *error);

// It takes NULL too.
void user_directory_destroy(struct user_directory *directory);

// As users_find. A directory that is NULL has nobody, and nor has one whose file can't be read. The
// users that it had before are then still found, but shut out.
bool user_directory_find(struct user_directory *directory, struct arena *arena,
                         enum credential_kind kind, const char *credential, struct caller *caller);
