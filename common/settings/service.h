// What the main functions of akin-broker and akin-worker share: flags, help, signals and exit.
#pragma once

#include "common/settings/settings.h"

// A program that runs until it is told to stop.
struct service {
    const char *name;
    enum program program;
    const char *usage; // the text above the settings in the help

    // Makes the instance that the other three are given. The settings and the log outlast it.
    enum status (*open)(const struct settings *settings, const struct log *log, void **instance,
                        struct error *error);
    // Does the service's work, and returns once it has stopped.
    void (*run)(void *instance);
    // Asks `run` to return. It is called from another thread, at each SIGTERM and SIGINT.
    void (*stop)(void *instance);
    // Frees the instance.
    void (*close)(void *instance);
};

// Does all that main has to. Returns the exit status: 0, or 2 for a mistake in the settings, or 1.
int service_main(const struct service *service, int argc, char **argv);

// Tells an `open` that is waiting for something whether SIGTERM or SIGINT has come. It may then
// fail in any way, and the program ends without a complaint.
bool service_is_asked_to_stop(void);
