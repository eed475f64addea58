// What the fuzz targets share. Each defines `fuzz_one`, and goes on to use what it has parsed.
#pragma once

#include "worker/shard/shard_set.h"

// The input is in the arena, and a NUL follows it.
void fuzz_one(struct arena *arena, struct bytes input, struct error *error);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

// Aborts, as a sanitizer would, where a promise is broken.
void require(bool promise);
// A temporary folder that goes when the program ends.
const char *scratch_folder(void);
// A box with a hole, whose faces have the STEP entities 1 to 7.
struct part small_part(struct arena *arena);
// Runs a search of each kind with the part as the query, pruned and exhaustive, which have to
// agree.
void search_with(struct arena *arena, struct shard_set *shard_set, const struct part *part);
