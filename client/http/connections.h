// Keeps connections that are idle from taking the room of those that have something to ask.
//
// Each connection has a thread and a descriptor, so their number is bounded. Once there are too
// many, each new one closes the one that has been silent for longest. HTTP lets a server do that,
// and a client that wants it again connects again. A connection that is being answered is never
// closed.
#pragma once

#include <microhttpd.h>
#include <stdbool.h>

struct http_connections;

struct http_connections *http_connections_new(void);

// Call it after libmicrohttpd has stopped.
void http_connections_destroy(struct http_connections *all);

// For libmicrohttpd's own limit. It leaves room for those that are closed here and have yet to end.
unsigned http_connections_hard_limit(const struct http_connections *all);

// libmicrohttpd's callback for a connection that starts or ends.
void http_connections_notify(void *connections, struct MHD_Connection *connection, void **state,
                             enum MHD_ConnectionNotificationCode event);

// Notes that a piece of a request has come.
void http_connections_note_activity(struct http_connections *all,
                                    struct MHD_Connection *connection);

// Protects the connection until its answer has been sent. It gives false if too many requests are
// being answered already, and this one should be told so.
bool http_connections_begin_answer(struct http_connections *all, struct MHD_Connection *connection);

// Does nothing if no answer was begun.
void http_connections_end_answer(struct http_connections *all, struct MHD_Connection *connection);
