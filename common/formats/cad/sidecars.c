// Finds the sidecars of a CAD file by its name.
#include "common/formats/cad/source.h"

#include "common/base/file.h"

#include <assert.h>
#include <string.h>

static const char *const suffixes[SIDECAR_COUNT] = {
    [SIDECAR_PROCESS] = ".pmi.json",
    [SIDECAR_RDF] = ".rdf",
    [SIDECAR_TURTLE] = ".ttl",
};

// The path without its suffix, and without the version numbers that Creo and others put after that.
static const char *stem_of(struct arena *arena, const char *path)
{
    char *stem = arena_text(arena, path);
    char *name = stem + (path_base(path) - path);

    for (char *dot = strrchr(name, '.'); dot; dot = strrchr(name, '.')) {
        *dot = '\0';
        uint64_t version;
        if (!text_to_whole(dot + 1, &version))
            break;
    }
    return stem;
}

const char *source_sidecar(struct arena *arena, const char *path, enum sidecar which)
{
    assert(which < SIDECAR_COUNT);
    const char *sidecar = arena_format(arena, "%s%s", stem_of(arena, path), suffixes[which]);
    if (!file_exists(sidecar) || text_equal(sidecar, path))
        return NULL;
    return sidecar;
}

bool source_is_sidecar(const char *path)
{
    EACH_IN (suffix, suffixes, SIDECAR_COUNT)
        if (text_ends_with(path, *suffix))
            return true;
    return false;
}
