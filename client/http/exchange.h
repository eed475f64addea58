// One request and its answer, for the files of this folder.
#pragma once

#include "client/http/server.h"
#include "client/lib/operation.h"

#include <microhttpd.h>

#define API "/api/v1/"

struct server {
    struct arena arena;
    const struct settings *settings;
    struct route route;
    struct MHD_Daemon *daemon;
    const char *url, *page;
    bool local; // it listens on loopback
    atomic_bool closing;
};

struct exchange {
    struct arena arena;
    struct server *server;
    struct MHD_Connection *connection;
    const char *method, *path;
    struct akin akin;
    struct buffer body;
    const char *upload; // the file that an upload is written to, in a folder of its own
    int file;
    uint64_t received;
    struct error refusal; // found while the body was still coming
};

struct answer {
    unsigned code;
    const char *type;
    struct bytes content;
    const char *file_name; // for a download
};

const char *exchange_header(const struct exchange *exchange, const char *name);

// guard.c. Also sets the handle's role.
enum status guard_admit(struct exchange *exchange, struct error *error);
enum status guard_check_tokens(const char *path, struct error *error);

// api.c
struct answer answer_failure(struct arena *arena, const struct error *error);
struct answer answer_json(struct arena *arena, unsigned code, const char *operation, json_t *owned);
struct answer answer_operation(struct exchange *exchange);
struct answer answer_upload(struct exchange *exchange);
const char *media_type(const char *name);
bool operation_writes(const struct operation *operation);

// openapi.c
json_t *openapi_document(struct arena *arena);
// metrics.c
struct answer answer_metrics(struct exchange *exchange);
