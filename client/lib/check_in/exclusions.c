#include "client/lib/check_in/exclusions.h"

#include "common/base/file.h"

#include <fnmatch.h>
#include <string.h>

// A backslash is no escape: whoever types one means a Windows path, and it is read as a slash.
enum { MATCH_FLAGS = FNM_CASEFOLD | FNM_NOESCAPE };

// docs/updating.md lists these too.
// clang-format off
static const char *const clutter[] = {
    // The backups and locks of FreeCAD, SolidWorks and Inventor.
    "*.FCBak", "*.FCStd[0-9]*", "~$*", "Backup of *", "Backup (*) of *", "AutoRecover of *",
    "OldVersions",

    // What many programs call the old copy, or the new one while they write it.
    "*.bak", "*.tmp", "*~",

    // The recycle bins, snapshots and indexes of Windows, Linux, NetApp, Synology and QNAP.
    "$RECYCLE.BIN", "RECYCLER", "System Volume Information", "lost+found", "~snapshot", "~snapsht",
    "#recycle", "#snapshot", "@eaDir", "@Recycle", "@Recently-Snapshot",
};
// clang-format on

static const char *with_forward_slashes(struct arena *arena, const char *pattern)
{
    char *copy = arena_text(arena, text_as_utf8(arena, pattern));
    for (char *at = strchr(copy, '\\'); at; at = strchr(at, '\\'))
        *at = '/';
    return copy;
}

struct exclusions exclusions_of(struct run *run)
{
    struct exclusions exclusions = {.excludes_clutter = !run_has_option(run, "include-clutter")};
    EACH_IN (option, run->options, run->option_count) {
        if (!text_equal(option->key, "exclude"))
            continue;
        const char *pattern = with_forward_slashes(run->arena, option->value);
        if (text_starts_with(pattern, "./"))
            pattern += strlen(".");
        *ARENA_PUSH(run->arena, exclusions.patterns, exclusions.pattern_count) = pattern;
    }
    return exclusions;
}

static bool fits(const char *pattern, const char *text)
{
    return fnmatch(pattern, text, MATCH_FLAGS) == 0;
}

// The pattern does not end in a slash.
static bool path_fits(const char *pattern, const struct excludable *entry)
{
    if (pattern[0] == '/')
        return fits(pattern + 1, entry->relative);
    if (!strchr(pattern, '/'))
        return fits(pattern, path_base(entry->name));

    const char *tail = entry->name;
    while (!fits(pattern, tail)) {
        const char *slash = strchr(tail, '/');
        if (!slash)
            return false;
        tail = slash + 1;
    }
    return true;
}

static bool pattern_matches(const char *pattern, const struct excludable *entry)
{
    if (!text_ends_with(pattern, "/"))
        return path_fits(pattern, entry);
    if (!entry->is_folder)
        return false;

    struct arena arena = {0};
    bool matches = path_fits(arena_slice(&arena, pattern, strlen(pattern) - 1), entry);
    arena_clear(&arena);
    return matches;
}

bool exclusions_match(const struct exclusions *exclusions, const struct excludable *entry)
{
    EACH_IN (pattern, exclusions->patterns, exclusions->pattern_count)
        if (pattern_matches(*pattern, entry))
            return true;

    if (!exclusions->excludes_clutter || entry->is_argument)
        return false;
    EACH_IN (pattern, clutter, COUNT_OF(clutter))
        if (fits(*pattern, path_base(entry->name)))
            return true;
    return false;
}
