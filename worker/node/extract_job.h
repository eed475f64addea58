// Carries out a broker's order: fetches the files, has a child extract them, and sends the blobs.
#pragma once

#include "common/protocol/link.h"
#include "worker/node/child.h"

// One thread's means.
struct bench {
    const struct settings *settings;
    struct link *link;
    struct child child;
};

void extract_job_run(struct bench *bench, const struct extract_job *order,
                     const atomic_bool *cancelled, struct arena *arena,
                     struct extract_reply *reply);
