// The files that belong with another.
#include "common/formats/cad/source.h"

#include "common/base/file.h"
#include "common/formats/cad/entities.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *const sidecar_suffixes[] = {".pmi.json", ".rdf", ".ttl"};

const char *source_sidecar(struct arena *arena, const char *path, enum sidecar which)
{
    char *stem = arena_text(arena, path), *name = stem + (path_base(path) - path);
    for (bool is_version = true; is_version && strchr(name, '.');) {
        char *dot = strrchr(name, '.');
        uint64_t version;
        is_version = text_to_whole(dot + 1, &version);
        *dot = '\0';
    }
    const char *sidecar = arena_format(arena, "%s%s", stem, sidecar_suffixes[which]);
    return file_exists(sidecar) && !text_equal(sidecar, path) ? sidecar : NULL;
}

bool source_is_sidecar(const char *path)
{
    EACH_IN (suffix, sidecar_suffixes, SIDECAR_COUNT)
        if (text_ends_with(path, *suffix))
            return true;
    return false;
}

static void add_references(struct arena *arena, const struct entities *entities,
                           const char *const *names, const char *documents, const char *definitions,
                           struct reference **references, size_t *count)
{
    const struct entity *document, *definition;
    for (size_t d = 0;
         (document = parameter_entity(entities, *documents == '#' && !d ? documents
                                                                        : parameter(documents, d)));
         d++) {
        const char *name = names[document - entities->items];
        for (size_t p = 0;
             name && (definition = parameter_entity(entities, parameter(definitions, p))); p++)
            *ARENA_PUSH(arena, *references, *count) = (struct reference){definition->id, name};
    }
}

size_t step_references(struct arena *arena, const char *text, struct reference **references)
{
    size_t count = 0;
    const char *list;
    *references = NULL;
    if (!strstr(text, "DOCUMENT_FILE"))
        return 0;
    struct entities entities = entities_index(arena, text);
    const char **names = ARENA_ARRAY(arena, const char *, entities.count);
    // A document's own id is its name, unless an assignment gives another.
    EACH_IN (entity, entities.items, entities.count) {
        if ((list = entity_as(entity, "DOCUMENT_FILE", "")) && !names[entity - entities.items])
            names[entity - entities.items] = parameter_text(arena, parameter(list, 0));
        list = entity_as(entity, "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT", "");
        const struct entity *document =
            parameter_entity(&entities, parameter(parameter(list, 3), 0));
        if (document && parameter_text(arena, parameter(list, 0))[0])
            names[document - entities.items] = parameter_text(arena, parameter(list, 0));
    }
    EACH_IN (entity, entities.items, entities.count) {
        if ((list = entity_as(entity, "APPLIED_DOCUMENT_REFERENCE", "")) && parameter(list, 0))
            add_references(arena, &entities, names, parameter(list, 0), parameter(list, 2),
                           references, &count);
        if (parameter(list = entity_as(entity, "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS", ""),
                      4))
            add_references(arena, &entities, names, parameter(list, 4),
                           arena_format(arena, "(#%u)", entity->id), references, &count);
    }
    return count;
}

// The step as the folder spells it.
static const char *spelling(struct arena *arena, const char *folder, const char *step)
{
    const char **names;
    size_t count;
    struct error ignored;
    if (!file_exists(arena_format(arena, "%s/%s", folder, step)) &&
        !folder_exists(arena_format(arena, "%s/%s", folder, step)) &&
        folder_list(arena, folder, &names, &count, &ignored) == STATUS_OK)
        EACH_IN (name, names, count)
            if (strcasecmp(*name, step) == 0)
                return *name;
    return step;
}

static bool lies_inside(const char *folder, const char *path)
{
    char *outer = realpath(folder, NULL), *inner = realpath(path, NULL);
    bool inside = outer && inner && text_starts_with(inner, outer) &&
                  (!outer[1] || inner[strlen(outer)] == '/');
    free(outer);
    free(inner);
    return inside;
}

enum status source_locate(struct arena *arena, const char *folder, const char *from,
                          const char *written, const char **found, struct error *error)
{
    const char **steps, *path = arena_slice(arena, from, (size_t)(path_base(from) - from));
    bool outside = (written[0] && strchr("/\\", written[0])) || strchr(written, ':');
    for (size_t i = 0, count = text_split(arena, written, "/\\", &steps); i < count && !outside;
         i++) {
        if (text_equal(steps[i], "..")) {
            outside = !path[0];
            const char *above = arena_slice(arena, path, outside ? 0 : strlen(path) - 1);
            path = arena_slice(arena, above, (size_t)(path_base(above) - above));
        } else if (!text_equal(steps[i], ".")) {
            path =
                arena_format(arena, "%s%s%s", path,
                             spelling(arena, arena_format(arena, "%s/%s", folder, path), steps[i]),
                             i + 1 < count ? "/" : "");
        }
    }
    const char *whole = arena_format(arena, "%s/%s", folder, path);
    if (!outside && (!file_exists(whole) || folder_exists(whole)))
        return FAIL(error, STATUS_NOT_FOUND,
                    "it refers to %s, which is missing, or a link to outside its folder; put that "
                    "beside it",
                    written);
    if (outside || !lies_inside(folder, whole))
        return FAIL(error, STATUS_INVALID,
                    "it refers to %s, which is outside its folder; put that beside it", written);
    *found = path;
    return STATUS_OK;
}
