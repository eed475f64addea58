// Shows the events that libakin sends while an operation runs: a progress bar as files go in, and
// the results that `watch` and `serve` give along the way.
#pragma once

#include <stdbool.h>

struct event_display {
    bool as_json;
    double started_at; // of the work that the bar shows, by clock_steady
    double drawn_at;
};

struct event_display event_display_start(bool as_json);

// An akin_listener over a struct event_display.
void event_display_show(void *context, const char *event_json);
