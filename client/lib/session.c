#include "client/lib/session.h"

#include "client/lib/check_in/origin.h"
#include "client/lib/embedded/embedded.h"
#include "common/base/file.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>
#include <zmq.h>

// Where a user's data goes by the XDG Base Directory Specification, which says to ignore a relative
// XDG_DATA_HOME. NULL if there is no such place.
static const char *default_library_folder(struct arena *arena)
{
    const char *data_home = getenv("XDG_DATA_HOME");
    if (data_home && data_home[0] == '/')
        return arena_format(arena, "%s/akin", data_home);

    const char *home = getenv("HOME");
    if (home)
        return arena_format(arena, "%s/.local/share/akin", home);
    return NULL;
}

static bool library_exists(struct arena *arena, const char *folder)
{
    return file_exists(arena_format(arena, "%s/library.db", folder)) ||
           folder_exists(arena_format(arena, "%s/blobs", folder));
}

// A library that the user may not look into must not pass for an empty one.
static enum status check_readable(struct arena *arena, const char *folder, struct error *error)
{
    const char *database = arena_format(arena, "%s/library.db", folder);
    if (faccessat(AT_FDCWD, database, R_OK, AT_EACCESS) != 0 && errno == EACCES)
        return file_failure(error, database);
    return STATUS_OK;
}

// The handle's ZeroMQ context, which is made on first use.
static void *context_of(struct akin *akin)
{
    if (!akin->zmq_context)
        akin->zmq_context = zmq_ctx_new();
    return akin->zmq_context;
}

// Starts as much of an embedded library as is needed and does not run yet.
static enum status start_embedded(struct akin *akin, unsigned needs, struct error *error)
{
    if (!akin->settings.library)
        akin->settings.library = default_library_folder(&akin->arena);
    const char *folder = akin->settings.library;
    if (!folder)
        return FAIL(error, STATUS_USAGE, "HOME is not set; give --library");

    // The default folder may be out of reach, as for a service's user, with no library meant at
    // all.
    if (!text_equal(folder, default_library_folder(&akin->arena)))
        TRY(check_readable(&akin->arena, folder, error));

    // A temporary library gives way as soon as the user's is wanted, or someone else has made it.
    bool use_own = (needs & NEEDS_LIBRARY_CREATED) || library_exists(&akin->arena, folder);
    if (use_own && akin->temporary_library)
        session_disconnect(akin);

    if (!akin->embedded) {
        if (!use_own) {
            TRY(folder_make_temporary(&akin->arena, NULL, &akin->temporary_library, error));
            folder = akin->temporary_library;
        }
        TRY(embedded_start(&akin->settings, folder, context_of(akin), &akin->embedded, error));
    }
    if (needs & NEEDS_WORKER)
        TRY(embedded_start_worker(akin->embedded, error));
    return STATUS_OK;
}

// Makes the link to the cluster's brokers, or to the embedded one.
static enum status open_link(struct akin *akin, struct error *error)
{
    assert(!akin->link);
    const struct settings *settings = &akin->settings;
    struct claim *claim = ARENA_NEW(&akin->arena, struct claim);
    claim->user = origin_login_name(&akin->arena);
    struct route route = {.context = context_of(akin),
                          .claim = claim,
                          .retry_for = settings->connect_timeout,
                          .cancelled = &akin->interrupted};

    const char *endpoints = settings->broker ? settings->broker : embedded_endpoint();
    route.endpoint_count = text_split(&akin->arena, endpoints, ", ", &route.endpoints);
    if (route.endpoint_count == 0)
        return FAIL(error, STATUS_USAGE, "--broker needs an endpoint");
    if (settings->broker)
        TRY(credentials_read(settings->key, settings->broker_key, &route.credentials, error));

    akin->route = route;
    akin->link = link_new(&akin->route);
    return STATUS_OK;
}

enum status session_connect(struct akin *akin, unsigned needs, struct error *error)
{
    if (needs == NEEDS_NOTHING)
        return STATUS_OK;
    if (akin->remote) {
        assert(akin->link);
        return STATUS_OK;
    }

    if (!akin->settings.broker)
        TRY(start_embedded(akin, needs, error));
    if (!akin->link)
        TRY(open_link(akin, error));
    return STATUS_OK;
}

void session_disconnect(struct akin *akin)
{
    // The context goes after these two, since zmq_ctx_term waits until all its sockets are closed.
    link_destroy(akin->link);
    embedded_stop(akin->embedded);
    if (akin->zmq_context)
        zmq_ctx_term(akin->zmq_context);
    if (akin->temporary_library)
        folder_remove(akin->temporary_library);

    akin->link = NULL;
    akin->embedded = NULL;
    akin->zmq_context = NULL;
    akin->temporary_library = NULL;
}
