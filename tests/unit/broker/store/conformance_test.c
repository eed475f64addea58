// What every back end of the store has to do. Each test runs on SQLite and on a real Redis.
#include "broker/store/store.h"
#include "common/base/clock.h"
#include "tests/support/check.h"
#include "tests/support/redis_server.h"

static const double lease = 0.3;

// More rows than any test writes.
enum { ALL_ROWS = 9 };

static struct store *open_store(const char *place, const char *owner, struct error *error)
{
    struct store_options options = {.place = place, .owner = owner, .lease = lease, .create = true};
    struct store *store;
    assert_ok(store_open(&options, &store, error));
    return store;
}

typedef void store_test(struct arena *arena, const char *place, struct error *error);

static void run_on_both(store_test *test, struct arena *arena, const char *folder,
                        struct error *error)
{
    test(arena, folder, error);

    struct redis_server redis = redis_server_start(arena, folder);
    test(arena, redis.url, error);
    redis_server_stop(&redis);
}

// This is like TEST, but its body gets the `place` of an empty store, once for each back end.
#define STORE_TEST(name)                                                                           \
    static store_test name##_at;                                                                   \
    TEST(name)                                                                                     \
    {                                                                                              \
        run_on_both(name##_at, arena, folder, error);                                              \
    }                                                                                              \
    static void name##_at(struct arena *arena, const char *place, struct error *error)

STORE_TEST(a_transaction_happens_whole_or_not_at_all)
{
    const struct cell absent = {.table = "t", .key = "k"};
    struct cell written = absent;
    written.value = (struct bytes){.data = (const uint8_t *)"\0\xff", .size = 2};
    struct bytes entry = bytes_of_text("entry");
    struct transaction transaction = {
        .guards = &absent,
        .guard_count = 1,
        .writes = &written,
        .write_count = 1,
        .log_entries = &entry,
        .log_entry_count = 1,
        .added_parts = 3,
        .jobs = &written.value,
        .job_count = 1,
    };

    struct store *store = open_store(place, "a", error);
    struct head head;
    assert_ok(store_commit(store, &transaction, &head, error));
    assert_int_equal(head.position.sequence, 1);
    assert_int_equal(head.parts, 3);
    assert_int_equal(head.ticket, 1);
    assert_int_equal(head.jobs, 1);

    // The guard no longer holds.
    struct head later_head;
    assert_fails(store_commit(store, &transaction, &later_head, error), STATUS_CONFLICT, "changed");
    store_close(store);

    // Another connection sees all of the first commit, and nothing of the second.
    store = open_store(place, "b", error);
    assert_ok(store_read_head(store, &later_head, error));
    assert_memory_equal(&head, &later_head, sizeof head);

    struct cell read = absent;
    assert_ok(store_get(store, arena, &read, error));
    assert_true(bytes_equal(read.value, written.value));

    struct log_row *log;
    size_t count;
    assert_ok(store_read_log(store, arena, 0, ALL_ROWS, &log, &count, error));
    assert_that(count == 1);
    assert_int_equal(log[0].position.mark, head.position.mark);
    assert_true(bytes_equal(log[0].entry, entry));
    store_close(store);
}

STORE_TEST(a_transaction_needs_all_its_guards_and_logs_its_entries_in_order)
{
    const struct cell absent[] = {{.table = "t", .key = "a"}, {.table = "t", .key = "b"}};
    const struct cell written = {.table = "t", .key = "b", .value = bytes_of_text("v")};
    const struct bytes entries[] = {bytes_of_text("one"), bytes_of_text("two")};
    struct transaction transaction = {
        .guards = absent,
        .guard_count = COUNT_OF(absent),
        .writes = &written,
        .write_count = 1,
        .log_entries = entries,
        .log_entry_count = COUNT_OF(entries),
        .added_parts = 1,
    };

    struct store *store = open_store(place, "a", error);
    struct head head;
    assert_ok(store_commit(store, &transaction, &head, error));
    assert_int_equal(head.position.sequence, 2);
    assert_int_equal(head.parts, 1);

    // Only the second guard fails now.
    struct head later_head;
    assert_fails(store_commit(store, &transaction, &later_head, error), STATUS_CONFLICT, "changed");

    struct log_row *log;
    size_t count;
    assert_ok(store_read_log(store, arena, 0, ALL_ROWS, &log, &count, error));
    assert_that(count == 2);
    assert_true(bytes_equal(log[0].entry, entries[0]) && bytes_equal(log[1].entry, entries[1]));
    assert_int_equal(log[1].position.mark, head.position.mark);
    store_close(store);
}

STORE_TEST(rows_come_in_the_order_of_their_bytes)
{
    struct bytes value = bytes_of_text("v");
    const struct cell writes[] = {
        {.table = "t", .key = "é", .value = value},
        {.table = "t", .key = "b", .value = value},
        {.table = "t", .key = "Z", .value = value}, // It comes before "b".
        {.table = "t", .key = "c", .value = value},
        {.table = "u", .key = "d", .value = value},
        {.table = "t", .key = "c"}, // This deletes it again.
    };
    struct transaction transaction = {.writes = writes, .write_count = COUNT_OF(writes)};

    struct store *store = open_store(place, "a", error);
    struct head head;
    assert_ok(store_commit(store, &transaction, &head, error));
    assert_int_equal(head.position.sequence, 0);

    struct row *rows;
    size_t count;
    assert_ok(store_scan(store, arena, "t", "b", ALL_ROWS, &rows, &count, error));
    assert_that(count == 2);
    assert_string_equal(rows[0].key, "b");
    assert_string_equal(rows[1].key, "é");
    store_close(store);
}

static void assert_claims(struct store *store, struct arena *arena, uint64_t ticket, uint32_t tries,
                          struct error *error)
{
    struct job_row row;
    assert_ok(store_claim_job(store, arena, &row, error));
    assert_int_equal(row.ticket, ticket);
    assert_int_equal(row.tries, tries);
}

STORE_TEST(a_job_has_one_owner_until_that_lets_go_or_dies)
{
    struct store *first = open_store(place, "first", error);
    struct store *second = open_store(place, "second", error);
    struct bytes jobs[] = {bytes_of_text("one"), bytes_of_text("two")};
    struct transaction queue_both = {.jobs = jobs, .job_count = COUNT_OF(jobs)};
    struct head head;
    assert_ok(store_commit(first, &queue_both, &head, error));
    assert_claims(first, arena, 1, 1, error);
    assert_claims(second, arena, 2, 1, error);

    // A job that is released can be claimed again, as its second try.
    assert_ok(store_release_claim(second, 2, error));
    assert_claims(second, arena, 2, 2, error);
    struct transaction finish = {.finished_job = &(struct job_row){.ticket = 2, .job = jobs[1]}};
    assert_ok(store_commit(second, &finish, &head, error));
    assert_int_equal(head.jobs, 1);

    // An owner that lives and renews its claim keeps it.
    clock_sleep(2 * lease);
    assert_ok(store_renew_claim(first, 1, error));
    assert_claims(second, arena, 0, 0, error);

    // One that has gone loses it.
    store_close(first);
    clock_sleep(2 * lease);
    assert_claims(second, arena, 1, 2, error);
    store_close(second);
}

STORE_TEST(a_job_ends_only_once_and_never_in_place_of_another)
{
    struct store *store = open_store(place, "a", error);
    struct bytes queued = bytes_of_text("clamp");
    struct head head;
    assert_ok(
        store_commit(store, &(struct transaction){.jobs = &queued, .job_count = 1}, &head, error));

    struct job_row job = {.ticket = 1, .job = bytes_of_text("bracket")};
    struct cell outcome = {.table = "t", .key = "k", .value = bytes_of_text("v")};
    struct transaction finish = {.writes = &outcome, .write_count = 1, .finished_job = &job};
    assert_fails(store_commit(store, &finish, &head, error), STATUS_NOT_FOUND, "left the queue");
    struct cell read = outcome;
    assert_ok(store_get(store, arena, &read, error));
    assert_int_equal(read.value.size, 0);

    job.job = queued;
    assert_ok(store_commit(store, &finish, &head, error));
    assert_int_equal(head.jobs, 0);
    assert_fails(store_commit(store, &finish, &head, error), STATUS_NOT_FOUND, "left the queue");
    store_close(store);
}

STORE_TEST(a_dropped_entry_leaves_a_gap_and_the_others_as_they_were)
{
    struct store *store = open_store(place, "a", error);
    struct bytes entries[] = {bytes_of_text("1"), bytes_of_text("2"), bytes_of_text("3")};
    struct transaction append = {.log_entries = entries, .log_entry_count = COUNT_OF(entries)};
    struct head before, after;
    assert_ok(store_commit(store, &append, &before, error));

    const uint64_t twice[] = {2, 2};
    struct transaction drop = {.dropped_sequences = twice, .dropped_count = COUNT_OF(twice)};
    assert_ok(store_commit(store, &drop, &after, error));
    assert_memory_equal(&before, &after, sizeof before);

    struct log_row *log;
    size_t count;
    assert_ok(store_read_log(store, arena, 2, ALL_ROWS, &log, &count, error));
    assert_that(count == 1);
    assert_int_equal(log[0].position.sequence, 3);
    assert_int_equal(log[0].position.mark, before.position.mark);
    assert_ok(store_read_log(store, arena, 1, ALL_ROWS, &log, &count, error));
    assert_int_equal(count, 2);
    store_close(store);
}
