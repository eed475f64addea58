// A handle's way to its library: a link to a cluster, or to a broker and a worker of its own.
#pragma once

#include "client/lib/include/akin.h"
#include "common/protocol/link.h"
#include "common/settings/settings.h"

struct akin {
    struct arena arena;
    struct settings settings;
    struct error setting_error;
    akin_listener *listener;
    void *listener_context;
    atomic_bool interrupted;
    bool remote;    // it serves a caller elsewhere, who may name no path of this machine
    bool read_only; // that caller may change nothing

    void *context;
    struct route route;
    struct link *link;
    struct embedded *embedded; // NULL with a cluster
    const char *stand_in;      // a temporary library, while the real one does not exist
};

// What an operation needs. Only one that writes makes the library's folder, and only one that
// matches or extracts starts a worker.
enum needs { NEEDS_NOTHING = 0, NEEDS_LIBRARY = 1, NEEDS_WORKER = 2, NEEDS_TO_WRITE = 4 };

enum status session_connect(struct akin *akin, unsigned needs, struct error *error);
void session_disconnect(struct akin *akin);
