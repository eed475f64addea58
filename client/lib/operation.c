// The list of operations, and the steps that come before and after each run of one.
#include "client/lib/operation.h"

#include "client/lib/help.h"
#include "client/lib/upload.h"
#include "common/codec/json_line.h"

#include <assert.h>

const struct operation *const operations[] = {
    &operation_add,       &operation_find,    &operation_search,     &operation_inspect,
    &operation_list,      &operation_compare, &operation_duplicates, &operation_copies,
    &operation_prefer,    &operation_dismiss, &operation_families,   &operation_map,
    &operation_aliases,   &operation_export,  &operation_edit,       &operation_move,
    &operation_revisions, &operation_uses,    &operation_remove,     &operation_undelete,
    &operation_serve,     &operation_status,  &operation_watch,      &operation_reindex,
    &operation_collect,   &operation_backup,  &operation_restore,    &operation_keygen,
    &operation_adduser,   &operation_whoami,  &operation_audit,      NULL};

const struct operation *operation_by_name(const char *name)
{
    for (size_t i = 0; operations[i]; i++)
        if (text_equal(name, operations[i]->name))
            return operations[i];
    return NULL;
}

static const struct option *find_option(const struct operation *operation, const char *name)
{
    assert(!operation->options[OPTION_CAPACITY - 1].name);
    for (const struct option *option = operation->options; option->name; option++)
        if (text_equal(option->name, name))
            return option;
    return NULL;
}

// Checks the number of arguments and the names of the options. The operation checks their values.
static enum status check_usage(const struct operation *operation, const struct run *run,
                               struct error *error)
{
    if (run->argument_count < operation->min_arguments ||
        run->argument_count > operation->max_arguments)
        return FAIL(error, STATUS_USAGE, "usage: akin %s %s", operation->name, operation->usage);

    EACH_IN (given, run->options, run->option_count) {
        if (run->akin->remote && text_equal(given->key, UPLOAD_WITH_OPTION))
            continue;
        const struct option *option = find_option(operation, given->key);
        if (!option)
            return FAIL(error, STATUS_USAGE, "%s has no option --%s", operation->name, given->key);
        if (!option->value && !text_equal(given->value, "true"))
            return FAIL(error, STATUS_USAGE, "--%s takes no value", option->name);
    }

    int units = 0;
    return run_option_choice(run, "units", source_unit_names, &units, error);
}

static enum status check_and_run(const char *name, struct run *run, struct error *error)
{
    // The help comes first, so that it can be had even with a wrong setting.
    if (text_equal(name, "help")) {
        help_describe_all(run);
        return STATUS_OK;
    }
    *error = run->akin->settings_error;
    if (error->code != STATUS_OK)
        return error->code;

    const struct operation *operation = operation_by_name(name);
    if (!operation)
        return FAIL(error, STATUS_USAGE, "there is no command '%s'; `akin --help` lists them",
                    name ? name : "");
    if (operation_rights(operation) == 0)
        return FAIL(error, STATUS_INTERNAL, "%s declares no rights", operation->name);
    TRY(check_usage(operation, run, error));
    TRY(session_connect(run->akin, operation->needs, error));
    return operation->run(run, error);
}

static json_t *failure_json(struct run *run, enum status status, const struct error *error)
{
    struct failure failure = failure_of(run->arena, error);
    failure.code = status;
    return json_of(&failure_schema, &failure);
}

// Ends a run that failed as a whole. The error replaces whatever it had put into its result.
static enum akin_status finish_failed(struct run *run, enum status status,
                                      const struct error *error)
{
    json_object_clear(run->result);
    run_set(run, "error", failure_json(run, status, error));
    return status == STATUS_USAGE ? AKIN_USAGE : AKIN_FAILED;
}

// Ends a run that failed after it had changed the library. Those changes stand, so the result keeps
// them, and the cause is the last of its errors.
static enum akin_status finish_cut_short(struct run *run, enum status status,
                                         const struct error *error)
{
    run_append(run, "errors", failure_json(run, status, error));
    return AKIN_PARTLY_DONE;
}

// Ends a run that went through all its items, some of which may have failed.
static enum akin_status finish_completed(struct run *run)
{
    json_t *first_error = json_array_get(json_object_get(run->result, "errors"), 0);
    if (!first_error)
        return AKIN_DONE;
    if (run->success_count)
        return AKIN_PARTLY_DONE;
    json_object_set(run->result, "error", first_error);
    return AKIN_FAILED;
}

// A server's settings are nothing that its remote callers could mend.
static void warn_of_settings(struct run *run)
{
    const struct settings *settings = &run->akin->settings;
    if (!run->akin->remote)
        EACH_IN (warning, settings->warnings, settings->warning_count)
            run_warn(run, *warning);
}

enum akin_status operation_perform(const char *name, struct run *run)
{
    assert(json_is_object(run->result));
    struct error error;
    enum status status = check_and_run(name, run, &error);
    upload_remove_copies(run);
    warn_of_settings(run);
    if (status == STATUS_OK)
        return finish_completed(run);

    bool has_changed_library = run->success_count > 0 && operation_by_name(name)->writes;
    if (has_changed_library)
        return finish_cut_short(run, status, &error);
    return finish_failed(run, status, &error);
}

char *operation_result_text(const struct operation *operation, json_t *result)
{
    if (operation && operation->full_precision)
        return json_dumps(result, 0);
    return json_line(result);
}
