// What the main functions of akin-broker and akin-worker share: flags, help, signals and exit.
#pragma once

#include "common/settings/settings.h"

struct service {
    const char *name;
    enum program program;
    const char *usage; // the head of the help
    // Runs until `stop`, which is called from another thread at each SIGTERM and SIGINT.
    enum status (*open)(const struct settings *settings, const struct log *log, void **instance,
                        struct error *error);
    void (*run)(void *instance);
    void (*stop)(void *instance);
    void (*close)(void *instance);
};

// Returns the exit status.
int service_main(const struct service *service, int argc, char **argv);
