// Who checks a file in, and from where. The library notes the first with each revision. The second
// is the file's *origin*, "HOST:/ABSOLUTE/PATH", by which `watch` knows the files that are its own.
#pragma once

#include "client/lib/run.h"

// The name that this program's user has logged in with, or NULL. A broker that knows its callers by
// their keys goes by those instead.
const char *origin_login_name(struct arena *arena);

// The same, but NULL for a remote caller, who is someone else.
const char *origin_user(struct run *run);

// What the origins of the files in this folder start with, which ends in a slash. Symbolic links on
// the way to the folder make no difference. It is NULL for a remote caller's uploads, and where the
// folder is missing.
const char *origin_of_folder(struct run *run, const char *folder);

// The origin of the file at the path below that folder. It is NULL if the folder's is.
const char *origin_below(struct arena *arena, const char *folder_origin, const char *path);

// The origin of the file at the path from another file's folder. It is NULL if the other's is.
const char *origin_beside(struct arena *arena, const char *file_origin, const char *path);

// The path of an origin if that is on this machine, and otherwise NULL.
const char *origin_local_path(const char *origin);
