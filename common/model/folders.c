#include "common/model/folders.h"

#include "common/base/file.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static int compare_texts(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

// Sorts the prefixes, which puts each folder just before those in it, and leaves those out.
static void tidy(struct folders *folders)
{
    if (folders->count == 0)
        return;
    qsort(folders->prefixes, folders->count, sizeof *folders->prefixes, compare_texts);
    size_t kept = 1;
    for (size_t i = 1; i < folders->count; i++)
        if (!text_starts_with(folders->prefixes[i], folders->prefixes[kept - 1]))
            folders->prefixes[kept++] = folders->prefixes[i];
    folders->count = kept;
}

bool folders_make(struct arena *arena, const char *const *names, size_t count,
                  struct folders *folders)
{
    struct folders made = {.prefixes = ARENA_ARRAY(arena, const char *, count), .count = count};
    for (size_t i = 0; i < count; i++) {
        const char *name = names[i];
        if (text_ends_with(name, "/"))
            name = arena_slice(arena, name, strlen(name) - strlen("/"));
        if (!path_stays_inside(name) || !text_is_utf8(name))
            return false;
        made.prefixes[i] = arena_format(arena, "%s/", name);
    }
    tidy(&made);
    *folders = made;
    return true;
}

bool folders_hold(struct folders folders, const char *name)
{
    if (folders_are_all(folders))
        return true;
    EACH_IN (prefix, folders.prefixes, folders.count)
        if (name && text_starts_with(name, *prefix))
            return true;
    return false;
}

static void add_those_inside(struct arena *arena, struct folders inner, struct folders outer,
                             struct folders *found)
{
    EACH_IN (prefix, inner.prefixes, inner.count)
        if (folders_hold(outer, *prefix))
            *ARENA_PUSH(arena, found->prefixes, found->count) = *prefix;
}

bool folders_intersect(struct arena *arena, struct folders a, struct folders b,
                       struct folders *both)
{
    struct folders found = {0};
    add_those_inside(arena, a, b, &found);
    add_those_inside(arena, b, a, &found);
    if (found.count == 0 && !(folders_are_all(a) && folders_are_all(b)))
        return false;
    tidy(&found);
    *both = found;
    return true;
}

const char *folders_name(struct arena *arena, struct folders folders, size_t index)
{
    assert(index < folders.count);
    const char *prefix = folders.prefixes[index];
    return arena_slice(arena, prefix, strlen(prefix) - strlen("/"));
}

const char *folders_text(struct arena *arena, struct folders folders)
{
    struct buffer text = {0};
    for (size_t i = 0; i < folders.count; i++)
        buffer_format(&text, "%s%s", i > 0 ? ", " : "", folders_name(arena, folders, i));
    return (const char *)buffer_finish(&text, arena).data;
}
