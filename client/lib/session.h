// The handle behind akin.h, and its connection to a library.
//
// With --broker the handle talks to a cluster. Without it, it starts an embedded library: a broker
// and a worker that are threads of this program. Either way an operation sends the same messages
// over the handle's link, so no operation has two versions.
#pragma once

#include "client/lib/include/akin.h"
#include "common/protocol/link.h"
#include "common/settings/settings.h"

struct akin {
    struct arena arena; // for what lasts as long as the handle
    struct settings settings;
    struct error settings_error; // akin_open can't fail, so operations report this for it
    akin_listener *listener;     // or NULL
    void *listener_context;
    atomic_bool interrupted;

    // The HTTP server makes a handle for each request, and sets these and the link itself.
    bool remote;    // the caller is elsewhere, and may name no path of this machine
    bool read_only; // that caller may not change what belongs to no folder, such as aliases

    // The connection, which the first operation that needs one makes.
    void *zmq_context;
    struct route route;
    struct link *link;
    struct embedded *embedded; // NULL with a cluster
    // The folder of an empty library that serves while the user's does not exist, or NULL. It lets
    // an operation such as `inspect FILE` run without leaving a library behind.
    const char *temporary_library;
};

// What an operation needs before it can run, as flags. The last two matter only to an embedded
// library, and go with NEEDS_LIBRARY.
enum needs {
    NEEDS_NOTHING = 0,
    NEEDS_LIBRARY = 1,         // a broker to talk to
    NEEDS_WORKER = 2,          // to search, or to analyse a file
    NEEDS_LIBRARY_CREATED = 4, // the user's own library, made now if it does not exist
};

// Makes sure that the handle has all that is needed. It may be called again with greater needs.
enum status session_connect(struct akin *akin, unsigned needs, struct error *error);

// Closes the link, stops an embedded library and deletes a temporary one.
void session_disconnect(struct akin *akin);
