// The parts that a worker holds in memory, each with the sequences at which it came and went, and
// their snapshot on disk.
//
// One thread at a time may change or save them. Any number may scan meanwhile, and are not held up.
#pragma once

#include "common/model/change.h"
#include "common/model/query.h"
#include "common/model/ranking.h"
#include "common/model/shards.h"

#include <stdatomic.h>

struct shard_set;

// Empty at first. Scans share `threads` threads, of which the caller of a scan is one.
struct shard_set *shard_set_new(unsigned threads);
void shard_set_destroy(struct shard_set *shard_set);

// Maps the snapshot in the folder into empty shard_set, and gives the bookmark that was saved with
// it. One that is missing (STATUS_NOT_FOUND), damaged or of another version leaves them empty.
enum status shard_set_load(struct shard_set *shard_set, const char *folder, struct arena *arena,
                           struct bytes *bookmark, struct error *error);

// From now on a file is not read through to check it while its place, size and time are as they
// were when it was saved. That is for a command, whose start would else grow with the library.
void shard_set_trust_files(struct shard_set *shard_set);
// Writes what the folder lacks, and replaces its snapshot at once. Several processes may load and
// save in one folder; each snapshot is whole, and the last to be saved stands.
enum status shard_set_save(struct shard_set *shard_set, const char *folder, struct bytes bookmark,
                           struct error *error);

// Within a shard, sequences never fall. A malformed record applies none of the changes.
enum status shard_set_apply(struct shard_set *shard_set, const struct change *changes, size_t count,
                            struct error *error);

// Forgets all about these shards.
void shard_set_drop(struct shard_set *shard_set, struct shards shards);

// Promises that no later scan is at a lower sequence, so parts that went by then may be released.
void shard_set_expire(struct shard_set *shard_set, uint64_t sequence);

struct scan {
    const struct query *query;
    struct shards shards;
    uint64_t sequence;            // the state of the library to answer for
    uint64_t since;               // score only the parts that came after this sequence
    const atomic_bool *cancelled; // or NULL; once it is set, the scan soon fails
};

enum status shard_set_scan(struct shard_set *shard_set, const struct scan *scan,
                           struct arena *arena, struct ranking *ranking, struct error *error);

struct shard_set_size {
    uint64_t parts, faces, bytes;
};

struct shard_set_size shard_set_size(struct shard_set *shard_set);

// Chooses the vector kernels by name: portable, avx2 or avx512. The default is the widest that the
// processor has, and one that it lacks is refused. Not while a scan runs.
enum status shard_set_use_kernel(struct shard_set *shard_set, const char *name,
                                 struct error *error);
const char *shard_set_kernel(const struct shard_set *shard_set);
