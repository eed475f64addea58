// The handlers of two brokers on a real Redis, whose job stream is rewound under them. A seeded
// schedule queues, claims and ends jobs and removes files, with no threads and no workers.
//
// A second database of the server plays the replica. What has been copied to it counts as
// acknowledged, and a failover copies it back, so that the tickets of the rest are free again.
#include "broker/library/entries.h"
#include "broker/library/handlers.h"
#include "broker/library/outcomes.h"
#include "broker/store/redis_link.h"
#include "common/base/random.h"
#include "tests/support/check.h"
#include "tests/support/redis_server.h"

enum { SEEDS = 40, STEPS = 50, BROKERS = 2, FILES = 3, CONTENTS = 2 };

static const char *const file_names[FILES] = {"bracket.step", "clamp.step", "shaft.step"};

// The databases of the server. The primary's is the one in the server's URL.
#define PRIMARY "2"
#define REPLICA "3"
#define NOTHING "4"

// What the library has to hold once all its jobs have ended.
struct model {
    const char *versions[FILES];   // each file's metadata, or NULL where it is absent
    struct outcome replies[STEPS]; // to the check-ins
    size_t reply_count;
};

struct running_job {
    struct store_session *broker;
    struct request *request;
};

struct simulation {
    struct arena *arena;
    struct error *error;
    struct random random;
    struct redis_link *redis;
    struct library libraries[BROKERS];
    struct store_session brokers[BROKERS];
    struct source sources[CONTENTS];

    struct running_job running[STEPS];
    size_t running_count;
    struct model model, acknowledged;
    unsigned check_ins;
    unsigned tickets_in_double_use; // given out while a lost job still ran under them
};

static void copy_database(struct simulation *sim, const char *from, const char *to)
{
    static const char script[] = "redis.call('SELECT', ARGV[2]) redis.call('FLUSHDB') "
                                 "redis.call('SELECT', ARGV[1]) "
                                 "for _, key in ipairs(redis.call('KEYS', '*')) do "
                                 "  redis.call('COPY', key, key, 'DB', ARGV[2]) "
                                 "end";
    const struct bytes words[] = {bytes_of_text("EVAL"), bytes_of_text(script), bytes_of_text("0"),
                                  bytes_of_text(from), bytes_of_text(to)};
    struct error *error = sim->error;
    const redisReply *reply;
    assert_ok(redis_call(sim->redis, words, COUNT_OF(words), &reply, error));
}

static uint32_t pick(struct simulation *sim, size_t count)
{
    return random_below(&sim->random, (uint32_t)count);
}

static struct store_session *any_broker(struct simulation *sim)
{
    return &sim->brokers[pick(sim, BROKERS)];
}

static void check_in(struct simulation *sim)
{
    struct error *error = sim->error;
    uint32_t file = pick(sim, FILES);
    struct pair version = {.key = "version",
                           .value = arena_format(sim->arena, "%u", ++sim->check_ins)};
    struct job job = {
        .name = file_names[file],
        .source = sim->sources[pick(sim, CONTENTS)],
        .metadata = &version,
        .metadata_count = 1,
    };
    struct outcome *reply = &sim->model.replies[sim->model.reply_count++];
    struct request request = {.body = &job, .reply = reply};
    assert_ok(handle_check_in(any_broker(sim), &request, error));
    arena_clear(&request.arena);
    sim->model.versions[file] = version.value;

    EACH_IN (other, sim->running, sim->running_count)
        if (other->request->ticket == reply->ticket)
            sim->tickets_in_double_use++;
}

static void remove_file(struct simulation *sim)
{
    struct error *error = sim->error;
    uint32_t file = pick(sim, FILES);
    struct name_request body = {.name = file_names[file]};
    struct outcome reply;
    struct request request = {.body = &body, .reply = &reply};
    enum status status = handle_remove(any_broker(sim), &request, error);
    arena_clear(&request.arena);
    if (status == STATUS_NOT_FOUND)
        return;
    assert_ok(status);
    sim->model.versions[file] = NULL;
}

// Gives whether there was a job to claim.
static bool claim_job(struct simulation *sim)
{
    struct error *error = sim->error;
    struct running_job job = {.broker = any_broker(sim),
                              .request = ARENA_NEW(sim->arena, struct request)};
    assert_ok(run_check_in_job(job.broker, job.request, error));
    if (job.request->need == NEED_EXTRACTION)
        sim->running[sim->running_count++] = job;
    else
        arena_clear(&job.request->arena);
    return job.request->ticket != 0;
}

// The part's record is not among the blobs, so the result is never reused for a later job.
static void finish_job(struct simulation *sim)
{
    if (sim->running_count == 0)
        return;
    uint32_t index = pick(sim, sim->running_count);
    struct running_job job = sim->running[index];
    sim->running[index] = sim->running[--sim->running_count];

    struct error *error = sim->error;
    struct part_entry part = {.record = digest_random(), .area = 1};
    struct extract_reply extracted = {
        .result = {.version = ANALYSIS_VERSION, .parts = &part, .part_count = 1},
    };
    job.request->need = NEED_NOTHING;
    job.request->extract_reply = &extracted;
    assert_ok(job.request->next_handler(job.broker, job.request, error));
    arena_clear(&job.request->arena);
}

static void replicate(struct simulation *sim)
{
    copy_database(sim, PRIMARY, REPLICA);
    sim->acknowledged = sim->model;
}

// A connection remembers the tickets that it has seen. Most are replaced here, as if the next
// request came to another thread.
static void fail_over(struct simulation *sim)
{
    struct error *error = sim->error;
    copy_database(sim, REPLICA, PRIMARY);
    sim->model = sim->acknowledged;
    EACH_IN (broker, sim->brokers, BROKERS) {
        if (pick(sim, 4) > 0)
            store_session_close(broker);
        assert_ok(store_session_open(broker, error));
    }
}

static void take_step(struct simulation *sim)
{
    uint32_t percent = pick(sim, 100);
    if (percent < 32)
        check_in(sim);
    else if (percent < 64)
        claim_job(sim);
    else if (percent < 76)
        finish_job(sim);
    else if (percent < 81)
        remove_file(sim);
    else if (percent < 89)
        replicate(sim);
    else
        fail_over(sim);
}

// A rewind brings back the claims of jobs that had ended. Releasing them stands for their lapse.
static void end_all_jobs(struct simulation *sim)
{
    struct error *error = sim->error;
    while (sim->running_count > 0)
        finish_job(sim);
    EACH_IN (reply, sim->model.replies, sim->model.reply_count)
        EACH_IN (broker, sim->brokers, BROKERS)
            assert_ok(store_release_claim(broker->store, reply->ticket, error));
    while (claim_job(sim))
        finish_job(sim);
}

static void check_against_model(struct simulation *sim)
{
    struct error *error = sim->error;
    struct store_session *broker = &sim->brokers[0];
    uint64_t parts = 0;
    for (size_t i = 0; i < FILES; i++) {
        struct file_entry entry;
        assert_ok(entry_read(broker, sim->arena, file_names[i], &entry, error));
        struct pairs metadata = entry.metadata.shared;
        const char *version = pairs_find(metadata.items, metadata.count, "version");
        assert_that(text_equal(version, sim->model.versions[i]));
        parts += entry_latest(&entry) != NULL;
    }

    struct head head;
    assert_ok(store_read_head(broker->store, &head, error));
    assert_int_equal(head.jobs, 0);
    assert_int_equal(head.parts, parts);

    EACH_IN (reply, sim->model.replies, sim->model.reply_count) {
        struct cell cell = {.table = TABLE_OUTCOMES, .key = ticket_key(sim->arena, reply->ticket)};
        struct outcome outcome;
        assert_ok(store_session_read(broker, sim->arena, &cell, &outcome_schema, &outcome, error));
        assert_that(text_equal(outcome.name, reply->name) && outcome.job_mark == reply->job_mark);
        assert_that(outcome.status != OUTCOME_REFUSED);
    }
}

// Makes an empty library, which both the primary and the replica hold.
static void open_brokers(struct simulation *sim)
{
    struct error *error = sim->error;
    copy_database(sim, NOTHING, PRIMARY);
    for (size_t i = 0; i < BROKERS; i++) {
        struct library *library = &sim->libraries[i];
        struct store *store;
        assert_ok(store_open(&library->store_options, &store, error));
        library->id = store->library;
        sim->brokers[i] = (struct store_session){.library = library, .store = store};
    }
    sim->model = (struct model){0};
    replicate(sim);
}

static void set_up(struct simulation *sim, const char *url, const char *folder)
{
    struct arena *arena = sim->arena;
    struct error *error = sim->error;
    assert_ok(redis_link_new(url, 60, &sim->redis, error));

    struct settings *settings = ARENA_NEW(arena, struct settings);
    assert_ok(settings_load(arena, PROGRAM_BROKER, NULL, 0, settings, error));
    struct blobs blobs = {.folder = arena_format(arena, "%s/blobs", folder)};
    assert_ok(blobs_claim(&blobs, digest_random(), error));
    for (size_t i = 0; i < BROKERS; i++) {
        const char *owner = arena_format(arena, "broker-%zu", i);
        sim->libraries[i] = (struct library){
            .settings = settings,
            .log = ARENA_NEW(arena, struct log),
            .store_options = {.place = url, .owner = owner, .lease = 1000, .create = true},
            .blobs = blobs,
        };
    }

    for (size_t i = 0; i < CONTENTS; i++) {
        struct source_file *file = ARENA_NEW(arena, struct source_file);
        file->path = file_names[i];
        assert_ok(blob_put(&blobs, bytes_of_text(file->path), &file->content, error));
        sim->sources[i] = (struct source){.files = file, .file_count = 1};
    }
}

TEST(no_acknowledged_change_is_lost_or_misreported_when_the_job_stream_is_rewound)
{
    struct redis_server redis = redis_server_start(arena, folder);
    struct simulation *sim = ARENA_NEW(arena, struct simulation);
    sim->arena = arena;
    sim->error = error;
    set_up(sim, redis.url, folder);

    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        sim->random = (struct random){seed};
        open_brokers(sim);
        for (int i = 0; i < STEPS; i++)
            take_step(sim);
        end_all_jobs(sim);
        check_against_model(sim);
        EACH_IN (broker, sim->brokers, BROKERS)
            store_session_close(broker);
    }
    redis_link_destroy(sim->redis);
    redis_server_stop(&redis);

    // The runs show nothing unless they meet that case often.
    assert_in_range(sim->tickets_in_double_use, SEEDS / 2, SEEDS * STEPS);
}

// A removal notes the newest ticket, to supersede the check-ins that were queued before it.
TEST(tickets_that_were_read_before_a_rewind_are_not_given_out_after_the_next_commit)
{
    struct redis_server redis = redis_server_start(arena, folder);
    struct simulation *sim = ARENA_NEW(arena, struct simulation);
    sim->arena = arena;
    sim->error = error;
    set_up(sim, redis.url, folder);
    open_brokers(sim);
    check_in(sim);

    struct store *remover = sim->brokers[0].store;
    struct head read, committed;
    assert_ok(store_read_head(remover, &read, error));
    copy_database(sim, REPLICA, PRIMARY);
    assert_ok(store_commit(remover, &(struct transaction){0}, &committed, error));

    store_session_close(&sim->brokers[1]);
    assert_ok(store_session_open(&sim->brokers[1], error));
    struct bytes job = bytes_of_text("job");
    struct transaction queue = {.jobs = &job, .job_count = 1};
    assert_ok(store_commit(sim->brokers[1].store, &queue, &committed, error));
    assert_that(committed.ticket > read.ticket);

    EACH_IN (broker, sim->brokers, BROKERS)
        store_session_close(broker);
    redis_link_destroy(sim->redis);
    redis_server_stop(&redis);
}
