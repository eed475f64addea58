// Decides who may connect to the broker, and who has sent each message.
//
// With --key, connections are encrypted with CURVE, and ZeroMQ asks about each new one through its
// authentication protocol, ZAP (its RFC 27). The answer names the client's key, with the role that
// the allow list gives it, and ZeroMQ attaches that to every message of the connection. The key is
// looked up among the named users at each message, so a change to one reaches open connections.
//
// Without keys the broker admits anyone, so it then listens only on loopback unless it is given
// --insecure.
#pragma once

#include "common/access/problems.h"
#include "common/access/user_directory.h"
#include "common/protocol/wire.h"

// Zeroed, it asks for no keys and watches no files.
struct access {
    void *zap_socket; // where ZeroMQ asks about each new connection; NULL without keys
    const struct settings *settings;
    struct user_directory *users; // or NULL
    struct access_watch watch;
    const struct log *log;
};

// Makes the ROUTER socket ask for keys, if the settings give any. Call it before the socket binds
// to the network.
enum status access_open(struct access *access, const struct settings *settings,
                        const struct log *log, void *context, void *router, struct error *error);
void access_close(struct access *access);

bool access_uses_keys(const struct access *access);

// Answers the request that waits at `zap_socket`. The allow list is read again each time, so it can
// be edited while the broker runs. It gives the refusal where it has made one, and else NULL.
struct refusal *access_authenticate(struct access *access, struct arena *arena);

// Logs what is wrong with the files of keys, tokens and users, once after each change. Call it
// often.
void access_log_new_problems(struct access *access);

// Gives the sender of a message, with ROLE_NONE if that has lost its access since it connected.
struct caller access_identify(const struct access *access, struct arena *arena,
                              const struct message *message);
