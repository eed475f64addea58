// The input is what a client sends to a real server, on loopback, over an empty library.
#include "client/http/server.h"
#include "client/lib/session.h"
#include "common/base/file.h"
#include "support.h"

#include <arpa/inet.h>
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct akin *akin;
static struct server *server;

static void stop(void)
{
    server_stop(server);
    akin_close(akin);
}

static void start(struct arena *arena, struct error *error)
{
    signal(SIGPIPE, SIG_IGN);
    akin = akin_open((const char *[]){arena_format(arena, "library=%s", scratch_folder()),
                                      "max-file-size=2000", "timeout=2", NULL});
    require(session_connect(akin, NEEDS_LIBRARY | NEEDS_WORKER | NEEDS_LIBRARY_CREATED, error) ==
            STATUS_OK);
    require(server_start(&akin->settings, "127.0.0.1:0", &akin->route, &server, error) ==
            STATUS_OK);
    atexit(stop);
}

static int connect_to_server(void)
{
    const char *port = strrchr(server_url(server), ':') + 1;
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)strtoul(port, NULL, 10)),
                                  .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int connection = socket(AF_INET, SOCK_STREAM, 0);
    require(connection >= 0);
    // libFuzzer's own timer may interrupt it, and the connection is then made all the same.
    require(connect(connection, (const struct sockaddr *)&address, sizeof address) == 0 ||
            errno == EINTR);
    return connection;
}

static const char *read_response(struct arena *arena, int connection)
{
    struct buffer response = {0};
    for (;;) {
        char chunk[4096];
        ssize_t length = read(connection, chunk, sizeof chunk);
        if (length <= 0)
            return (const char *)buffer_finish(&response, arena).data;
        buffer_append(&response, chunk, (size_t)length);
    }
}

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    if (!server)
        start(arena, error);

    int connection = connect_to_server();
    file_write_all(connection, input);
    shutdown(connection, SHUT_WR);
    const char *response = read_response(arena, connection);

    // No closed connection lingers, or the ports would run out.
    struct linger at_once = {.l_onoff = 1, .l_linger = 0};
    setsockopt(connection, SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
    close(connection);

    if (!text_starts_with(response, "HTTP/1.1 2"))
        return FAIL(error, STATUS_INVALID, "%s", response);
    return STATUS_OK;
}
