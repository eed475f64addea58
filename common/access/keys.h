// CURVE keys, each 40 characters of Z85. NAME.key holds a secret key, and NAME.pub its public one.
#pragma once

#include "common/base/arena.h"

#include <stdbool.h>

struct key {
    char text[41]; // empty for none
};

// What a program needs to connect with CURVE; all empty for a plain connection.
struct credentials {
    struct key secret, own_public, broker_public;
};

bool key_parse(const char *text, struct key *key);
enum status key_read(const char *path, struct key *key, struct error *error);

// Either both paths or neither.
enum status credentials_read(const char *secret_path, const char *broker_path,
                             struct credentials *credentials, struct error *error);

// Writes a new pair, and never over an old one.
enum status keys_make(const char *secret_path, const char *public_path, struct key *public_key,
                      struct error *error);
