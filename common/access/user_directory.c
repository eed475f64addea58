#include "common/access/user_directory.h"

#include "common/base/clock.h"
#include "common/base/file.h"
#include "common/base/file_stamp.h"
#include "common/base/memory.h"

#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

// The seconds for which a file has to stay as it is, to count as written. Half of a file could have
// a user without their folders. It is also more than a tick of the clock that files are dated by,
// so a later change is sure to have another stamp.
static const double settling_time = 0.015;

enum { MOST_TRIES_TO_READ = 5 };

struct user_directory {
    const char *path;
    pthread_mutex_t lock; // guards all that follows
    uint64_t stamp;       // of the file, when it was read
    struct arena arena;
    struct users users;
};

// It leaves the users as they were if the file can't be read, or changes meanwhile.
static void try_to_read(struct user_directory *directory, uint64_t stamp)
{
    struct arena arena = {0};
    struct bytes content;
    struct error ignored;
    bool is_read = access(directory->path, R_OK) == 0;
    if (is_read) {
        clock_sleep(settling_time);
        is_read = file_read(&arena, directory->path, &content, &ignored) == STATUS_OK;
    }
    if (!is_read || file_stamp(directory->path) != stamp) {
        arena_clear(&arena);
        return;
    }

    arena_clear(&directory->arena);
    directory->arena = arena;
    directory->users = users_parse(&directory->arena, content);
    directory->stamp = stamp;
}

// Gives whether the users are now those of the file.
static bool refresh(struct user_directory *directory)
{
    for (int tries = 0; tries < MOST_TRIES_TO_READ; tries++) {
        uint64_t stamp = file_stamp(directory->path);
        if (stamp == 0)
            return false;
        if (stamp == directory->stamp)
            return true;
        try_to_read(directory, stamp);
    }
    return false;
}

enum status user_directory_new(const char *path, struct user_directory **directory,
                               struct error *error)
{
    TRY(users_check(path, error));
    *directory = NEW(struct user_directory);
    (*directory)->path = path;
    pthread_mutex_init(&(*directory)->lock, NULL);
    refresh(*directory);
    return STATUS_OK;
}

void user_directory_destroy(struct user_directory *directory)
{
    if (!directory)
        return;
    pthread_mutex_destroy(&directory->lock);
    arena_clear(&directory->arena);
    free(directory);
}

bool user_directory_find(struct user_directory *directory, struct arena *arena,
                         enum credential_kind kind, const char *credential, struct caller *caller)
{
    if (!directory)
        return false;

    pthread_mutex_lock(&directory->lock);
    bool is_current = refresh(directory);
    bool is_found = users_find(&directory->users, arena, kind, credential, caller);
    pthread_mutex_unlock(&directory->lock);
    if (is_found && !is_current)
        caller->role = ROLE_NONE;
    return is_found;
}
