#include "common/formats/cad/sidecars.h"

#include "common/base/file.h"
#include "common/formats/cad/file_head.h"
#include "common/unicode/fold.h"

#include <assert.h>
#include <string.h>
#include <strings.h>

static const char *const suffixes[SIDECAR_COUNT] = {
    [SIDECAR_PROCESS] = ".pmi.json",
    [SIDECAR_RDF] = ".rdf",
    [SIDECAR_TURTLE] = ".ttl",
};

// The names of a folder's sidecars.
struct folder {
    struct text_map by_name;
    struct text_map by_folded_name;
    struct text_map owners; // the names and stems of all its other files
};

// The name without its suffix, and without the version numbers that Creo and others put after that.
static char *stem_of(struct arena *arena, const char *name)
{
    char *stem = arena_text(arena, name);
    for (char *dot = strrchr(stem, '.'); dot; dot = strrchr(stem, '.')) {
        *dot = '\0';
        uint64_t version;
        if (!text_to_whole(dot + 1, &version))
            break;
    }
    return stem;
}

bool source_is_sidecar(const char *path)
{
    size_t length = strlen(path);
    EACH_IN (suffix, suffixes, SIDECAR_COUNT)
        if (length >= strlen(*suffix) && strcasecmp(path + length - strlen(*suffix), *suffix) == 0)
            return true;
    return false;
}

// It gives NULL for a folder that may be entered but not listed.
static struct folder *list_folder(struct arena *arena, const char *path)
{
    const char **names;
    size_t count;
    struct error ignored;
    if (folder_list(arena, path, &names, &count, &ignored) != STATUS_OK)
        return NULL;

    struct folder *folder = ARENA_NEW(arena, struct folder);
    EACH_IN (name, names, count) {
        if (source_is_sidecar(*name)) {
            text_map_set(arena, &folder->by_name, *name, name);
            text_map_set(arena, &folder->by_folded_name, text_folded(arena, *name), name);
        }
    }
    for (size_t i = 0; folder->by_name.count > 0 && i < count; i++) {
        if (!source_is_sidecar(names[i])) {
            text_map_set(arena, &folder->owners, names[i], &names[i]);
            text_map_set(arena, &folder->owners, stem_of(arena, names[i]), &names[i]);
        }
    }
    return folder;
}

static const struct folder *folder_of(struct sidecar_finder *finder, const char *file)
{
    const char *path = path_parent(finder->arena, file);
    struct folder *folder = text_map_get(&finder->folders, path);
    if (!folder && (folder = list_folder(finder->arena, path)))
        text_map_set(finder->arena, &finder->folders, path, folder);
    return folder;
}

// The name of the sidecar that is `start` with the suffix, in any case; or NULL.
static const char *find_name(struct arena *arena, const struct folder *folder, const char *start,
                             const char *suffix)
{
    const char *wanted = arena_format(arena, "%s%s", start, suffix);
    if (text_map_get(&folder->by_name, wanted))
        return wanted;
    const char *const *found = text_map_get(&folder->by_folded_name, text_folded(arena, wanted));
    if (!found)
        return NULL;

    // Where a folder has both Plate.step and plate.step, plate.pmi.json is for the second alone.
    const char *its_start = arena_slice(arena, *found, strlen(*found) - strlen(suffix));
    bool is_for_another = !text_equal(its_start, start) && text_map_get(&folder->owners, its_start);
    return is_for_another ? NULL : *found;
}

const char *sidecar_find(struct sidecar_finder *finder, const char *path, enum sidecar which)
{
    assert(which < SIDECAR_COUNT);
    struct arena *arena = finder->arena;
    const struct folder *folder = folder_of(finder, path);
    if (source_is_sidecar(path) || (folder && folder->by_name.count == 0))
        return NULL;

    // A mesh often lies beside its solid, whose sidecar numbers other faces. So its own sidecar has
    // to have its whole name.
    const char *file = path_base(path);
    const char *starts[] = {file, stem_of(arena, file)};
    EACH_IN (start, starts, path_has_mesh_suffix(path) ? 1 : COUNT_OF(starts)) {
        const char *name = folder ? find_name(arena, folder, *start, suffixes[which])
                                  : arena_format(arena, "%s%s", *start, suffixes[which]);
        if (!name)
            continue;
        const char *sidecar = arena_format(arena, "%.*s%s", (int)(file - path), path, name);
        if (file_exists(sidecar))
            return sidecar;
    }
    return NULL;
}
