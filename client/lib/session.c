#include "client/lib/session.h"

#include "client/lib/embedded/embedded.h"
#include "common/base/file.h"

#include <stdlib.h>
#include <zmq.h>

static enum status library_folder(struct akin *akin, const char **folder, struct error *error)
{
    const char *data = getenv("XDG_DATA_HOME"), *home = getenv("HOME");
    if (!akin->settings.library && data && data[0] == '/')
        akin->settings.library = arena_format(&akin->arena, "%s/akin", data);
    if (!akin->settings.library && home)
        akin->settings.library = arena_format(&akin->arena, "%s/.local/share/akin", home);
    *folder = akin->settings.library;
    return *folder ? STATUS_OK : FAIL(error, STATUS_USAGE, "HOME is not set; give --library");
}

static enum status start_embedded(struct akin *akin, unsigned needs, struct error *error)
{
    const char *folder;
    TRY(library_folder(akin, &folder, error));
    bool real = (needs & NEEDS_TO_WRITE) ||
                file_exists(arena_format(&akin->arena, "%s/library.db", folder)) ||
                folder_exists(arena_format(&akin->arena, "%s/blobs", folder));
    if (real && akin->stand_in)
        session_disconnect(akin);
    if (!akin->embedded) {
        if (!real)
            TRY(folder_make_temporary(&akin->arena, NULL, &akin->stand_in, error));
        akin->context = akin->context ? akin->context : zmq_ctx_new();
        TRY(embedded_start(&akin->settings, real ? folder : akin->stand_in, akin->context,
                           &akin->embedded, error));
    }
    if (needs & NEEDS_WORKER)
        TRY(embedded_start_worker(akin->embedded, error));
    return STATUS_OK;
}

enum status session_connect(struct akin *akin, unsigned needs, struct error *error)
{
    const struct settings *settings = &akin->settings;
    if (needs == NEEDS_NOTHING || akin->remote)
        return STATUS_OK;
    if (!settings->broker)
        TRY(start_embedded(akin, needs, error));
    if (akin->link)
        return STATUS_OK;
    akin->context = akin->context ? akin->context : zmq_ctx_new();
    struct route route = {.context = akin->context,
                          .retry_for = settings->connect_timeout,
                          .cancelled = &akin->interrupted};
    route.endpoint_count =
        text_split(&akin->arena, settings->broker ? settings->broker : embedded_endpoint(), ", ",
                   &route.endpoints);
    if (route.endpoint_count == 0)
        return FAIL(error, STATUS_USAGE, "--broker needs an endpoint");
    if (settings->broker)
        TRY(credentials_read(settings->key, settings->broker_key, &route.credentials, error));
    akin->route = route;
    akin->link = link_new(&akin->route);
    return STATUS_OK;
}

void session_disconnect(struct akin *akin)
{
    link_destroy(akin->link);
    embedded_stop(akin->embedded);
    if (akin->context)
        zmq_ctx_term(akin->context);
    if (akin->stand_in)
        folder_remove(akin->stand_in);
    akin->link = NULL;
    akin->embedded = NULL;
    akin->context = NULL;
    akin->stand_in = NULL;
}
