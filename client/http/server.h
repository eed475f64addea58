// The HTTP server, for `akin serve` and `akin-broker --http`. It serves the page, and an API with a
// route for each of libakin's operations. docs/http.md describes both.
//
// libmicrohttpd gives each connection a thread. A request gets a libakin handle of its own, which
// reaches the broker as any client does, so requests share nothing that changes. It passes through:
//
//     request.c      receives it
//     admission.c    decides whether to serve it, before its body is read
//     routes.c       picks what answers it: api.c, openapi.c, metrics.c or page.c
//     response.c     sends the answer
#pragma once

#include "common/protocol/link.h"
#include "common/settings/settings.h"

struct server;

// Starts to listen at "HOST:PORT", or at "PORT" on loopback. `route` is the way to the broker. The
// settings, and all that the route points to, must outlast the server.
enum status server_start(const struct settings *settings, const char *address,
                         const struct route *route, struct server **made, struct error *error);

// Breaks off the requests in hand, and waits for their threads. It takes NULL too.
void server_stop(struct server *server);

// Such as "http://127.0.0.1:7471/". Where port 0 was asked for, it has the port that was given.
const char *server_url(const struct server *server);
