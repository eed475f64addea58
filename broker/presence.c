// Makes sure that a request changes the library only while its client still waits for it.
//
// A client that hears nothing for two seconds closes its connection and asks another broker. If the
// silent one had only hung, it finds the request again when it wakes, and carrying that out would
// undo whatever the client has done since. So a commit needs recent evidence of the client, which
// is the request's arrival or a `wait` message that could be sent. Otherwise it waits for some.
//
// Neither counts just after the broker has hung. The request may then be old, and ZeroMQ has not
// yet noticed which connections are closed.
#include "broker/loop.h"

#include "common/base/clock.h"

// The seconds between two turns of the loop beyond which it has hung, and those for which evidence
// lasts. Together they are less than a client's patience.
static const double longest_turn = 0.75;
static const double evidence_lifetime = 1;

// The seconds that ZeroMQ is given to catch up.
static const double time_to_catch_up = 0.5;

void presence_note_turn(struct broker *broker)
{
    double now = clock_steady();
    if (broker->last_turn_at > 0 && now - broker->last_turn_at > longest_turn)
        broker->catching_up_until = now + time_to_catch_up;
    broker->last_turn_at = now;
}

void presence_note_client(struct broker *broker, struct call *call)
{
    // The client of an embedded broker hangs together with it, and has no other to ask.
    if (broker->embedded)
        return;

    presence_note_turn(broker);
    double now = broker->last_turn_at;
    call->request.in_doubt_from = now < broker->catching_up_until ? now : now + evidence_lifetime;
}
