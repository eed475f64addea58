// What every back end of the store has to do. Each claim runs on SQLite and on a real Redis.
#include "broker/store/store.h"
#include "common/base/clock.h"
#include "tests/support/check.h"

#include <arpa/inet.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

static const double lease = 0.3;

static struct store *open_store(const char *place, const char *owner, struct error *error)
{
    struct store *store;
    enum status status = STATUS_UNAVAILABLE;
    for (int tries = 0; tries < 1000 && status == STATUS_UNAVAILABLE; tries++, clock_sleep(0.01))
        status = store_open(&(struct store_options){place, owner, lease, true}, &store, error);
    assert_ok(status);
    return store;
}

typedef void claim_of(struct arena *arena, const char *place, struct error *error);

static void on_both(claim_of *claim, struct arena *arena, const char *folder, struct error *error)
{
    claim(arena, folder, error);

    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int probe = socket(AF_INET, SOCK_STREAM, 0);
    assert_that(bind(probe, (struct sockaddr *)&address, sizeof address) == 0);
    getsockname(probe, (struct sockaddr *)&address, &(socklen_t){sizeof address});
    close(probe);
    const char *port = arena_format(arena, "%u", ntohs(address.sin_port));
    pid_t redis = fork();
    if (redis == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        execlp("redis-server", "redis-server", "--bind", "127.0.0.1", "--port", port, "--dir",
               folder, "--logfile", "log", "--requirepass", "p@ss", NULL);
        _exit(127);
    }
    claim(arena, arena_format(arena, "redis://:p%%40ss@127.0.0.1:%s/2", port), error);
    kill(redis, SIGKILL);
    waitpid(redis, NULL, 0);
}

#define CONFORMS(claim)                                                                            \
    static claim_of claim##_on;                                                                    \
    TEST(claim)                                                                                    \
    {                                                                                              \
        on_both(claim##_on, arena, folder, error);                                                 \
    }                                                                                              \
    static void claim##_on(struct arena *arena, const char *place, struct error *error)

CONFORMS(a_transaction_happens_whole_or_not_at_all)
{
    struct store *store = open_store(place, "a", error);
    struct cell none = {"t", "k", {0}}, written = {"t", "k", {(const uint8_t *)"\0\xff", 2}},
                read = none;
    struct transaction transaction = {&none, &written,       1, bytes_of_text("entry"),
                                      3,     &written.value, 1, 0};
    struct head head, again;
    assert_ok(store->backend->commit(store, &transaction, &head, error));
    assert_true(head.position.sequence == 1 && head.parts == 3 && head.ticket == 1 &&
                head.jobs == 1);
    assert_fails(store->backend->commit(store, &transaction, &again, error), STATUS_CONFLICT,
                 "changed");
    store->backend->close(store);

    store = open_store(place, "b", error);
    struct log_row *log;
    size_t count;
    assert_ok(store->backend->head(store, &again, error));
    assert_memory_equal(&head, &again, sizeof head);
    assert_ok(store->backend->get(store, arena, &read, error));
    assert_true(bytes_equal(read.value, written.value));
    assert_ok(store->backend->read_log(store, arena, 0, 9, &log, &count, error));
    assert_true(count == 1 && log[0].position.mark == head.position.mark &&
                bytes_equal(log[0].entry, transaction.log_entry));
    store->backend->close(store);
}

CONFORMS(rows_come_in_the_order_of_their_bytes)
{
    struct store *store = open_store(place, "a", error);
    struct bytes value = bytes_of_text("v");
    struct cell writes[] = {{"t", "é", value}, {"t", "b", value}, {"t", "Z", value},
                            {"t", "c", value}, {"u", "d", value}, {"t", "c", {0}}};
    struct head head;
    struct row *rows;
    size_t count;
    assert_ok(store->backend->commit(
        store, &(struct transaction){.writes = writes, .write_count = COUNT_OF(writes)}, &head,
        error));
    assert_int_equal(head.position.sequence, 0);
    assert_ok(store->backend->scan(store, arena, "t", "b", 9, &rows, &count, error));
    assert_that(count == 2);
    assert_string_equal(rows[0].key, "b");
    assert_string_equal(rows[1].key, "é");
    store->backend->close(store);
}

static void assert_claims(struct store *store, struct arena *arena, uint64_t ticket, uint32_t tries,
                          struct error *error)
{
    struct job_row row;
    assert_ok(store->backend->claim(store, arena, &row, error));
    assert_int_equal(row.ticket, ticket);
    assert_int_equal(row.tries, tries);
}

CONFORMS(a_job_has_one_owner_until_that_lets_go_or_dies)
{
    struct store *first = open_store(place, "first", error),
                 *second = open_store(place, "second", error);
    struct bytes jobs[] = {bytes_of_text("one"), bytes_of_text("two")};
    struct head head;
    assert_ok(first->backend->commit(first, &(struct transaction){.jobs = jobs, .job_count = 2},
                                     &head, error));
    assert_claims(first, arena, 1, 1, error);
    assert_claims(second, arena, 2, 1, error);
    assert_ok(second->backend->release(second, 2, error));
    assert_claims(second, arena, 2, 2, error);
    assert_ok(second->backend->commit(second, &(struct transaction){.finished = 2}, &head, error));
    assert_int_equal(head.jobs, 1);

    clock_sleep(2 * lease);
    if (first->backend->renew)
        assert_ok(first->backend->renew(first, 1, error));
    assert_claims(second, arena, 0, 0, error);
    first->backend->close(first);
    clock_sleep(2 * lease);
    assert_claims(second, arena, 1, 2, error);
    second->backend->close(second);
}
