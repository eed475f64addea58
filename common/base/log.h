// Structured logs: one line of key=value pairs for each event. The program owns the stream, and
// hands it to the library code that may write to it; an embedded library is given none.
#pragma once

#include "common/base/text.h"

#include <stdio.h>

enum log_level { LOG_DEBUG, LOG_INFO, LOG_WARNING, LOG_ERROR };

extern const char *const log_level_names[];

struct log {
    FILE *stream; // or NULL
    enum log_level level;
};

// `request` ties the lines of one request together, across programs; 0 leaves it out.
void log_event(const struct log *log, enum log_level level, const char *event, uint64_t request,
               const char *format, ...) PRINTF_LIKE(5, 6);
