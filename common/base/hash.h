// Two hashes: a strong one, the digest, that names content; and a quick one for shards, seeds and
// checksums. Both are part of the stored format, so neither may change.
#pragma once

#include "common/base/buffer.h"

// A BLAKE2b hash of 256 bits. All zeros stands for none.
struct digest {
    uint8_t bytes[32];
};

// A digest as 64 lower-case hexadecimal digits and a NUL.
struct hex_digest {
    char hex[65];
};

// Hashes bytes in memory.
struct digest digest_of(struct bytes content);

// Hashes a file and finds its size, without holding all of it in memory.
enum status digest_of_file(const char *path, struct digest *digest, uint64_t *size,
                           struct error *error);

// Returns a digest of random bytes, to serve as an id that nothing else has.
struct digest digest_random(void);

bool digest_equal(struct digest a, struct digest b);
bool digest_is_none(struct digest digest);

// These turn a digest into hexadecimal and back. Parsing gives false for anything but 64 digits.
struct hex_digest digest_text(struct digest digest);
bool digest_parse(const char *hex, struct digest *digest);

// Draws a number from the system's source of randomness, unlike the seeded numbers of random.h.
uint64_t random_id(void);

// Hashes bytes with XXH3. It is no defence against someone who looks for a collision.
uint64_t quick_hash(const void *data, size_t size, uint64_t seed);
