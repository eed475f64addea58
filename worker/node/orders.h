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

void order_carry_out(struct bench *bench, const struct order *order, const atomic_bool *cancelled,
                     struct arena *arena, struct order_reply *reply);
