#include "tests/support/redis_server.h"

#include "common/base/clock.h"
#include "tests/support/check.h"

#include <arpa/inet.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

static struct sockaddr_in find_free_address(void)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    int listener = socket(AF_INET, SOCK_STREAM, 0);
    assert_that(listener >= 0);
    assert_that(bind(listener, (struct sockaddr *)&address, size) == 0);
    getsockname(listener, (struct sockaddr *)&address, &size);
    close(listener);
    return address;
}

static bool is_listening(const struct sockaddr_in *address)
{
    int probe = socket(AF_INET, SOCK_STREAM, 0);
    assert_that(probe >= 0);
    bool connected = connect(probe, (const struct sockaddr *)address, sizeof *address) == 0;
    close(probe);
    return connected;
}

struct redis_server redis_server_start(struct arena *arena, const char *folder)
{
    struct sockaddr_in address = find_free_address();
    const char *port = arena_format(arena, "%u", ntohs(address.sin_port));
    pid_t process = fork();
    assert_that(process >= 0);
    if (process == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        execlp("redis-server", "redis-server", "--bind", "127.0.0.1", "--port", port, "--dir",
               folder, "--logfile", "log", "--requirepass", "p@ss", NULL);
        _exit(127);
    }

    while (!is_listening(&address)) {
        assert_that(waitpid(process, NULL, WNOHANG) == 0);
        clock_sleep(0.01);
    }
    return (struct redis_server){
        .process = process,
        .url = arena_format(arena, "redis://:p%%40ss@127.0.0.1:%s/2", port),
    };
}

void redis_server_stop(const struct redis_server *server)
{
    kill(server->process, SIGKILL);
    waitpid(server->process, NULL, 0);
}
