// What the fuzz targets share. Each parses its input and then uses the result, because a parser
// that lets bad data through often does its harm only later.
#pragma once

#include "worker/shard/shard_set.h"

// Each target defines this. The input is in the arena, and a NUL follows it. Refusing the input is
// no fault: the status and the error let a test see how far a kept case gets.
enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error);

// libFuzzer's entry point.
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

// Aborts, as a sanitizer would, where a promise is broken.
void require(bool promise);

// Requires that what a parser has put into the part can be stored and read back.
void require_storable(struct arena *arena, const struct part *part);

// A temporary folder that goes when the program ends.
const char *scratch_folder(void);

// Makes an archive of a name and a content in turn, with a form feed after each. An archive that
// was itself changed would seldom get past its checksums.
struct bytes packed_as_zip(struct arena *arena, struct bytes input);

// A box with a hole, whose faces have the ids and the STEP entities 1 to 7. The hole is the last.
struct part small_part(struct arena *arena);

// A scan of all shards as they are now.
struct scan scan_of_everything(const struct query *query);

// Runs a search of each kind with the part as the query, pruned and exhaustive. The two must agree.
void search_with(struct arena *arena, struct shard_set *shard_set, const struct part *part);
