// `akin aliases` lists the aliases that `map` uses, and lets a user correct or forget one.
#include "client/lib/cad_systems.h"
#include "client/lib/operation.h"

// The places of the arguments, each of which is optional.
enum { SYSTEM_ARGUMENT, SOURCE_ARGUMENT, TARGET_ARGUMENT };

static bool has_argument(const struct run *run, size_t place)
{
    return place < run->argument_count;
}

static enum status store_alias(struct run *run, struct alias alias, struct error *error)
{
    struct alias_list list = {.aliases = &alias, .alias_count = 1};
    return cad_systems_store_aliases(run, &list, error);
}

static enum status set_alias(struct run *run, const struct system *system, const char *source,
                             const char *target_name, struct error *error)
{
    const struct system_feature *target = system_find(system, target_name, true);
    if (!target)
        return FAIL(error, STATUS_NOT_FOUND, "%s has no feature %s", system->name, target_name);

    struct alias alias = {.system = system->name, .source = source, .target = target->name};
    return store_alias(run, alias, error);
}

static bool has_alias_for(const struct alias_list *list, const char *source)
{
    EACH_IN (alias, list->aliases, list->alias_count)
        if (labels_equal(alias->source, source))
            return true;
    return false;
}

static enum status forget_alias(struct run *run, const struct system *system, const char *source,
                                const struct alias_list *known, struct error *error)
{
    if (!has_alias_for(known, source))
        return FAIL(error, STATUS_NOT_FOUND, "%s has no alias for %s", system->name, source);

    struct alias alias = {.system = system->name, .source = source, .target = NULL};
    return store_alias(run, alias, error);
}

// `known` are the aliases that the system has now.
static enum status change_alias(struct run *run, const struct system *system,
                                const struct alias_list *known, struct error *error)
{
    // A change needs a source, and either a target or --forget.
    bool forgets = run_has_option(run, "forget");
    if (!has_argument(run, SOURCE_ARGUMENT) || has_argument(run, TARGET_ARGUMENT) == forgets)
        return FAIL(
            error, STATUS_USAGE,
            "usage: akin aliases SYSTEM SOURCE TARGET, or akin aliases SYSTEM SOURCE --forget");
    if (run->akin->read_only) {
        run_call(run, MESSAGE_REFUSAL, &(struct refusal){.operation = "aliases"}, NULL, error);
        return FAIL(error, STATUS_DENIED,
                    "aliases are changed with POST, by a writer who has all folders");
    }

    const char *source = run->arguments[SOURCE_ARGUMENT];
    if (forgets)
        return forget_alias(run, system, source, known, error);
    return set_alias(run, system, source, run->arguments[TARGET_ARGUMENT], error);
}

static enum status run_aliases(struct run *run, struct error *error)
{
    struct cad_systems systems;
    TRY(cad_systems_list(run, &systems, error));

    const char *system_name = NULL;
    struct system system = {0};
    if (has_argument(run, SYSTEM_ARGUMENT)) {
        system_name = run->arguments[SYSTEM_ARGUMENT];
        TRY(cad_systems_read(run, &systems, system_name, &system, error));
    }

    struct alias_list list;
    TRY(cad_systems_fetch_aliases(run, system_name, &list, error));
    if (has_argument(run, SOURCE_ARGUMENT) || run_has_option(run, "forget")) {
        TRY(change_alias(run, &system, &list, error));
        TRY(cad_systems_fetch_aliases(run, system_name, &list, error));
    }

    run_set_fields(run, &alias_list_schema, &list);
    for (size_t i = 0; i < systems.count; i++)
        run_append(run, "systems", json_of_text(systems.names[i]));
    return STATUS_OK;
}

const struct operation operation_aliases = {
    .name = "aliases",
    .usage = "[SYSTEM [SOURCE [TARGET]]]",
    .summary = "List, correct or forget what `map` has learnt",
    .examples = "akin aliases\n"
                "akin aliases solidedge Extrude Protrusion\n"
                "akin aliases solidedge Extrude --forget",
    .max_arguments = 3,
    .options = {{.name = "forget", .help = "Take the alias away"}},
    .needs = NEEDS_LIBRARY,
    .http = {.argument_keys = "system source target", .result_schema = &alias_list_schema},
    .run = run_aliases,
};
