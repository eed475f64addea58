// Who may use the server.
//
// With --tokens, a request to the API or for metrics has to bring a token, which makes it a
// reader's or a writer's. The page itself, /healthz and the API's description need none.
//
// Without tokens, whoever can connect may do everything, and that is normally only the programs of
// this machine. But one of those is the browser, which sends requests for any site that the user
// visits. So the server then refuses what comes from another site's page.
#pragma once

#include "client/http/request.h"

// Fails if the request is not to be served. Otherwise it sets whether its handle is read-only.
enum status http_admit(struct http_request *request, struct error *error);
