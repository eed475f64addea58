// The shards are in two groups. The held ones move through the log together, and answer scans.
// Newly assigned ones are loading: they replay the log from its start, and join the held ones when
// they reach the same position.
//
//     log:   1   2   3   4   5   6   7   8   9
//                    ^               ^       ^
//                 loading           held    end
//
// The log may be rewound, as when its store is restored from a backup. The broker notices that a
// fetch's position is no longer in the log, and the follower then drops everything and starts over.
//
// Up to some horizon the log is compacted, and has only the entries that still count there. Shards
// that replay it are whole only from the horizon on.
#include "worker/node/follower.h"

#include "common/base/clock.h"
#include "common/base/memory.h"
#include "common/codec/pack.h"

#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

// A scan may be for any of this many of the latest sequences. More would let a slower search
// overlap with more check-ins, and would keep replaced parts in memory for longer.
enum { RECENT_POSITIONS = 4096 };

// Beyond the latest few, a position is given up sooner, once it has been out of date for this many
// seconds. That is four times a search's usual deadline.
enum { POSITIONS_ALWAYS_KEPT = 256 };
static const double position_lifetime = 120;

SCHEMA(checkpoint, SCHEMA_MAP, FIELD(checkpoint, library),
       FIELD(checkpoint, held, .schema = &shards_schema),
       FIELD(checkpoint, position, .schema = &log_position_schema));

struct follower {
    struct shard_set *shard_set;
    const char *folder;
    bool has_unsaved_changes;
    double reached_at[RECENT_POSITIONS]; // when, on the steady clock, for each of `recent`

    struct shards loading;
    struct log_position loading_position;

    // The names of the parts whose records the broker could not read. It has them analysed again,
    // and their shards are damaged until that change arrives.
    char **missing;
    size_t missing_count;

    // Other threads read the rest under this lock. Only a step writes it, so a step may read it
    // without the lock.
    pthread_mutex_t lock;
    struct checkpoint checkpoint;
    struct shards damaged;
    uint64_t drop_count;
    uint64_t oldest_sequence;                     // no scan may be for an earlier one
    uint64_t whole_since[SHARD_COUNT];            // before this sequence the shard lacked a part
    struct log_position recent[RECENT_POSITIONS]; // a ring, indexed by sequence
};

static bool is_empty(struct shards shards)
{
    return shards_count(shards) == 0;
}

static bool same_position(struct log_position a, struct log_position b)
{
    return a.sequence == b.sequence && a.mark == b.mark;
}

static void remember_position(struct follower *follower, struct log_position position)
{
    follower->recent[position.sequence % RECENT_POSITIONS] = position;
    follower->reached_at[position.sequence % RECENT_POSITIONS] = clock_steady();
}

struct follower *follower_new(struct shard_set *shard_set, const char *folder)
{
    struct follower *follower = NEW(struct follower);
    follower->shard_set = shard_set;
    follower->folder = folder;
    pthread_mutex_init(&follower->lock, NULL);
    return follower;
}

void follower_destroy(struct follower *follower)
{
    for (size_t i = 0; i < follower->missing_count; i++)
        free(follower->missing[i]);
    free(follower->missing);
    pthread_mutex_destroy(&follower->lock);
    free(follower);
}

enum status follower_load(struct follower *follower, struct error *error)
{
    struct arena arena = {0};
    struct bytes packed;
    enum status status =
        shard_set_load(follower->shard_set, follower->folder, &arena, &packed, error);
    if (status == STATUS_OK)
        status = unpack(&arena, packed, &checkpoint_schema, &follower->checkpoint, error);
    arena_clear(&arena);
    if (status != STATUS_OK)
        follower->checkpoint = (struct checkpoint){0};
    else
        follower->has_unsaved_changes = shard_set_has_new_stamps(follower->shard_set);

    // The snapshot may also have parts of shards that were loading or damaged when it was saved.
    shard_set_drop(follower->shard_set, shards_without(shards_all(), follower->checkpoint.held));
    remember_position(follower, follower->checkpoint.position);
    return status;
}

enum status follower_save(struct follower *follower, struct error *error)
{
    if (!follower->has_unsaved_changes)
        return STATUS_OK;

    // The list of missing parts is not saved, so a damaged shard must not pass for held.
    struct checkpoint checkpoint = follower->checkpoint;
    checkpoint.held = shards_without(checkpoint.held, follower->damaged);

    struct buffer packed = {0};
    pack_into(&packed, &checkpoint_schema, &checkpoint);
    enum status status =
        shard_set_save(follower->shard_set, follower->folder, buffer_bytes(&packed), error);
    buffer_clear(&packed);

    if (status == STATUS_OK)
        follower->has_unsaved_changes = false;
    return status;
}

static void add_missing(struct follower *follower, const char *name)
{
    follower->missing =
        memory_resize(follower->missing, follower->missing_count + 1, sizeof *follower->missing);
    follower->missing[follower->missing_count++] = memory_text(name);
}

// The last name takes its place.
static void remove_missing(struct follower *follower, size_t index)
{
    assert(index < follower->missing_count);
    free(follower->missing[index]);
    follower->missing_count--;
    follower->missing[index] = follower->missing[follower->missing_count];
}

static void raise_whole_since(struct follower *follower, unsigned shard, uint64_t sequence)
{
    if (sequence > follower->whole_since[shard])
        follower->whole_since[shard] = sequence;
}

// Any change to a missing part replaces or removes it, so it is missing no longer.
static void settle_missing(struct follower *follower, const struct change *change)
{
    for (size_t i = 0; i < follower->missing_count; i++) {
        if (text_equal(follower->missing[i], change->name)) {
            raise_whole_since(follower, shard_of(change->name), change->sequence);
            remove_missing(follower, i);
            return;
        }
    }
}

// Brings the missing parts and the damaged shards up to date. The lock must be held.
static void track_missing(struct follower *follower, const struct feed *feed)
{
    // The feed lists the indices of its unreadable changes in ascending order.
    size_t next = 0;
    for (size_t i = 0; i < feed->change_count; i++) {
        settle_missing(follower, &feed->changes[i]);
        if (next < feed->missing_count && feed->missing[next] == i) {
            add_missing(follower, feed->changes[i].name);
            next++;
        }
    }

    follower->damaged = (struct shards){0};
    for (size_t i = 0; i < follower->missing_count; i++)
        shards_add(&follower->damaged, shard_of(follower->missing[i]));
}

// Forgets these shards, whether held or loading. With none left held, the position is forgotten
// too.
static void drop_shards(struct follower *follower, struct shards shards)
{
    // Scans must learn of it before the parts go.
    pthread_mutex_lock(&follower->lock);
    follower->checkpoint.held = shards_without(follower->checkpoint.held, shards);
    follower->damaged = shards_without(follower->damaged, shards);
    follower->drop_count++;
    if (is_empty(follower->checkpoint.held)) {
        follower->checkpoint.position = (struct log_position){0};
        follower->oldest_sequence = 0;
        memset(follower->recent, 0, sizeof follower->recent);
    }
    for (unsigned shard = 0; shard < SHARD_COUNT; shard++) {
        if (shards_has(&shards, shard))
            follower->whole_since[shard] = 0;
    }
    pthread_mutex_unlock(&follower->lock);

    follower->loading = shards_without(follower->loading, shards);
    follower->has_unsaved_changes = true;
    for (size_t i = follower->missing_count; i > 0; i--) {
        if (shards_has(&shards, shard_of(follower->missing[i - 1])))
            remove_missing(follower, i - 1);
    }
    shard_set_drop(follower->shard_set, shards);
}

enum shard_group { GROUP_HELD, GROUP_LOADING };

// Fetches one batch of a group's changes and applies it. `more` says whether the log goes on.
static enum status advance(struct follower *follower, struct link *link, struct arena *arena,
                           enum shard_group group, bool *more, struct error *error)
{
    struct log_position *position = &follower->checkpoint.position;
    struct fetch fetch = {.shards = follower->checkpoint.held, .after = *position};
    if (group == GROUP_LOADING) {
        position = &follower->loading_position;
        fetch = (struct fetch){.shards = follower->loading,
                               .after = *position,
                               .until = follower->checkpoint.position.sequence};
    }

    fetch.can_skip = true;

    // If the loading shards have lost their place, the held ones may still have theirs.
    struct feed feed;
    TRY(link_call(link, arena, MESSAGE_FETCH, &fetch, &feed, error));
    if (feed.rewound) {
        drop_shards(follower, group == GROUP_LOADING ? follower->loading : shards_all());
        *more = true;
        return STATUS_OK;
    }

    // The parts come first, so that no scan is let in at a position whose parts are not there yet.
    TRY(shard_set_apply(follower->shard_set, feed.changes, feed.change_count, error));

    pthread_mutex_lock(&follower->lock);
    track_missing(follower, &feed);
    for (unsigned shard = 0; shard < SHARD_COUNT && group == GROUP_LOADING; shard++) {
        if (shards_has(&follower->loading, shard))
            raise_whole_since(follower, shard, feed.horizon);
    }
    position->sequence += feed.skipped;
    for (size_t i = 0; i < feed.mark_count; i++) {
        *position =
            (struct log_position){.sequence = position->sequence + 1, .mark = feed.marks[i]};
        if (group == GROUP_HELD)
            remember_position(follower, *position);
    }
    pthread_mutex_unlock(&follower->lock);

    if (feed.mark_count > 0)
        follower->has_unsaved_changes = true;
    *more = position->sequence < feed.head;
    return STATUS_OK;
}

// Drops the shards that are not wanted. Those that are wanted and not held begin to load, unless
// others are loading already.
static void regroup(struct follower *follower, struct shards wanted)
{
    struct shards present = shards_union(follower->checkpoint.held, follower->loading);
    struct shards surplus = shards_without(present, wanted);
    if (!is_empty(surplus))
        drop_shards(follower, surplus);

    // With no held shards left to reach, the loading ones start again.
    if (is_empty(follower->checkpoint.held) && !is_empty(follower->loading))
        drop_shards(follower, follower->loading);

    if (is_empty(follower->loading)) {
        follower->loading = shards_without(wanted, follower->checkpoint.held);
        follower->loading_position = (struct log_position){0};
    }
}

// Takes one batch. With no shards held it runs to the end of the log instead, which fetches no
// records and gives the loading shards a position to reach.
static enum status advance_held(struct follower *follower, struct link *link, struct arena *arena,
                                bool *more, struct error *error)
{
    do {
        TRY(advance(follower, link, arena, GROUP_HELD, more, error));
    } while (*more && is_empty(follower->checkpoint.held));
    return STATUS_OK;
}

// Replays the log towards the held shards' position, and joins them if it gets there.
static enum status advance_loading(struct follower *follower, struct link *link,
                                   struct arena *arena, struct error *error)
{
    while (follower->loading_position.sequence < follower->checkpoint.position.sequence) {
        bool ignored;
        TRY(advance(follower, link, arena, GROUP_LOADING, &ignored, error));
        arena_clear(arena);

        // Held shards must not fall behind while searches wait for them, so beside them a step
        // takes only one batch.
        bool was_rewound = is_empty(follower->loading);
        if (was_rewound || !is_empty(follower->checkpoint.held))
            break;
    }

    if (same_position(follower->loading_position, follower->checkpoint.position)) {
        pthread_mutex_lock(&follower->lock);
        follower->checkpoint.held = shards_union(follower->checkpoint.held, follower->loading);
        pthread_mutex_unlock(&follower->lock);
        follower->loading = (struct shards){0};
    }
    return STATUS_OK;
}

static enum status step(struct follower *follower, struct link *link, struct arena *arena,
                        struct shards wanted, bool *more, struct error *error)
{
    regroup(follower, wanted);
    TRY(advance_held(follower, link, arena, more, error));
    if (!is_empty(follower->loading))
        TRY(advance_loading(follower, link, arena, error));

    // This also covers a rewind, after which the follower is at the end of the log with no shards.
    if (!shards_equal(follower->checkpoint.held, wanted))
        *more = true;
    return STATUS_OK;
}

// Gives up the positions that no scan will ask for, so that the parts replaced since can go.
static void expire_positions(struct follower *follower)
{
    uint64_t newest = follower->checkpoint.position.sequence;
    uint64_t oldest = follower->oldest_sequence;
    if (oldest + RECENT_POSITIONS < newest)
        oldest = newest - RECENT_POSITIONS;

    double long_ago = clock_steady() - position_lifetime;
    while (oldest + POSITIONS_ALWAYS_KEPT < newest &&
           follower->reached_at[(oldest + 1) % RECENT_POSITIONS] < long_ago)
        oldest++;

    pthread_mutex_lock(&follower->lock);
    follower->oldest_sequence = oldest;
    pthread_mutex_unlock(&follower->lock);
    shard_set_expire(follower->shard_set, oldest);
}

enum status follower_step(struct follower *follower, struct link *link, struct digest library,
                          struct shards wanted, bool *more, struct error *error)
{
    if (!digest_equal(library, follower->checkpoint.library)) {
        drop_shards(follower, shards_all());
        follower->checkpoint.library = library;
    }

    struct arena arena = {0};
    *more = false;
    enum status status = step(follower, link, &arena, wanted, more, error);
    arena_clear(&arena);
    expire_positions(follower);
    return status;
}

struct follower_progress follower_progress(struct follower *follower)
{
    pthread_mutex_lock(&follower->lock);
    struct follower_progress progress = {
        .ready = shards_without(follower->checkpoint.held, follower->damaged),
        .damaged = shards_intersection(follower->checkpoint.held, follower->damaged),
        .position = follower->checkpoint.position,
        .drop_count = follower->drop_count,
    };
    pthread_mutex_unlock(&follower->lock);
    return progress;
}

struct shards follower_shards_at(struct follower *follower, struct log_position position)
{
    struct shards whole = {0};
    pthread_mutex_lock(&follower->lock);
    bool is_known = same_position(follower->recent[position.sequence % RECENT_POSITIONS], position);
    if (is_known && position.sequence >= follower->oldest_sequence) {
        for (unsigned shard = 0; shard < SHARD_COUNT; shard++) {
            if (follower->whole_since[shard] <= position.sequence)
                shards_add(&whole, shard);
        }
    }
    struct shards ready = shards_without(follower->checkpoint.held, follower->damaged);
    pthread_mutex_unlock(&follower->lock);
    return shards_intersection(whole, ready);
}
