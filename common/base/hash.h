// Two hashes: a strong one that names content, and a quick one for shards, seeds and checksums.
// Both are part of the stored format.
#pragma once

#include "common/base/buffer.h"

// BLAKE2b-256. All zeros stands for none.
struct digest {
    uint8_t bytes[32];
};

struct hex_digest {
    char hex[65];
};

struct digest digest_of(struct bytes content);
enum status digest_of_file(const char *path, struct digest *digest, uint64_t *size,
                           struct error *error);
struct digest digest_random(void);
bool digest_equal(struct digest a, struct digest b);
bool digest_is_none(struct digest digest);
struct hex_digest digest_text(struct digest digest);
bool digest_parse(const char *hex, struct digest *digest);

// From the system's source of randomness, unlike the seeded numbers of random.h.
uint64_t random_id(void);

// XXH3, 64 bits.
uint64_t quick_hash(const void *data, size_t size, uint64_t seed);
