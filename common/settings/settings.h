// Every setting of every program. One setting, such as cache-size, can be given in three ways. The
// first that gives it wins, and without any it has its default:
//
//     --cache-size 1G       a flag
//     AKIN_CACHE_SIZE=1G    a variable of the environment
//     cache-size = 1G       a line in the INI file that the setting `config` names
//
// To add a setting, give it a member in struct settings and a row in table.c.
#pragma once

#include "common/base/log.h"
#include "common/model/converter.h"
#include "common/model/limits.h"

// These are bits, so that a setting can belong to several programs.
enum program { PROGRAM_CLIENT = 1, PROGRAM_BROKER = 2, PROGRAM_WORKER = 4 };

// The table in table.c says what each member means. Text that is not set is NULL.
struct settings {
    const char *config, *library, *broker;
    const char *listen, *store, *cache, *blobs, *http, *dir;
    const char *key, *broker_key, *allow, *tokens, *systems;
    const char *users, *trusted_header, *trusted_proxy;
    bool insecure;
    const char *kernel, *extractor;
    uint32_t threads, extractors, extractor_files, extractor_nice;
    uint32_t replicas, revisions, max_queue, max_user_requests, max_user_jobs;
    uint64_t cache_size, upload_quota, min_free_space;
    double timeout, connect_timeout, lease, drain_timeout, blob_grace, keep_removed, keep_audit;
    enum log_level log_level;
    struct limits limits;

    // Only the INI file gives these.
    struct converter *converters;
    size_t converter_count;
    const char **warnings; // about the file, for the program to show
    size_t warning_count;
};

// How a setting's text is read, and the type of its member.
enum setting_type {
    SETTING_TEXT,    // a string that is not empty
    SETTING_LIST,    // a string; it may be given several times, and is then joined with commas
    SETTING_SWITCH,  // a bool
    SETTING_COUNT,   // a uint32_t, 1 or more
    SETTING_NUMBER,  // a uint32_t, 0 or more
    SETTING_SIZE,    // a uint64_t of bytes, such as 64M
    SETTING_SECONDS, // a double, above 0
    SETTING_LEVEL,   // an enum log_level
};

struct setting {
    const char *name;  // the flag, without its two hyphens
    const char *value; // what the help calls its value, such as "FILE"; NULL for a switch
    enum setting_type type;
    size_t offset;      // of its member in struct settings
    unsigned programs;  // the bits of the programs that take it
    const char *preset; // the default, as a user would write it; or NULL
    const char *help;
};

// All the settings, in the order of the help. It ends with an entry that has no name.
extern const struct setting setting_table[];

// Returns the setting of that name, or NULL.
const struct setting *setting_find(const char *name);

// Fills in a program's settings from its flags, the environment, the INI file and the defaults. A
// flag's key is the name of a setting. Text lives in the arena.
enum status settings_load(struct arena *arena, enum program program, const struct pair *flags,
                          size_t flag_count, struct settings *settings, struct error *error);
