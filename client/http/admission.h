// Who may use the server.
//
// With --users or --tokens, a request to the API or for metrics has to bring a token, or come
// through a trusted proxy that names its user. The page itself, /healthz and the API's description
// need neither.
//
// Without them, whoever can connect may do everything, and that is normally only the programs of
// this machine. But one of those is the browser, which sends requests for any site that the user
// visits. So the server then refuses what comes from another site's page. It does so behind a proxy
// too, since a browser signs on to that by itself.
#pragma once

#include "client/http/request.h"

// Whether the server asks who its callers are.
bool http_checks_callers(const struct settings *settings);

// Fails if the request is not to be served. Otherwise it sets its caller.
enum status http_admit(struct http_request *request, struct error *error);
