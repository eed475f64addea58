// A binary heap: the children of the part at i lie at 2i + 1 and 2i + 2, and have no higher bounds.
#include "worker/shard/shortlist.h"

static const double EMPTY = -1;

void shortlist_init(struct shortlist *list)
{
    *list = (struct shortlist){.highest_bound = EMPTY, .lock = PTHREAD_MUTEX_INITIALIZER};
}

void shortlist_clear(struct shortlist *list)
{
    buffer_clear(&list->heap);
    pthread_mutex_destroy(&list->lock);
}

// The lock orders all that matters, so this store need not.
static void publish_highest_bound(struct shortlist *list)
{
    const struct shortlisted *parts = (const struct shortlisted *)list->heap.data;
    double highest = list->heap.size > 0 ? parts[0].bound : EMPTY;
    atomic_store_explicit(&list->highest_bound, highest, memory_order_relaxed);
}

void shortlist_add(struct shortlist *list, struct shortlisted part)
{
    pthread_mutex_lock(&list->lock);
    size_t at = list->heap.size / sizeof part;
    buffer_extend(&list->heap, sizeof part);
    struct shortlisted *parts = (struct shortlisted *)list->heap.data;
    while (at > 0 && parts[(at - 1) / 2].bound < part.bound) {
        parts[at] = parts[(at - 1) / 2];
        at = (at - 1) / 2;
    }
    parts[at] = part;
    publish_highest_bound(list);
    pthread_mutex_unlock(&list->lock);
}

// The last part takes the place of the first, and sinks to where it belongs.
static struct shortlisted remove_first(struct buffer *heap)
{
    struct shortlisted *parts = (struct shortlisted *)heap->data;
    heap->size -= sizeof *parts;
    const size_t count = heap->size / sizeof *parts;
    const struct shortlisted first = parts[0];
    const struct shortlisted last = parts[count];

    size_t at = 0;
    for (size_t child = 1; child < count; child = 2 * at + 1) {
        if (child + 1 < count && parts[child + 1].bound > parts[child].bound)
            child++;
        if (parts[child].bound <= last.bound)
            break;
        parts[at] = parts[child];
        at = child;
    }
    parts[at] = last;
    return first;
}

// A thread sees what it has added itself, so it leaves no part of its own behind by a stale value.
bool shortlist_take(struct shortlist *list, double least, struct shortlisted *part)
{
    if (list->highest_bound < least)
        return false;

    pthread_mutex_lock(&list->lock);
    bool has_one = list->heap.size > 0 && list->highest_bound >= least;
    if (has_one) {
        *part = remove_first(&list->heap);
        publish_highest_bound(list);
    }
    pthread_mutex_unlock(&list->lock);
    return has_one;
}
