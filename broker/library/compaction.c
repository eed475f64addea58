#include "broker/library/compaction.h"

#include "broker/library/log_survey.h"
#include "broker/library/thresholds.h"
#include "common/codec/pack.h"

#include <inttypes.h>

// The horizon stays this many entries behind the end of the log, for the searches that are under
// way and the cached answers that can still be brought up to date.
enum { ENTRIES_LEFT_ALONE = 64 };

// A round reads the whole log. It is due after one new entry for each eight that the last one kept,
// so each change costs nine reads of an entry, and at most a ninth of the log is waiting to go.
enum { KEPT_PER_NEW_ENTRY = 8, LEAST_NEW_ENTRIES = 64 };

SCHEMA(compaction, SCHEMA_MAP, FIELD(compaction, horizon), FIELD(compaction, last_dropped_removal),
       FIELD(compaction, era), FIELD(compaction, round), FIELD(compaction, examined),
       FIELD(compaction, kept));

static const struct cell state_cell = {.table = TABLE_STATE, .key = "compaction"};

enum status compaction_read(struct store_session *session, struct arena *arena,
                            struct compaction *state, struct error *error)
{
    struct cell cell = state_cell;
    return store_session_read(session, arena, &cell, &compaction_schema, state, error);
}

uint64_t compaction_passing_mark(const struct compaction *state, struct log_position position)
{
    // Like a true mark it has 63 bits, and it always differs from that one.
    uint64_t mask = quick_hash("passing", sizeof "passing", state->era) >> 1 | 1;
    return position.mark ^ mask;
}

bool compaction_lets_resume(const struct compaction *state, struct log_position position,
                            struct log_position found)
{
    if (position.sequence != found.sequence)
        return false;
    if (position.mark == found.mark)
        return position.sequence >= state->last_dropped_removal;
    return position.mark == compaction_passing_mark(state, found);
}

// One round. Each of its commits is guarded by the state as the round last saw it. So the round
// ends with STATUS_CONFLICT once another broker has begun one, or the store has been rewound.
struct round {
    struct store_session *session;
    struct request *request;
    struct compaction state;
    struct cell stored;
    uint64_t horizon; // the one that it aims for
};

static enum status begin_round(struct store_session *session, struct request *request,
                               struct round *round, struct error *error)
{
    *round = (struct round){.session = session, .request = request, .stored = state_cell};
    TRY(store_session_read(session, &request->arena, &round->stored, &compaction_schema,
                           &round->state, error));

    struct head head;
    TRY(request_read_head(session, request, &head, error));
    if (head.position.sequence > ENTRIES_LEFT_ALONE)
        round->horizon = head.position.sequence - ENTRIES_LEFT_ALONE;

    // A worker whose last entry was dropped would have to load all of its shards again.
    if (round->horizon > request->cluster.slowest_sequence)
        round->horizon = request->cluster.slowest_sequence;
    return STATUS_OK;
}

static enum status store_state(struct round *round, struct head *head, struct error *error)
{
    struct cell written = state_cell;
    written.value = pack(&round->request->arena, &compaction_schema, &round->state);
    struct transaction transaction = {
        .guards = &round->stored,
        .guard_count = 1,
        .writes = &written,
        .write_count = 1,
        .raises_format = true,
    };
    TRY(request_commit(round->session, round->request, &transaction, head, error));
    round->stored = written;
    return STATUS_OK;
}

static enum status drop_entries(struct round *round, const struct log_survey *survey,
                                struct error *error)
{
    for (size_t first = 0; first < survey->needless_count; first += ROWS_PER_PAGE) {
        size_t left = survey->needless_count - first;
        struct transaction transaction = {
            .guards = &round->stored,
            .guard_count = 1,
            .dropped_sequences = &survey->needless[first],
            .dropped_count = left < ROWS_PER_PAGE ? left : ROWS_PER_PAGE,
        };
        TRY(request_commit(round->session, round->request, &transaction, NULL, error));
    }
    return STATUS_OK;
}

static enum status compact(struct round *round, struct error *error)
{
    // This first commit keeps other brokers from starting too. It also makes the entries that are
    // about to be read durable, for as long as the guard holds.
    struct compaction *state = &round->state;
    struct head head;
    state->round = random_id();
    state->examined = round->horizon;
    TRY(store_state(round, &head, error));
    if (head.position.sequence < round->horizon)
        return FAIL(error, STATUS_CONFLICT, "the change log was rewound");

    struct log_survey survey;
    TRY(log_survey_make(round->session->store, &round->request->arena, round->horizon, &survey,
                        error));
    state->kept = survey.entry_count - survey.needless_count;
    if (survey.needless_count > 0)
        state->horizon = round->horizon;
    if (survey.last_needless_removal > 0)
        state->era++;
    if (survey.last_needless_removal > state->last_dropped_removal)
        state->last_dropped_removal = survey.last_needless_removal;
    TRY(store_state(round, &head, error));
    TRY(drop_entries(round, &survey, error));

    if (survey.needless_count > 0)
        log_event(round->session->library->log, LOG_INFO, "compacted", round->request->id,
                  "%zu entries of the change log dropped, and %" PRIu64 " kept up to %" PRIu64,
                  survey.needless_count, state->kept, state->horizon);
    return STATUS_OK;
}

static enum status run_round(struct round *round, struct error *error)
{
    // The horizon never moves back, as it would for a worker that has been away.
    if (round->horizon == 0 || round->horizon < round->state.horizon)
        return STATUS_OK;
    enum status status = compact(round, error);
    return status == STATUS_CONFLICT ? STATUS_OK : status;
}

enum status compaction_run_if_due(struct store_session *session, struct request *request,
                                  struct error *error)
{
    struct round round;
    TRY(begin_round(session, request, &round, error));

    uint64_t wanted = round.state.kept / KEPT_PER_NEW_ENTRY;
    if (wanted < LEAST_NEW_ENTRIES)
        wanted = LEAST_NEW_ENTRIES;
    if (round.horizon < round.state.examined + wanted)
        return STATUS_OK;
    return run_round(&round, error);
}

enum status compaction_run_now(struct store_session *session, struct request *request,
                               struct error *error)
{
    // The second round drops the removals of the parts that the first has dropped.
    for (int i = 0; i < 2; i++) {
        struct round round;
        TRY(begin_round(session, request, &round, error));
        TRY(run_round(&round, error));
    }
    return STATUS_OK;
}
