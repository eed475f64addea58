// One HTTP request, from its headers until its response has been sent. It belongs to the thread of
// its connection.
#pragma once

#include "client/http/connections.h"
#include "client/http/user_load.h"
#include "client/lib/session.h"
#include "common/access/networks.h"
#include "common/access/user_directory.h"

#include <microhttpd.h>

// What all requests to a server share. What changes while the server runs has its own lock.
struct http_site {
    const struct settings *settings;
    struct route broker_route; // with no claim
    struct http_connections *connections;
    struct user_directory *users; // or NULL
    struct networks trusted_proxies;
    struct user_load *user_load;
    const char *page_folder; // NULL where akin was built without its page
    bool on_loopback;        // only programs of this machine can connect
};

struct http_request {
    struct arena arena; // it also holds the response
    const struct http_site *site;
    struct MHD_Connection *connection;
    const char *method; // NULL until the headers have come
    const char *path;   // without the query string
    bool has_nul;       // its path or query string has a %00
    struct akin akin;   // the handle that runs its operation

    struct caller caller; // as admission.h has found it
    struct claim claim;   // the same, for the broker
    struct counted_request counted;

    // An upload's body goes to a file, in a temporary folder of its own, and any other into memory.
    const char *upload_path; // or NULL
    int upload_file;         // or -1
    struct buffer body;
    uint64_t bytes_received;

    // Why it will not be served. The code is STATUS_OK while nothing is wrong.
    struct error refusal;
};

// The value of a header, and of a parameter in the query string; or NULL.
const char *http_request_header(const struct http_request *request, const char *name);
const char *http_request_parameter(const struct http_request *request, const char *name);

// Makes a link to the broker, over which the request's caller speaks if it has been admitted.
struct link *http_request_link(struct http_request *request);

// libmicrohttpd's callbacks. `state` is its place for our struct http_request.

// Called with the path and query string as they came, before they are decoded. It gives the state.
// `site` is a struct http_site.
void *http_request_begin(void *site, const char *target, struct MHD_Connection *connection);

// Called once for the headers, then for each chunk of the body, and last with an empty chunk.
enum MHD_Result http_request_receive(void *unused, struct MHD_Connection *connection,
                                     const char *path, const char *method, const char *version,
                                     const char *chunk, size_t *chunk_size, void **state);

// Called when the request has ended, in whatever way. Nothing of it stays, on disk or in memory.
void http_request_finish(void *unused, struct MHD_Connection *connection, void **state,
                         enum MHD_RequestTerminationCode reason);
