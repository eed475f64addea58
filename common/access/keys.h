// Keys for CURVE, with which ZeroMQ encrypts a connection and proves who is at each end. A key is
// 32 bytes, written as 40 characters of Z85. The file NAME.key holds a secret key, and NAME.pub its
// public one.
#pragma once

#include "common/base/arena.h"

#include <stdbool.h>

enum { KEY_TEXT_LENGTH = 40 };

struct key {
    char text[KEY_TEXT_LENGTH + 1]; // empty for none
};

// What a program needs to connect with CURVE; all empty for a plain connection.
struct credentials {
    struct key secret, own_public, broker_public;
};

// Copies the text to the key if it is one, and else gives false.
bool key_parse(const char *text, struct key *key);

// Reads a file that holds one key, with nothing but white space around it.
enum status key_read(const char *path, struct key *key, struct error *error);

// Reads this program's secret key and the broker's public key. Both paths may be NULL, for a plain
// connection, but not just one.
enum status credentials_read(const char *secret_path, const char *broker_path,
                             struct credentials *credentials, struct error *error);

// Makes a new pair of keys, and writes them to two files that must not exist yet.
enum status keys_make(const char *secret_path, const char *public_path, struct key *public_key,
                      struct error *error);
