// The worker's intervals and time limits.
#pragma once

// Seconds between heartbeats. A broker answers each with an assignment, so this also bounds how
// long an idle worker takes to hear of a change. Shorter costs more messages.
static const double heartbeat_interval = 0.25;

// Seconds for which the shards of a silent broker are kept. Longer holds on to more memory; shorter
// would drop shards while a broker merely restarts.
static const double assignment_lifetime = 10;

// Seconds after which a draining worker no longer waits for a silent broker: eight heartbeats.
static const double drain_patience = 2;

// Seconds between snapshots. Longer means more of the log to replay after a crash.
static const double snapshot_interval = 60;

// Seconds before a failed step of the follower is tried again, so that a lasting fault can't spin.
static const double pause_after_failed_step = 0.2;

// Seconds before a broker that has refused the worker's key is tried again. It logs each refusal.
static const double pause_after_refusal = 2;

enum {
    // The longest that the event loop sleeps, and so the precision of the times above.
    LOOP_TICK_MS = 50,
    // How long a closing socket may take to deliver the last heartbeat, which says "leaving".
    GOODBYE_MS = 200,
    // How often an extractor's time and memory are checked. In between it can overshoot its limits.
    EXTRACTOR_CHECK_MS = 20,
};
