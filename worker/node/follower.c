#include "worker/node/follower.h"

#include "common/base/memory.h"
#include "common/codec/pack.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

// A scan may be for any of this many of the latest sequences.
enum { RECENT = 4096 };

SCHEMA(bookmark, SCHEMA_MAP, FIELD(bookmark, library),
       FIELD(bookmark, held, .schema = &shards_schema),
       FIELD(bookmark, position, .schema = &position_schema));

struct follower {
    struct shard_set *shard_set;
    const char *folder;
    bool changed;
    // New shards replay the log up to the others, and then join them.
    struct shards loading;
    struct position loaded_to;
    // Parts whose records could not be read. Their shards can't answer until they change again.
    char **missing;
    size_t missing_count;

    pthread_mutex_t lock; // for the rest, which only a step changes
    struct bookmark at;
    struct shards damaged;
    uint64_t drops;
    uint64_t earliest[SHARD_COUNT];
    struct position recent[RECENT];
};

struct follower *follower_new(struct shard_set *shard_set, const char *folder)
{
    struct follower *follower = NEW(struct follower);
    follower->shard_set = shard_set;
    follower->folder = folder;
    pthread_mutex_init(&follower->lock, NULL);
    return follower;
}

static void forget(struct follower *follower, struct shards shards)
{
    pthread_mutex_lock(&follower->lock);
    follower->at.held = shards_without(follower->at.held, shards);
    follower->damaged = shards_without(follower->damaged, shards);
    follower->drops++;
    if (shards_count(follower->at.held) == 0) {
        follower->at.position = (struct position){0};
        memset(follower->recent, 0, sizeof follower->recent);
    }
    for (unsigned shard = 0; shard < SHARD_COUNT; shard++)
        follower->earliest[shard] = shards_has(&shards, shard) ? 0 : follower->earliest[shard];
    pthread_mutex_unlock(&follower->lock);
    follower->loading = shards_without(follower->loading, shards);
    follower->changed = true;
    for (size_t i = follower->missing_count; i-- > 0;)
        if (shards_has(&shards, shard_of(follower->missing[i]))) {
            free(follower->missing[i]);
            follower->missing[i] = follower->missing[--follower->missing_count];
        }
    shard_set_drop(follower->shard_set, shards);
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
        status = unpack(&arena, packed, &bookmark_schema, &follower->at, error);
    arena_clear(&arena);
    if (status != STATUS_OK)
        follower->at = (struct bookmark){0};
    shard_set_drop(follower->shard_set, shards_without(shards_all(), follower->at.held));
    follower->recent[follower->at.position.sequence % RECENT] = follower->at.position;
    return status;
}

enum status follower_save(struct follower *follower, struct error *error)
{
    if (!follower->changed)
        return STATUS_OK;
    struct bookmark bookmark = follower->at;
    bookmark.held = shards_without(bookmark.held, follower->damaged);
    struct buffer packed = {0};
    pack_into(&packed, &bookmark_schema, &bookmark);
    enum status status =
        shard_set_save(follower->shard_set, follower->folder, buffer_bytes(&packed), error);
    buffer_clear(&packed);
    follower->changed = status != STATUS_OK;
    return status;
}

// With the lock held.
static void track_missing(struct follower *follower, const struct feed *feed)
{
    for (size_t i = 0, next = 0; i < feed->change_count; i++) {
        const struct change *change = &feed->changes[i];
        for (size_t m = follower->missing_count; m-- > 0;)
            if (strcmp(follower->missing[m], change->name) == 0) {
                follower->earliest[shard_of(change->name)] = change->sequence;
                free(follower->missing[m]);
                follower->missing[m] = follower->missing[--follower->missing_count];
                break;
            }
        if (next < feed->missing_count && feed->missing[next] == i) {
            next++;
            follower->missing =
                memory_resize(follower->missing, follower->missing_count + 1, sizeof(char *));
            follower->missing[follower->missing_count++] = memory_text(change->name);
        }
    }
    follower->damaged = (struct shards){0};
    for (size_t m = 0; m < follower->missing_count; m++)
        shards_add(&follower->damaged, shard_of(follower->missing[m]));
}

// Moves the held shards on, or the loading ones. `more` says whether the log goes on.
static enum status advance(struct follower *follower, struct link *link, struct arena *arena,
                           bool loading, bool *more, struct error *error)
{
    struct position *position = loading ? &follower->loaded_to : &follower->at.position;
    struct fetch fetch = {loading ? follower->loading : follower->at.held, *position,
                          loading ? follower->at.position.sequence : 0};
    struct feed feed;
    TRY(link_call(link, arena, MESSAGE_FETCH, &fetch, &feed, error));
    if (feed.rewound) {
        forget(follower, shards_all());
        *more = true;
        return STATUS_OK;
    }
    TRY(shard_set_apply(follower->shard_set, feed.changes, feed.change_count, error));
    pthread_mutex_lock(&follower->lock);
    track_missing(follower, &feed);
    for (size_t i = 0; i < feed.mark_count; i++) {
        *position = (struct position){position->sequence + 1, feed.marks[i]};
        if (!loading)
            follower->recent[position->sequence % RECENT] = *position;
    }
    pthread_mutex_unlock(&follower->lock);
    follower->changed |= feed.mark_count > 0;
    *more |= position->sequence < feed.head;
    return STATUS_OK;
}

static enum status step(struct follower *follower, struct link *link, struct arena *arena,
                        struct shards wanted, bool *more, struct error *error)
{
    struct shards surplus =
        shards_without(shards_union(follower->at.held, follower->loading), wanted);
    if (shards_count(surplus))
        forget(follower, surplus);
    if (shards_count(follower->at.held) == 0 && shards_count(follower->loading))
        forget(follower, follower->loading);
    if (shards_count(follower->loading) == 0) {
        follower->loading = shards_without(wanted, follower->at.held);
        follower->loaded_to = (struct position){0};
    }
    // With nothing held this only finds the end of the log, for the loading shards to reach.
    do {
        *more = false;
        TRY(advance(follower, link, arena, false, more, error));
    } while (*more && shards_count(follower->at.held) == 0);
    if (shards_count(follower->loading) == 0) {
        // After a rewind nothing is held or loading, and the next step has to start afresh.
        *more |= !shards_equal(follower->at.held, wanted);
        return STATUS_OK;
    }
    for (bool ignored = false; follower->loaded_to.sequence < follower->at.position.sequence;) {
        TRY(advance(follower, link, arena, true, &ignored, error));
        arena_clear(arena);
        // Those that are held must not fall behind while searches wait for them.
        if (shards_count(follower->at.held) || !shards_count(follower->loading))
            break;
    }
    if (follower->loaded_to.sequence == follower->at.position.sequence &&
        follower->loaded_to.mark == follower->at.position.mark) {
        pthread_mutex_lock(&follower->lock);
        follower->at.held = shards_union(follower->at.held, follower->loading);
        pthread_mutex_unlock(&follower->lock);
        follower->loading = (struct shards){0};
    }
    *more |= !shards_equal(follower->at.held, wanted);
    return STATUS_OK;
}

enum status follower_step(struct follower *follower, struct link *link, struct digest library,
                          struct shards wanted, bool *more, struct error *error)
{
    if (!digest_equal(library, follower->at.library)) {
        forget(follower, shards_all());
        follower->at.library = library;
    }
    struct arena arena = {0};
    enum status status = step(follower, link, &arena, wanted, more, error);
    arena_clear(&arena);
    if (follower->at.position.sequence > RECENT)
        shard_set_expire(follower->shard_set, follower->at.position.sequence - RECENT);
    return status;
}

struct standing follower_standing(struct follower *follower)
{
    pthread_mutex_lock(&follower->lock);
    struct standing standing = {shards_without(follower->at.held, follower->damaged),
                                shards_common(follower->at.held, follower->damaged),
                                follower->at.position, follower->drops};
    pthread_mutex_unlock(&follower->lock);
    return standing;
}

struct shards follower_covers(struct follower *follower, struct position position)
{
    struct shards covered = {0};
    pthread_mutex_lock(&follower->lock);
    struct position seen = follower->recent[position.sequence % RECENT];
    for (unsigned shard = 0;
         shard < SHARD_COUNT && seen.sequence == position.sequence && seen.mark == position.mark;
         shard++)
        if (follower->earliest[shard] <= position.sequence)
            shards_add(&covered, shard);
    covered = shards_common(covered, shards_without(follower->at.held, follower->damaged));
    pthread_mutex_unlock(&follower->lock);
    return covered;
}
