// The parts that a worker holds in memory, the searches through them, and their snapshot on disk.
//
// Every change to the library has a sequence number. Each part is kept with the sequence at which
// it was added and the one at which it was removed or replaced, so a scan can answer for the
// library as it was at one sequence while later changes are being applied.
//
// One thread at a time may change or save a shard set. Any number may scan it meanwhile, and are
// not held up.
#pragma once

#include "common/model/catalog_query.h"
#include "common/model/change.h"
#include "common/model/query.h"
#include "common/model/ranking.h"
#include "common/model/shards.h"

#include <stdatomic.h>

struct shard_set;

// Makes an empty one. Its scans share `threads` threads, of which the caller of a scan is one.
struct shard_set *shard_set_new(unsigned threads);

// No scan may be under way.
void shard_set_destroy(struct shard_set *shard_set);

// Maps the snapshot in the folder into an empty shard set, and gives the bookmark that was saved
// with it. A snapshot that is missing (STATUS_NOT_FOUND), damaged or of another version leaves the
// set empty.
enum status shard_set_load(struct shard_set *shard_set, const char *folder, struct arena *arena,
                           struct bytes *bookmark, struct error *error);

// From now on a snapshot's file is not read through to check it while its inode, size and time are
// as they were when it was saved. That is for a command, whose start would otherwise take longer as
// the library grows.
void shard_set_trust_files(struct shard_set *shard_set);

// Whether the load has had to read a file through all the same, as in a library that was copied. A
// save then spares the next load that.
bool shard_set_has_new_stamps(const struct shard_set *shard_set);

// Writes the files that the folder lacks, and then replaces its snapshot in one step. The bookmark
// is the caller's note of how far it has followed the log. Several processes may load and save in
// one folder; each snapshot is whole, and the last to be saved stands.
enum status shard_set_save(struct shard_set *shard_set, const char *folder, struct bytes bookmark,
                           struct error *error);

// Adds, replaces and removes parts. Within a shard, sequences must never fall. If a record is
// malformed, none of the changes is applied.
enum status shard_set_apply(struct shard_set *shard_set, const struct change *changes, size_t count,
                            struct error *error);

// Forgets all about these shards.
void shard_set_drop(struct shard_set *shard_set, struct shards shards);

// Promises that no later scan is at a lower sequence, so the parts that were removed by then may be
// released.
void shard_set_expire(struct shard_set *shard_set, uint64_t sequence);

// One search of some shards.
struct scan {
    const struct query *query;
    struct shards shards;
    uint64_t sequence;            // the state of the library to answer for
    uint64_t since;               // score only the parts that were added after this sequence
    const atomic_bool *cancelled; // or NULL; once it is set, the scan soon fails
};

static inline bool scan_is_cancelled(const struct scan *scan)
{
    return scan->cancelled && atomic_load(scan->cancelled);
}

// Finds the query's top hits. The ranking lives in the arena.
enum status shard_set_scan(struct shard_set *shard_set, const struct scan *scan,
                           struct arena *arena, struct ranking *ranking, struct error *error);

// Answers a catalog query for the scan's shards and sequence. The scan's own query is not used.
enum status shard_set_query_catalog(struct shard_set *shard_set, const struct scan *scan,
                                    const struct catalog_query *query, struct arena *arena,
                                    struct bytes *answer, struct error *error);

// Removed parts count only towards the bytes, until they are released.
struct shard_set_size {
    uint64_t parts, faces, bytes;
};

// Any thread may ask for it.
struct shard_set_size shard_set_size(struct shard_set *shard_set);

// Chooses the vector kernels by name: portable, avx2 or avx512. The default is the widest that the
// processor has, and one that it lacks is refused. No scan may be under way.
enum status shard_set_use_kernel(struct shard_set *shard_set, const char *name,
                                 struct error *error);

// The name of the kernels in use.
const char *shard_set_kernel(const struct shard_set *shard_set);
