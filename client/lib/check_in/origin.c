#include "client/lib/check_in/origin.h"

#include "common/base/file.h"

#include <limits.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// Bytes, for the texts of one user's entry in the password database.
enum { USER_ENTRY_BYTES = 4096 };

struct host_name {
    char text[HOST_NAME_MAX + 1];
};

static struct host_name host_name(void)
{
    struct host_name name = {0};
    gethostname(name.text, sizeof name.text - 1);
    return name;
}

const char *origin_login_name(struct arena *arena)
{
    struct passwd entry;
    struct passwd *found = NULL;
    char texts[USER_ENTRY_BYTES];
    getpwuid_r(geteuid(), &entry, texts, sizeof texts, &found);
    return found ? text_as_utf8(arena, arena_text(arena, found->pw_name)) : NULL;
}

const char *origin_user(struct run *run)
{
    return run->akin->remote ? NULL : origin_login_name(run->arena);
}

const char *origin_of_folder(struct run *run, const char *folder)
{
    char *real = run->akin->remote ? NULL : realpath(folder, NULL);
    if (!real)
        return NULL;
    const char *slash = text_ends_with(real, "/") ? "" : "/";
    const char *origin = arena_format(run->arena, "%s:%s%s", host_name().text, real, slash);
    free(real);
    return text_as_utf8(run->arena, origin);
}

const char *origin_below(struct arena *arena, const char *folder_origin, const char *path)
{
    if (!folder_origin)
        return NULL;
    return text_as_utf8(arena, arena_format(arena, "%s%s", folder_origin, path));
}

const char *origin_beside(struct arena *arena, const char *file_origin, const char *path)
{
    if (!file_origin)
        return NULL;
    size_t length = (size_t)(path_base(file_origin) - file_origin);
    return origin_below(arena, arena_slice(arena, file_origin, length), path);
}

const char *origin_local_path(const char *origin)
{
    struct host_name host = host_name();
    size_t length = strlen(host.text);
    if (!origin || !text_starts_with(origin, host.text) || origin[length] != ':')
        return NULL;
    return origin + length + 1;
}
