// Works out whether a cluster is in the middle of an upgrade. Until it is through, the library
// keeps its format, its change log is not compacted, and it is not analysed again.
//
// Brokers don't talk to each other, but each worker hears them all. Its heartbeat gives the newest
// format that it and all of its brokers can read.
#include "broker/loop.h"

#include "common/base/clock.h"

// The seconds for which heartbeats have to show nothing older. That is eight of them, by which time
// a worker that has just started has heard from its other brokers.
static const double time_to_hear_all = 2;

static bool shows_an_older_release(const struct heartbeat *heartbeat)
{
    return heartbeat->store_format < STORE_FORMAT || heartbeat->analysis_version < ANALYSIS_VERSION;
}

void cluster_view_note_heartbeat(struct broker *broker, const struct heartbeat *heartbeat)
{
    double now = clock_steady();
    bool follows_silence = now - broker->last_heartbeat_at > time_to_hear_all;
    if (follows_silence || shows_an_older_release(heartbeat))
        broker->upgraded_since = now;
    broker->last_heartbeat_at = now;
}

static bool is_upgraded(const struct broker *broker)
{
    if (broker->embedded)
        return true;
    bool hears_workers = clock_steady() - broker->last_heartbeat_at <= time_to_hear_all;
    return hears_workers && broker->last_heartbeat_at - broker->upgraded_since >= time_to_hear_all;
}

struct cluster_view cluster_view_now(const struct broker *broker)
{
    return (struct cluster_view){
        .is_upgraded = is_upgraded(broker),
        .slowest_sequence = core_slowest_sequence(broker->core),
    };
}
