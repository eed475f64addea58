// `akin map` says what the features of a design are called in another CAD system, and can write the
// design in that system's terms. The method is in common/formats/design/mapping.h. This file finds
// its inputs, and stores the aliases that it learns.
#include "client/lib/cad_systems.h"
#include "client/lib/operand.h"
#include "client/lib/operation.h"
#include "common/shape/fdag.h"

// The system that knows the most of the design's features, or NULL where none knows any. A feature
// library that can't be read is passed over, since the user has not asked for it.
static const struct system *guess_source_system(struct run *run, const struct cad_systems *systems,
                                                const struct history *history)
{
    const struct system *best = NULL;
    size_t most_known = 0;
    for (size_t i = 0; i < systems->count; i++) {
        struct system *system = ARENA_NEW(run->arena, struct system);
        struct error ignored;
        if (cad_systems_read(run, systems, systems->names[i], system, &ignored) != STATUS_OK)
            continue;

        size_t known = 0;
        EACH_IN (node, history->nodes, history->node_count)
            if (system_find(system, node->type, true))
                known++;
        if (known > most_known) {
            most_known = known;
            best = system;
        }
    }
    return best;
}

// Tells the mapper which system the design comes from: the one of --from-system, or else the one
// that the design names, or else a guess.
static enum status set_source_system(struct run *run, const struct cad_systems *systems,
                                     const struct history *history, struct mapper *mapper,
                                     struct error *error)
{
    const char *given = run_option(run, "from-system");
    const char *stated = given ? given : history->system;
    mapper->from_is_stated = stated != NULL;
    if (!stated) {
        mapper->from = guess_source_system(run, systems, history);
        return STATUS_OK;
    }

    // A design may well come from a system that has no feature library here.
    if (!given && !cad_systems_have(systems, stated)) {
        mapper->from = NULL;
        return STATUS_OK;
    }
    struct system *system = ARENA_NEW(run->arena, struct system);
    mapper->from = system;
    return cad_systems_read(run, systems, stated, system, error);
}

// The nodes of the sub-part that --subpart names. Without it the list stays empty, which means all.
static enum status select_nodes(struct run *run, const struct document *document,
                                struct ids *selected, struct error *error)
{
    if (!run_has_option(run, "subpart"))
        return STATUS_OK;
    uint32_t id = 0;
    TRY(run_option_whole(run, "subpart", &id, error));
    if (document->design_count > 1)
        return FAIL(error, STATUS_USAGE, "--subpart needs one part; pick it as FILE#PRODUCT");

    struct history history = document->designs[0].history;
    fdag_find_subparts(run->arena, &history);
    if (id == 0 || id > history.subpart_count)
        return FAIL(error, STATUS_NOT_FOUND,
                    "there is no sub-part %u; `akin inspect` lists the sub-parts", id);
    *selected = history.subparts[id - 1].nodes;
    return STATUS_OK;
}

// Lists a mapping for each selected feature, and gives the feature its type in the target system.
// Returns the number of features that have none.
static size_t map_design(struct run *run, struct mapper *mapper, struct design *design,
                         struct ids selected)
{
    size_t unmapped_count = 0;
    EACH_IN (node, design->history.nodes, design->history.node_count) {
        if (selected.count && !ids_has(selected, node->id))
            continue;

        struct mapping mapping = map_feature(run->arena, mapper, node);
        mapping.part = design->part;
        run_append(run, "mappings", json_of(&mapping_schema, &mapping));
        if (mapping.attention) {
            const char *note = arena_format(run->arena, "%s: %s", node->name, mapping.attention);
            run_append(run, "attention", json_of_text(note));
        }

        if (mapping.target)
            node->type = mapping.target;
        else
            unmapped_count++;
    }
    design->history.system = mapper->to->name;
    return unmapped_count;
}

static enum status map_document(struct run *run, const struct cad_systems *systems,
                                struct mapper *mapper, struct document *document,
                                struct ids selected, struct error *error)
{
    run_set(run, "to", json_of_text(mapper->to->name));
    run_set(run, "mappings", json_array());
    run_set(run, "attention", json_array());
    run_set(run, "learnt", json_array());

    size_t unmapped_count = 0;
    EACH_IN (design, document->designs, document->design_count) {
        TRY(set_source_system(run, systems, &design->history, mapper, error));
        run_set(run, "from", json_of_text(mapper->from ? mapper->from->name : NULL));
        unmapped_count += map_design(run, mapper, design, selected);
    }
    run_set_count(run, "unmapped", unmapped_count);
    return STATUS_OK;
}

static enum status write_mapped_document(struct run *run, const char *output,
                                         const struct system *target,
                                         const struct document *document, struct ids selected,
                                         struct error *error)
{
    struct document_options options = {
        .level = FULL_DETAIL, .turtle = text_ends_with(output, ".ttl"), .among = selected};
    const char *suffix = options.turtle ? "ttl" : "rdf";
    const char *name = arena_format(run->arena, "%s.%s", target->name, suffix);
    return run_write_file(run, output, name, document_write(run->arena, document, &options), error);
}

// Stores the aliases that were learnt, where the caller wants that and may write.
static enum status store_learnt_aliases(struct run *run, const struct alias_list *learnt,
                                        struct error *error)
{
    if (learnt->alias_count == 0 || run_has_option(run, "no-learn") || run->akin->read_only)
        return STATUS_OK;

    // Only the broker knows that a key is a reader's. A reader may still map.
    enum status status = cad_systems_store_aliases(run, learnt, error);
    if (status == STATUS_DENIED)
        return STATUS_OK;
    TRY(status);

    EACH_IN (alias, learnt->aliases, learnt->alias_count)
        run_append(run, "learnt", json_of(&alias_schema, alias));
    return STATUS_OK;
}

static enum status run_map(struct run *run, struct error *error)
{
    struct cad_systems systems;
    TRY(cad_systems_list(run, &systems, error));
    const char *target_name = run_option(run, "to");
    if (!target_name)
        return FAIL(error, STATUS_USAGE, "map needs --to %s",
                    text_choices(run->arena, systems.names));
    struct system target = {0};
    TRY(cad_systems_read(run, &systems, target_name, &target, error));

    struct document document;
    struct ids selected = {0};
    TRY(operand_resolve_document(run, run->arguments[0], &document, error));
    TRY(select_nodes(run, &document, &selected, error));

    struct mapper mapper = {.to = &target};
    TRY(cad_systems_fetch_aliases(run, target.name, &mapper.known, error));
    TRY(map_document(run, &systems, &mapper, &document, selected, error));

    const char *output = run_option(run, "output");
    if (output)
        TRY(write_mapped_document(run, output, &target, &document, selected, error));
    return store_learnt_aliases(run, &mapper.learnt, error);
}

const struct operation operation_map = {
    .name = "map",
    .usage = "FILE|NAME --to SYSTEM",
    .summary = "Say what a design's features are called in another CAD system",
    .examples = "akin map bracket.FCStd --to solidedge\n"
                "akin map lib/pin.step --subpart 2 --to solidworks -o head.rdf",
    .min_arguments = 1,
    .max_arguments = 1,
    .options =
        {
            {.name = "to",
             .value = "SYSTEM",
             .help = "solidedge, solidworks, freecad, or one of your own"},
            {.name = "from-system",
             .value = "SYSTEM",
             .help = "The design's own, where its document does not say"},
            {.name = "subpart", .value = "ID", .help = "Only that sub-part's features"},
            {.name = "no-learn", .help = "Remember no alias"},
            {.name = "output",
             .value = "OUT",
             .help = "Write the design in the target's terms, as RDF; also -o"},
            UNITS_OPTION,
        },
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .http = {.argument_keys = "part",
             .takes_uploads = true,
             .result_schema = &mapping_schema,
             .result_list = "mappings"},
    .run = run_map,
};
