#include "client/lib/converters.h"

static enum status find_suffixes(struct run *run, struct library_converters *found,
                                 struct error *error)
{
    // An embedded worker has the handle's settings, and may not have told its broker of them yet.
    const struct settings *settings = &run->akin->settings;
    if (run->akin->embedded) {
        EACH_IN (converter, settings->converters, settings->converter_count)
            *ARENA_PUSH(run->arena, found->suffixes, found->count) = converter->suffix;
        return STATUS_OK;
    }

    struct library_status status;
    TRY(run_call(run, MESSAGE_STATUS, NULL, &status, error));
    found->suffixes = status.converters;
    found->count = status.converter_count;
    return STATUS_OK;
}

enum status library_converts(struct run *run, const char *path, bool *converts, struct error *error)
{
    struct library_converters *known = &run->converters;
    if (!known->are_known)
        TRY(find_suffixes(run, known, error));
    known->are_known = true;
    *converts = converters_take(known->suffixes, known->count, path);
    return STATUS_OK;
}
