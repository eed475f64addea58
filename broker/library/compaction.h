// Compacts the change log, by dropping the entries that later ones have made pointless.
//
//     sequence   1     2     3     4     5     6     7     8
//     before     +a    +b    +a    +c    -b    +a    +c    +d       + adds or replaces, - removes
//     after                        +c    -b    +a    +c    +d
//                                              ^ the horizon
//
// The entries that stay keep their sequences and marks, and all from the horizon on stay. A worker
// that replays what is left has the right parts at the horizon, and at each position after it.
//
// Before the horizon it does not: at 4 it lacks `a` and `b`. So where a worker has to stop there,
// it is given a passing mark in place of the entry's own. No search names such a position.
//
// The removal at 5 has to stay while entry 2 does, and can go in the next round. A worker that has
// `b` and has not got to 5 by then would keep it for ever, and has to start again. That is any
// worker at an earlier position with its true mark, and any with a passing mark from before that
// round. To tell those apart, passing marks depend on an era, which ends whenever removals are
// dropped.
#pragma once

#include "broker/library/request.h"

// How far the log has been compacted, as it is stored. All is 0 before the first round.
struct compaction {
    uint64_t horizon;
    uint64_t last_dropped_removal; // the highest sequence of one
    uint64_t era;

    uint64_t round;    // a random number for the latest round, whose commits it guards
    uint64_t examined; // the sequence up to which that round has looked
    uint64_t kept;     // how many entries it left up to there
};

// The state is always stored before the entries are dropped. So one that is read after some entries
// accounts for all the gaps among them.
enum status compaction_read(struct store_session *session, struct arena *arena,
                            struct compaction *state, struct error *error);

uint64_t compaction_passing_mark(const struct compaction *state, struct log_position position);

// Tells whether a worker can go on from its position. `found` is that of the first entry at or
// after its sequence. If not, the log has been rewound or compacted under the worker.
bool compaction_lets_resume(const struct compaction *state, struct log_position position,
                            struct log_position found);

// Runs a round if the log has grown by a share of its size since the last.
enum status compaction_run_if_due(struct store_session *session, struct request *request,
                                  struct error *error);

// Drops all that can be dropped.
enum status compaction_run_now(struct store_session *session, struct request *request,
                               struct error *error);
