// The best hits that a scan has found so far. All its threads offer their parts to one list.
#pragma once

#include "worker/shard/segment.h"
#include "worker/shard/shard_set.h"

#include <pthread.h>
#include <stdalign.h>

// A part that may become a hit.
struct candidate {
    const struct segment *segment;
    size_t index;
};

struct ranked_hit {
    struct hit hit; // its name points into the segment, and it has no metadata yet
    struct candidate candidate;
};

// Only top_k.c touches the members.
struct top_k {
    const struct search_method *method;
    size_t wanted;
    _Atomic double cutoff;

    // It guards the rest, and lies apart from the cutoff, which is read all the time.
    alignas(CACHE_LINE) pthread_mutex_t lock;
    struct arena *arena;
    struct ranked_hit *hits; // the best first
    size_t count;
};

// Starts an empty list for a query, to which at most `candidates` parts will be offered. Until
// top_k_finish, nothing else may use the arena.
void top_k_init(struct top_k *top, struct arena *arena, const struct query *query,
                size_t candidates);

// No part with a lower score can enter. It starts as the query's least score, and once the list is
// full it is the score of the last hit. It never falls, so a stale value is safe, and reading it
// takes no lock.
static inline double top_k_cutoff(const struct top_k *top)
{
    return top->cutoff;
}

// Whether the part would enter with that score. Equal scores are ranked by name.
bool top_k_would_admit(struct top_k *top, struct candidate candidate, double score);

// Enters the part if its score is good enough, and then has it explained by the scorer that has
// just scored it, unless the method explains late.
void top_k_offer(struct top_k *top, struct candidate candidate, double score, void *scorer);

// For a method that explains late, scores each hit again and explains it. No thread may offer parts
// any more.
void top_k_explain_late(struct top_k *top, const struct scan *scan, const void *prepared);

// Puts the hits into a ranking, with copies of their names and metadata, so that they outlive the
// segments. No thread may offer parts any more.
void top_k_finish(struct top_k *top, struct ranking *ranking);
