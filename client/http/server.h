// The HTTP API and the page, for `akin serve` and `akin-broker --http`. Each request is a run of an
// operation, on a handle of its own that reaches the broker as any client does.
#pragma once

#include "common/protocol/link.h"
#include "common/settings/settings.h"

struct server;

// The settings, and all that the route points to, must outlast it.
enum status server_start(const struct settings *settings, const char *address,
                         const struct route *route, struct server **made, struct error *error);
void server_stop(struct server *server);
// "http://127.0.0.1:7471/", with the port that it got.
const char *server_url(const struct server *server);
