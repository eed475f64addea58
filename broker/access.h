// Who may connect, and what each may do. Without a key of its own the broker admits anyone, so it
// then listens only on loopback.
#pragma once

#include "common/protocol/wire.h"
#include "common/settings/settings.h"

enum role { ROLE_READER = 1, ROLE_WRITER = 2, ROLE_WORKER = 4, ROLE_ANY = 7 };

struct access {
    void *socket; // where ZeroMQ asks about each new connection; NULL without keys
    const char *allow;
    const struct log *log;
};

// Makes the ROUTER ask for keys, if the settings give any.
enum status access_open(struct access *access, const struct settings *settings,
                        const struct log *log, void *context, void *router, struct error *error);
void access_close(struct access *access);

// Answers one of ZeroMQ's questions. The allow-list is read each time, so it can change.
void access_admit(struct access *access);

enum role access_role(const struct message *message);
