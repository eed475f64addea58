// Results as people read them.
#pragma once

#include "common/base/text.h"

#include <jansson.h>

// Tables go to standard output; warnings and errors, which --json also prints, to standard error.
void show_result(const char *command, const json_t *result);
void show_problems(const json_t *result);

// `described` is the result of libakin's "help"; `command` is one of its operations, or NULL.
void show_help(const json_t *described, const json_t *command);

// An akin_listener over a struct display.
struct display {
    bool json;
    double started, drawn;
};

void show_event(void *context, const char *event_json);
