// Turns the path that an assembly writes into the path of a file in its folder.
//
// The text comes from a user's file, and could name any file of the machine. So it is followed one
// name at a time, and where it ends is checked again with all symbolic links resolved.
#include "common/formats/cad/source.h"

#include "common/base/file.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char separators[] = "/\\";

// Whether it starts at a root, or has the colon of a drive or a URL.
static bool is_absolute(const char *written)
{
    return strspn(written, separators) > 0 || strchr(written, ':');
}

// The path up to and with its last slash: "a/" for "a/b", and "" for "b".
static const char *folder_of(struct arena *arena, const char *path)
{
    return arena_slice(arena, path, (size_t)(path_base(path) - path));
}

// The name as the folder spells it. That may differ in case, if nothing has the exact name.
static const char *spelling_in(struct arena *arena, const char *folder, const char *name)
{
    const char *exact = arena_format(arena, "%s/%s", folder, name);
    if (file_exists(exact) || folder_exists(exact))
        return name;

    const char **entries;
    size_t count;
    struct error ignored;
    if (folder_list(arena, folder, &entries, &count, &ignored) != STATUS_OK)
        return name;
    EACH_IN (entry, entries, count)
        if (strcasecmp(*entry, name) == 0)
            return *entry;
    return name;
}

// Follows a written path from the folder of the file `from`. It gives the path that this leads to
// within the top folder, or NULL if it leaves that.
static const char *follow(struct arena *arena, const char *top, const char *from,
                          const char *written)
{
    if (is_absolute(written))
        return NULL;

    const char **names;
    size_t count = text_split(arena, written, separators, &names);

    // Until the last name has been added, the path is empty or ends with a slash.
    const char *path = folder_of(arena, from);
    for (size_t i = 0; i < count; i++) {
        if (text_equal(names[i], "..")) {
            if (!path[0])
                return NULL;
            path = folder_of(arena, arena_slice(arena, path, strlen(path) - 1));
        } else if (!text_equal(names[i], ".")) {
            const char *name =
                spelling_in(arena, arena_format(arena, "%s/%s", top, path), names[i]);
            bool is_last = i + 1 == count;
            path = arena_format(arena, "%s%s%s", path, name, is_last ? "" : "/");
        }
    }
    return path;
}

// Whether the file is in or below the folder, once the symbolic links of both are resolved.
static bool lies_inside(const char *folder, const char *file)
{
    char *outer = realpath(folder, NULL);
    char *inner = realpath(file, NULL);
    bool inside = outer && inner && text_starts_with(inner, outer) &&
                  (text_equal(outer, "/") || inner[strlen(outer)] == '/');
    free(outer);
    free(inner);
    return inside;
}

static enum status refuse_outside(const char *written, struct error *error)
{
    return FAIL(error, STATUS_INVALID,
                "it refers to %s, which is outside its folder; put that beside it", written);
}

enum status source_locate(struct arena *arena, const char *folder, const char *from,
                          const char *written, const char **found, struct error *error)
{
    const char *path = follow(arena, folder, from, written);
    if (!path)
        return refuse_outside(written, error);

    const char *whole = arena_format(arena, "%s/%s", folder, path);
    if (!file_exists(whole) || folder_exists(whole))
        return FAIL(error, STATUS_NOT_FOUND,
                    "it refers to %s, which is missing, or a link to outside its folder; put that "
                    "beside it",
                    written);
    if (!lies_inside(folder, whole))
        return refuse_outside(written, error);

    *found = path;
    return STATUS_OK;
}
