// Tells what is wrong with the files that say who may do what: --allow, --tokens and --users.
#pragma once

#include "common/settings/settings.h"

// The sentences quote nothing from the files and give no path, so any client may see them.
struct access_problems {
    const char **items;
    size_t count;
};

// Reads those of the three files that the settings name.
struct access_problems access_problems_of(struct arena *arena, const struct settings *settings);

// Lets a server report each state of its files once. Zeroed, it is ready.
struct access_watch {
    double next_look_at;
    uint64_t problems_hash;
};

// Gives the problems if they differ from those that it found last, and otherwise none. It may be
// called at any rate, and reads the files only now and then.
struct access_problems access_problems_if_new(struct access_watch *watch, struct arena *arena,
                                              const struct settings *settings);
