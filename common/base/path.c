// The functions of file.h that take paths apart, and that find akin's installed files.
#include "common/base/file.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// How many folders above a program or library the prefix of its installation may lie. The deepest
// is lib/x86_64-linux-gnu/libakin.so.
enum { MOST_LEVELS_TO_PREFIX = 3 };

const char *path_base(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_parent(struct arena *arena, const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!slash)
        return ".";
    if (slash == path)
        return "/";
    return arena_slice(arena, path, (size_t)(slash - path));
}

bool path_stays_inside(const char *path)
{
    const char *component = path;
    while (true) {
        size_t length = strcspn(component, "/");
        bool is_only_dots = strspn(component, ".") >= length;
        if (is_only_dots && length <= strlen(".."))
            return false;
        if (component[length] == '\0')
            return true;
        component += length + 1;
    }
}

// Looks for a relative path in each of the folders above a program or library.
static const char *find_above(struct arena *arena, const char *binary, const char *relative)
{
    char resolved[PATH_MAX];
    if (!binary || binary[0] != '/' || !realpath(binary, resolved))
        return NULL;

    const char *folder = resolved;
    for (int level = 0; level < MOST_LEVELS_TO_PREFIX; level++) {
        folder = path_parent(arena, folder);
        const char *path = arena_format(arena, "%s/%s", folder, relative);
        if (access(path, F_OK) == 0)
            return path;
    }
    return NULL;
}

const char *path_installed(struct arena *arena, const char *relative)
{
    // The address of any of our own data tells which file this code was loaded from. That matters
    // where libakin runs inside a program that is installed elsewhere, such as Python.
    Dl_info loaded = {0};
    dladdr(status_names, &loaded);
    const char *path = find_above(arena, loaded.dli_fname, relative);
    if (path)
        return path;
    return find_above(arena, "/proc/self/exe", relative);
}
