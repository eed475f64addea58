#include "client/lib/cad_systems.h"

#include "common/base/file.h"
#include "common/formats/cad/source.h"

#include <assert.h>
#include <string.h>

static const char library_suffix[] = ".json";

// Adds the paths of the feature libraries in a folder.
static enum status add_folder(struct arena *arena, const char *folder, struct cad_systems *systems,
                              struct error *error)
{
    const char **files;
    size_t file_count;
    TRY(folder_list(arena, folder, &files, &file_count, error));
    EACH_IN (file, files, file_count)
        if (text_ends_with(*file, library_suffix))
            *ARENA_PUSH(arena, systems->paths, systems->count) =
                arena_format(arena, "%s/%s", folder, *file);
    return STATUS_OK;
}

enum status cad_systems_list(struct run *run, struct cad_systems *systems, struct error *error)
{
    struct arena *arena = run->arena;
    *systems = (struct cad_systems){0};

    // The user's own folder comes first, so that a file there hides an installed one of its name.
    const char *own_folder = run->akin->settings.systems;
    if (own_folder)
        TRY(add_folder(arena, own_folder, systems, error));
    const char *installed_folder = path_installed(arena, "share/akin/systems");
    if (installed_folder)
        TRY(add_folder(arena, installed_folder, systems, error));

    systems->names = ARENA_ARRAY(arena, const char *, systems->count + 1);
    for (size_t i = 0; i < systems->count; i++) {
        const char *file = path_base(systems->paths[i]);
        systems->names[i] = arena_slice(arena, file, strlen(file) - strlen(library_suffix));
    }
    return STATUS_OK;
}

// The index of the first system of that name, or the count where there is none.
static size_t find_system(const struct cad_systems *systems, const char *name)
{
    size_t index = 0;
    while (index < systems->count && !labels_equal(name, systems->names[index]))
        index++;
    return index;
}

bool cad_systems_have(const struct cad_systems *systems, const char *name)
{
    return find_system(systems, name) < systems->count;
}

enum status cad_systems_read(struct run *run, const struct cad_systems *systems, const char *name,
                             struct system *system, struct error *error)
{
    size_t index = find_system(systems, name);
    if (index == systems->count)
        return FAIL(error, STATUS_NOT_FOUND,
                    "there is no system '%s'; there are %s, and --systems names a folder of more",
                    name, text_choices(run->arena, systems->names));

    const char *path = systems->paths[index];
    struct bytes text;
    enum status status =
        source_read(run->arena, path, SOURCE_OTHER, &run->akin->settings.limits, &text, error);
    if (status == STATUS_OK)
        status = system_parse(run->arena, systems->names[index], text, system, error);
    if (status != STATUS_OK)
        error_blame(error, path);
    return status;
}

enum status cad_systems_fetch_aliases(struct run *run, const char *system, struct alias_list *list,
                                      struct error *error)
{
    TRY(run_call(run, MESSAGE_ALIASES, NULL, list, error));

    size_t kept = 0;
    EACH_IN (alias, list->aliases, list->alias_count) {
        bool is_complete = alias->system && alias->source && alias->target;
        if (is_complete && (!system || labels_equal(alias->system, system)))
            list->aliases[kept++] = *alias;
    }
    list->alias_count = kept;
    return STATUS_OK;
}

enum status cad_systems_store_aliases(struct run *run, const struct alias_list *list,
                                      struct error *error)
{
    assert(!run->akin->read_only);
    TRY(session_connect(run->akin, NEEDS_LIBRARY | NEEDS_LIBRARY_CREATED, error));
    return run_call(run, MESSAGE_SET_ALIASES, list, NULL, error);
}
