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

struct holdings;

// Empty at first. Scans share `threads` threads, of which the caller of a scan is one.
struct holdings *holdings_new(unsigned threads);
void holdings_destroy(struct holdings *holdings);

// Maps the snapshot in the folder into empty holdings, and gives the bookmark that was saved with
// it. One that is missing (STATUS_NOT_FOUND), damaged or of another version leaves them empty.
enum status holdings_load(struct holdings *holdings, const char *folder, struct arena *arena,
                          struct bytes *bookmark, struct error *error);

// From now on a file is not read through to check it while its place, size and time are as they
// were when it was saved. That is for a command, whose start would else grow with the library.
void holdings_trust_files(struct holdings *holdings);
// Writes what the folder lacks, and replaces its snapshot at once. Several processes may load and
// save in one folder; each snapshot is whole, and the last to be saved stands.
enum status holdings_save(struct holdings *holdings, const char *folder, struct bytes bookmark,
                          struct error *error);

// Within a shard, sequences never fall. A malformed record applies none of the changes.
enum status holdings_apply(struct holdings *holdings, const struct change *changes, size_t count,
                           struct error *error);

// Forgets all about these shards.
void holdings_drop(struct holdings *holdings, struct shards shards);

// Promises that no later scan is at a lower sequence, so parts that went by then may be released.
void holdings_expire(struct holdings *holdings, uint64_t sequence);

struct scan {
    const struct query *query;
    struct shards shards;
    uint64_t sequence;            // the state of the library to answer for
    uint64_t since;               // score only the parts that came after this sequence
    const atomic_bool *cancelled; // or NULL; once it is set, the scan soon fails
};

enum status holdings_scan(struct holdings *holdings, const struct scan *scan, struct arena *arena,
                          struct ranking *ranking, struct error *error);

struct holdings_size {
    uint64_t parts, faces, bytes;
};

struct holdings_size holdings_size(struct holdings *holdings);

// Chooses the vector kernels by name: portable, avx2 or avx512. The default is the widest that the
// processor has, and one that it lacks is refused. Not while a scan runs.
enum status holdings_use_kernel(struct holdings *holdings, const char *name, struct error *error);
const char *holdings_kernel(const struct holdings *holdings);
