#include "common/access/keys.h"

#include "common/base/file.h"
#include "common/base/text.h"
#include "common/unicode/encoding.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zmq.h>

enum {
    KEY_BYTES = 32,
    MOST_BYTES_READ = 256, // of a key's file, in case the path names something huge

    SECRET_FILE_MODE = 0600,
    PUBLIC_FILE_MODE = 0644,
};

bool key_parse(const char *text, struct key *key)
{
    uint8_t binary[KEY_BYTES];
    if (strlen(text) != KEY_TEXT_LENGTH || !zmq_z85_decode(binary, text))
        return false;
    memcpy(key->text, text, sizeof key->text);
    return true;
}

static enum status read_key_file(struct arena *arena, const char *path, struct key *key,
                                 struct error *error)
{
    struct bytes content;
    TRY(file_read_range(arena, path, 0, MOST_BYTES_READ, &content, error));

    const char **words;
    size_t word_count =
        text_split(arena, (const char *)unicode_as_utf8(arena, content).data, " \t\r\n", &words);
    if (word_count != 1 || !key_parse(words[0], key))
        return FAIL(error, STATUS_INVALID, "%s: not a key; `akin keygen` makes one", path);
    return STATUS_OK;
}

enum status key_read(const char *path, struct key *key, struct error *error)
{
    struct arena arena = {0};
    enum status status = read_key_file(&arena, path, key, error);
    arena_clear(&arena);
    return status;
}

enum status credentials_read(const char *secret_path, const char *broker_path,
                             struct credentials *credentials, struct error *error)
{
    *credentials = (struct credentials){0};
    if (!secret_path && !broker_path)
        return STATUS_OK;
    if (!secret_path || !broker_path)
        return FAIL(error, STATUS_USAGE, "--key and --broker-key go together");

    TRY(key_read(secret_path, &credentials->secret, error));
    zmq_curve_public(credentials->own_public.text, credentials->secret.text);
    return key_read(broker_path, &credentials->broker_public, error);
}

static enum status write_key(const char *path, const struct key *key, mode_t mode,
                             struct error *error)
{
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (file < 0)
        return file_failure(error, path);

    enum status status = STATUS_OK;
    if (dprintf(file, "%s\n", key->text) <= 0)
        status = file_failure(error, path);
    close(file);
    return status;
}

enum status keys_make(const char *secret_path, const char *public_path, struct key *public_key,
                      struct error *error)
{
    struct key secret;
    if (zmq_curve_keypair(public_key->text, secret.text) != 0)
        return FAIL(error, STATUS_UNSUPPORTED, "this ZeroMQ was built without CURVE");

    TRY(write_key(secret_path, &secret, SECRET_FILE_MODE, error));
    enum status status = write_key(public_path, public_key, PUBLIC_FILE_MODE, error);
    if (status != STATUS_OK)
        unlink(secret_path);
    return status;
}
