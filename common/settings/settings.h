// Every setting of every program. Each is a flag, an AKIN_* variable and a key in an INI file, in
// that order of precedence. The table in table.c says what they mean.
#pragma once

#include "common/base/log.h"
#include "common/model/limits.h"

enum program { PROGRAM_CLIENT = 1, PROGRAM_BROKER = 2, PROGRAM_WORKER = 4 };

struct settings {
    const char *config, *library, *broker;
    const char *listen, *store, *cache, *blobs, *http, *dir;
    const char *key, *broker_key, *allow, *tokens, *systems;
    bool insecure;
    const char *kernel, *extractor;
    uint32_t threads, extractors, extractor_files, extractor_nice;
    uint32_t replicas, revisions, max_queue;
    uint64_t cache_size;
    double timeout, connect_timeout, lease, drain_timeout, blob_grace;
    enum log_level log_level;
    struct limits limits;
};

enum setting_type {
    SETTING_TEXT,
    SETTING_LIST, // may be given several times, and is then joined with commas
    SETTING_SWITCH,
    SETTING_COUNT,  // 1 or more
    SETTING_NUMBER, // 0 or more
    SETTING_SIZE,
    SETTING_SECONDS,
    SETTING_LEVEL,
};

struct setting {
    const char *name;
    const char *value; // what the help calls it; NULL for a switch
    enum setting_type type;
    size_t offset;
    unsigned programs;
    const char *preset;
    const char *help;
};

// Ends with an entry that has no name.
extern const struct setting setting_table[];

const struct setting *setting_find(const char *name);

// Reads the flags, the environment and the file that `config` names. Text lives in the arena.
enum status settings_load(struct arena *arena, enum program program, const struct pair *flags,
                          size_t flag_count, struct settings *settings, struct error *error);
