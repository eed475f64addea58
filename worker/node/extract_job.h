// Carries out a broker's extract job: fetches the source's files into a temporary folder, has an
// extractor read them, and sends the resulting blobs to the broker.
#pragma once

#include "common/protocol/link.h"
#include "worker/node/extractor.h"

// What one thread needs to run jobs, and keeps from one job to the next.
struct extract_slot {
    const struct settings *settings;
    struct link *link;
    struct extractor extractor;
};

// The reply lives in the arena, and has either a result or a failure.
void extract_job_run(struct extract_slot *slot, const struct extract_job *job,
                     const atomic_bool *cancelled, struct arena *arena,
                     struct extract_reply *reply);
