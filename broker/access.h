// Decides who may connect to the broker, and in which role.
//
// With --key and --allow, connections are encrypted with CURVE, and ZeroMQ asks about each new one
// through its authentication protocol, ZAP (its RFC 27). The answer names the role that the allow
// list gives the client's key, and ZeroMQ attaches that name to every message of the connection.
//
// Without keys the broker admits anyone, so it then listens only on loopback unless it is given
// --insecure.
#pragma once

#include "common/access/role_list.h"
#include "common/protocol/wire.h"
#include "common/settings/settings.h"

struct access {
    void *zap_socket;       // where ZeroMQ asks about each new connection; NULL without keys
    const char *allow_list; // its path
    const char *tokens;     // the path of the HTTP server's tokens, or NULL
    struct role_list_watch watch;
    const struct log *log;
};

// Makes the ROUTER socket ask for keys, if the settings give any. Call it before the socket binds
// to the network.
enum status access_open(struct access *access, const struct settings *settings,
                        const struct log *log, void *context, void *router, struct error *error);
void access_close(struct access *access);

bool access_uses_keys(const struct access *access);

// Answers the request that waits at `zap_socket`. The allow list is read again each time, so it can
// be edited while the broker runs.
void access_authenticate(struct access *access);

// Logs what is wrong with the allow list and the tokens, once after each change. Call it often.
void access_log_new_problems(struct access *access);

// Gives the role of the message's sender, which is ROLE_ANY where no key was asked of it.
enum role access_role(const struct message *message);
