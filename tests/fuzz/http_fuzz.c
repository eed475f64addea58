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
    require(
        session_connect(akin, NEEDS_LIBRARY | NEEDS_WORKER | NEEDS_TO_WRITE, error) == STATUS_OK &&
        server_start(&akin->settings, "127.0.0.1:0", &akin->route, &server, error) == STATUS_OK);
    atexit(stop);
}

void fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    if (!server)
        start(arena, error);
    struct sockaddr_in address = {
        .sin_family = AF_INET,
        .sin_port = htons((uint16_t)strtoul(strrchr(server_url(server), ':') + 1, NULL, 10)),
        .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int link = socket(AF_INET, SOCK_STREAM, 0);
    // libFuzzer's own timer may interrupt it, and the connection is then made all the same.
    require(connect(link, (const struct sockaddr *)&address, sizeof address) == 0 ||
            errno == EINTR);
    file_write_all(link, input);
    shutdown(link, SHUT_WR);
    for (char answer[4096]; read(link, answer, sizeof answer) > 0;)
        continue;
    // No closed connection lingers, or the ports would run out.
    setsockopt(link, SOL_SOCKET, SO_LINGER, &(struct linger){1, 0}, sizeof(struct linger));
    close(link);
}
