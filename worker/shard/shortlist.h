// Parts that wait to be scored, where a score costs far more than a tighter bound. The threads of a
// scan go on with the parts whose bounds are highest, so few parts are scored but the hits.
#pragma once

#include "worker/shard/top_k.h"

#include <stdalign.h>

struct shortlisted {
    double bound;
    struct candidate candidate;
    unsigned refinements; // how many of its method's the bound has been through
};

// Only shortlist.c touches the members.
struct shortlist {
    alignas(CACHE_LINE) _Atomic double highest_bound; // below 0 while it is empty
    pthread_mutex_t lock;                             // guards the heap
    struct buffer heap;                               // of struct shortlisted
};

void shortlist_init(struct shortlist *list);
void shortlist_clear(struct shortlist *list);

void shortlist_add(struct shortlist *list, struct shortlisted part);

// Takes out the part with the highest bound, or gives false if no bound reaches `least`.
bool shortlist_take(struct shortlist *list, double least, struct shortlisted *part);
