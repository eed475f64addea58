#include "common/base/hash.h"

#include "common/base/file.h"

#include <fcntl.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

// Bytes of a file that are read and hashed at a time.
enum { READ_SIZE = 1 << 16 };

// Chooses the processor's fastest BLAKE2b before any thread starts.
__attribute__((constructor)) static void start_sodium(void)
{
    if (sodium_init() < 0)
        abort();
}

struct digest digest_of(struct bytes content)
{
    struct digest digest;
    crypto_generichash(digest.bytes, sizeof digest.bytes, content.data, content.size, NULL, 0);
    return digest;
}

enum status digest_of_file(const char *path, struct digest *digest, uint64_t *size,
                           struct error *error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return file_failure(error, path);

    crypto_generichash_state state;
    crypto_generichash_init(&state, NULL, 0, sizeof digest->bytes);
    *size = 0;
    uint8_t chunk[READ_SIZE];
    ssize_t length = read(file, chunk, sizeof chunk);
    while (length > 0) {
        crypto_generichash_update(&state, chunk, (size_t)length);
        *size += (size_t)length;
        length = read(file, chunk, sizeof chunk);
    }

    enum status status = length < 0 ? file_failure(error, path) : STATUS_OK;
    close(file);
    crypto_generichash_final(&state, digest->bytes, sizeof digest->bytes);
    return status;
}

struct digest digest_random(void)
{
    struct digest digest;
    randombytes_buf(digest.bytes, sizeof digest.bytes);
    return digest;
}

bool digest_equal(struct digest a, struct digest b)
{
    return memcmp(a.bytes, b.bytes, sizeof a.bytes) == 0;
}

bool digest_is_none(struct digest digest)
{
    return digest_equal(digest, (struct digest){0});
}

struct hex_digest digest_text(struct digest digest)
{
    struct hex_digest text;
    sodium_bin2hex(text.hex, sizeof text.hex, digest.bytes, sizeof digest.bytes);
    return text;
}

bool digest_parse(const char *hex, struct digest *digest)
{
    size_t length = strlen(hex);
    return length == 2 * sizeof digest->bytes &&
           sodium_hex2bin(digest->bytes, sizeof digest->bytes, hex, length, NULL, NULL, NULL) == 0;
}

uint64_t quick_hash(const void *data, size_t size, uint64_t seed)
{
    return XXH3_64bits_withSeed(data, size, seed);
}

uint64_t random_id(void)
{
    uint64_t id;
    memcpy(&id, digest_random().bytes, sizeof id);
    return id;
}
