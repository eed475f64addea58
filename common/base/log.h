// Structured logs: one line of key=value pairs for each event. The program owns the stream, and
// hands it to the library code that may write to it; an embedded library is given none.
//
//     time=2030-01-02T03:04:05.678Z level=info event=draining message="worker-1"
#pragma once

#include "common/base/text.h"

#include <stdio.h>

// From the least severe to the most.
enum log_level { LOG_DEBUG, LOG_INFO, LOG_WARNING, LOG_ERROR };

// The name of each level, and then NULL.
extern const char *const log_level_names[];

struct log {
    FILE *stream;         // NULL to log nothing
    enum log_level level; // the least severe that is written
};

// Writes one line, with its message escaped so that it can hold any text. `request` ties the lines
// of one request together, across programs; 0 leaves it out.
void log_event(const struct log *log, enum log_level level, const char *event, uint64_t request,
               const char *format, ...) PRINTF_LIKE(5, 6);
