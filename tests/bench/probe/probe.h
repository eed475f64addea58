// What the benchmarks have to do inside akin's own code. Each command prints JSON, or raw numbers.
#pragma once

#include "worker/shard/shard_set.h"

typedef enum status command(struct arena *arena, char **words, struct error *error);

// synthetic.c: BASES LIBRARY COUNT KEPT FOLDERS. Each line of BASES has the path of a real part's
// record in its library, a tab, and the part's name. Only the first KEPT parts get their own record
// stored; the rest are in the catalog and the snapshot. The parts are dealt out among so many
// FOLDERS, or with 0 all lie in one.
command synthesize;

// scans.c: SNAPSHOT THREADS KERNEL. Each line of the input has, with tabs between, a kind of
// search, its options, a list of faces or -, and the path of a record. Each line of
// the output has the milliseconds and the reply, or an error.
command time_scans;
// SNAPSHOT: the bytes that each kind of search takes up, the listing's index, and all the rest.
command measure_memory;

// graphs.c: RECORDS. GSIC beside igraph, and the hill-climber beside the optimum.
command time_graphs;

// records.c
enum status read_record(struct arena *arena, const char *path, struct part *part,
                        struct error *error);
enum status read_records(struct arena *arena, const char *list, struct part **parts, size_t *count,
                         struct error *error);
