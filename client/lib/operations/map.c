// map and aliases.
#include "client/lib/subject.h"
#include "common/base/file.h"
#include "common/formats/cad/source.h"
#include "common/formats/design/mapping.h"
#include "common/shape/fdag.h"

#include <string.h>

struct systems {
    const char **names; // ends with NULL
    const char **paths;
    size_t count;
};

// The user's own folder comes first, so a file there replaces an installed one.
static enum status list_systems(struct run *run, struct systems *systems, struct error *error)
{
    const char *folders[] = {run->akin->settings.systems,
                             path_installed(run->arena, "share/akin/systems")},
               **files;
    size_t count, listed = 0;
    *systems = (struct systems){0};
    EACH_IN (folder, folders, COUNT_OF(folders)) {
        if (!*folder)
            continue;
        TRY(folder_list(run->arena, *folder, &files, &count, error));
        EACH_IN (file, files, count)
            if (text_ends_with(*file, ".json")) {
                *ARENA_PUSH(run->arena, systems->names, listed) =
                    arena_slice(run->arena, *file, strlen(*file) - strlen(".json"));
                *ARENA_PUSH(run->arena, systems->paths, systems->count) =
                    arena_format(run->arena, "%s/%s", *folder, *file);
            }
    }
    *ARENA_PUSH(run->arena, systems->names, listed) = NULL;
    return STATUS_OK;
}

static enum status read_system(struct run *run, const struct systems *systems, const char *name,
                               struct system *system, struct error *error)
{
    struct bytes text;
    for (size_t i = 0; i < systems->count; i++) {
        if (!labels_equal(name, systems->names[i]))
            continue;
        if (source_read(run->arena, systems->paths[i], SOURCE_OTHER, &run->akin->settings.limits,
                        &text, error) == STATUS_OK &&
            system_parse(run->arena, systems->names[i], text, system, error) == STATUS_OK)
            return STATUS_OK;
        error_blame(error, systems->paths[i]);
        return error->code;
    }
    return FAIL(error, STATUS_NOT_FOUND,
                "there is no system '%s'; there are %s, and --systems names a folder of more", name,
                text_choices(run->arena, systems->names));
}

// A document that does not name its system is taken for the one that knows most of its features.
static enum status find_source_system(struct run *run, const struct systems *systems,
                                      const struct history *history, const struct system **found,
                                      struct error *error)
{
    const char *given = run_option(run, "from-system");
    size_t most = 0;
    *found = NULL;
    for (size_t i = 0; i < systems->count; i++) {
        struct system *system = ARENA_NEW(run->arena, struct system);
        bool named = given || (history->system && labels_equal(history->system, systems->names[i]));
        enum status status =
            read_system(run, systems, given ? given : systems->names[i], system, error);
        if (named) {
            *found = system;
            return status;
        }
        size_t known = 0;
        EACH_IN (node, history->nodes,
                 status == STATUS_OK && !history->system ? history->node_count : 0)
            known += system_find(system, node->type, true) != NULL;
        *found = known > most ? system : *found;
        most = known > most ? known : most;
    }
    return STATUS_OK;
}

static enum status fetch_aliases(struct run *run, const char *system, struct alias_list *list,
                                 struct error *error)
{
    TRY(run_call(run, MESSAGE_ALIASES, NULL, list, error));
    size_t kept = 0;
    EACH_IN (alias, list->aliases, list->alias_count)
        if (alias->system && alias->source && alias->target &&
            (!system || labels_equal(alias->system, system)))
            list->aliases[kept++] = *alias;
    list->alias_count = kept;
    return STATUS_OK;
}

// The nodes that --subpart leaves to map, or none for all.
static enum status chosen_nodes(struct run *run, const struct document *document, struct ids *nodes,
                                struct error *error)
{
    uint32_t id = 0;
    struct history history = document->designs[0].history;
    TRY(run_whole(run, "subpart", &id, error));
    if (!run_option(run, "subpart"))
        return STATUS_OK;
    if (document->design_count > 1)
        return FAIL(error, STATUS_USAGE, "--subpart needs one part; pick it as FILE#PRODUCT");
    fdag_find_subparts(run->arena, &history);
    if (id == 0 || id > history.subpart_count)
        return FAIL(error, STATUS_NOT_FOUND,
                    "there is no sub-part %u; `akin inspect` lists the sub-parts", id);
    *nodes = history.subparts[id - 1].nodes;
    return STATUS_OK;
}

// Also turns the design into the target's terms.
static void map_design(struct run *run, struct mapper *mapper, struct design *design,
                       struct ids chosen, json_int_t *unmapped)
{
    EACH_IN (node, design->history.nodes, design->history.node_count) {
        if (chosen.count && !ids_has(chosen, node->id))
            continue;
        struct mapping mapping = map_feature(run->arena, mapper, node);
        mapping.part = design->part;
        run_append(run, "mappings", json_of(&mapping_schema, &mapping));
        if (mapping.attention)
            run_append(
                run, "attention",
                json_of_text(arena_format(run->arena, "%s: %s", node->name, mapping.attention)));
        node->type = mapping.target ? mapping.target : node->type;
        *unmapped += !mapping.target;
    }
    design->history.system = mapper->to->name;
}

static enum status learn(struct run *run, const struct alias_list *learnt, struct error *error)
{
    if (!learnt->alias_count || run_option(run, "no-learn") || run->akin->read_only)
        return STATUS_OK;
    TRY(session_connect(run->akin, NEEDS_LIBRARY | NEEDS_TO_WRITE, error));
    enum status status = run_call(run, MESSAGE_SET_ALIASES, learnt, NULL, error);
    // A reader's key may map, but not teach.
    if (status == STATUS_DENIED)
        return STATUS_OK;
    EACH_IN (alias, learnt->aliases, learnt->alias_count)
        run_append(run, "learnt", json_of(&alias_schema, alias));
    return status;
}

static enum status map(struct run *run, struct error *error)
{
    const char *to = run_option(run, "to"), *output = run_option(run, "output");
    struct systems systems;
    struct system target = {0};
    struct document document;
    struct mapper mapper = {.to = &target};
    struct ids chosen = {0};
    json_int_t unmapped = 0;
    TRY(list_systems(run, &systems, error));
    if (!to)
        return FAIL(error, STATUS_USAGE, "map needs --to %s",
                    text_choices(run->arena, systems.names));
    TRY(read_system(run, &systems, to, &target, error));
    TRY(document_find(run, run->arguments[0], &document, error));
    TRY(chosen_nodes(run, &document, &chosen, error));
    TRY(fetch_aliases(run, target.name, &mapper.known, error));
    json_object_update_new(run->result,
                           json_pack("{so s[] s[] s[]}", "to", json_of_text(target.name),
                                     "mappings", "attention", "learnt"));
    EACH_IN (design, document.designs, document.design_count) {
        TRY(find_source_system(run, &systems, &design->history, &mapper.from, error));
        mapper.from_is_stated = design->history.system || run_option(run, "from-system");
        json_object_set_new(run->result, "from",
                            json_of_text(mapper.from ? mapper.from->name : NULL));
        map_design(run, &mapper, design, chosen, &unmapped);
    }
    json_object_set_new(run->result, "unmapped", json_integer(unmapped));
    if (output)
        TRY(run_deliver(
            run, output,
            arena_format(run->arena, "%s.%s", target.name,
                         text_ends_with(output, ".ttl") ? "ttl" : "rdf"),
            document_write(run->arena, &document,
                           &(struct document_options){.level = 3,
                                                      .turtle = text_ends_with(output, ".ttl"),
                                                      .among = chosen}),
            error));
    return learn(run, &mapper.learnt, error);
}

const struct operation operation_map = {
    .name = "map",
    .arguments = "FILE|NAME --to SYSTEM",
    .summary = "Say what a design's features are called in another CAD system",
    .examples = "akin map bracket.FCStd --to solidedge\n"
                "akin map lib/pin.step --subpart 2 --to solidworks -o head.rdf",
    .least = 1,
    .most = 1,
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .run = map,
    .keys = "part",
    .options = {{"to", "SYSTEM", "solidedge, solidworks, freecad, or one of your own"},
                {"from-system", "SYSTEM", "The design's own, where its document does not say"},
                {"subpart", "ID", "Only that sub-part's features"},
                {"no-learn", NULL, "Remember no alias"},
                {"output", "OUT", "Write the design in the target's terms, as RDF; also -o"}},
};

static enum status change_alias(struct run *run, const struct systems *systems,
                                const struct alias_list *known, struct error *error)
{
    struct system system;
    struct alias alias = {.source = run->arguments[1]};
    bool forgets = run_option(run, "forget");
    if (run->argument_count != (forgets ? 2 : 3))
        return FAIL(
            error, STATUS_USAGE,
            "usage: akin aliases SYSTEM SOURCE TARGET, or akin aliases SYSTEM SOURCE --forget");
    if (run->akin->read_only)
        return FAIL(error, STATUS_DENIED, "a reader may not change aliases");
    TRY(read_system(run, systems, run->arguments[0], &system, error));
    const struct system_feature *target =
        forgets ? NULL : system_find(&system, run->arguments[2], true);
    bool exists = target;
    EACH_IN (other, known->aliases, forgets ? known->alias_count : 0)
        exists |= labels_equal(other->source, alias.source);
    if (!exists)
        return forgets ? FAIL(error, STATUS_NOT_FOUND, "%s has no alias for %s", system.name,
                              alias.source)
                       : FAIL(error, STATUS_NOT_FOUND, "%s has no feature %s", system.name,
                              run->arguments[2]);
    alias.system = system.name;
    alias.target = target ? target->name : NULL;
    TRY(session_connect(run->akin, NEEDS_LIBRARY | NEEDS_TO_WRITE, error));
    return run_call(run, MESSAGE_SET_ALIASES, &(struct alias_list){&alias, 1}, NULL, error);
}

static enum status aliases(struct run *run, struct error *error)
{
    const char *name = run->argument_count ? run->arguments[0] : NULL;
    struct systems systems;
    struct alias_list list;
    TRY(list_systems(run, &systems, error));
    if (name)
        TRY(read_system(run, &systems, name, &(struct system){0}, error));
    TRY(fetch_aliases(run, name, &list, error));
    if (run->argument_count > 1 || run_option(run, "forget")) {
        TRY(change_alias(run, &systems, &list, error));
        TRY(fetch_aliases(run, name, &list, error));
    }
    json_object_update_new(run->result, json_of(&alias_list_schema, &list));
    for (size_t i = 0; i < systems.count; i++)
        run_append(run, "systems", json_of_text(systems.names[i]));
    return STATUS_OK;
}

const struct operation operation_aliases = {
    .name = "aliases",
    .arguments = "[SYSTEM [SOURCE [TARGET]]]",
    .summary = "List, correct or forget what `map` has learnt",
    .examples = "akin aliases\n"
                "akin aliases solidedge Extrude Protrusion\n"
                "akin aliases solidedge Extrude --forget",
    .most = 3,
    .needs = NEEDS_LIBRARY,
    .run = aliases,
    .keys = "system source target",
    .options = {{"forget", NULL, "Take the alias away"}},
};
