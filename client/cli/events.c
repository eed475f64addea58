#include "client/cli/events.h"

#include "client/cli/problems.h"
#include "client/cli/show.h"
#include "client/cli/values.h"
#include "common/base/clock.h"

#include <string.h>
#include <unistd.h>

// Seconds between two drawings of the bar. A terminal draws each over the last. Anything else is
// taken for a log, where each adds a line.
static const double terminal_interval = 0.1;
static const double log_interval = 10;

// Goes back to the start of a terminal's line, and erases it.
static const char erase_line[] = "\r\033[K";

static const char full_bar[] = "##############################";

enum { SECONDS_PER_MINUTE = 60 };

struct event_display event_display_start(bool as_json)
{
    double now = clock_steady();
    return (struct event_display){.as_json = as_json, .started_at = now, .drawn_at = now};
}

// Such as "[#########      ] 12/40 files, 1:05 left". It assumes that the rest will go as fast.
static void draw_bar(const json_t *event, double elapsed)
{
    double fraction = get_number(event, "fraction");
    int width = (int)strlen(full_bar);
    int filled = (int)(fraction * width);
    long seconds_left = (long)(elapsed * (1 - fraction) / fraction);
    fprintf(stderr, "[%-*.*s] %.0f/%.0f files, %ld:%02ld left", width, filled, full_bar,
            get_number(event, "done"), get_number(event, "total"),
            seconds_left / SECONDS_PER_MINUTE, seconds_left % SECONDS_PER_MINUTE);
}

static void show_progress(struct event_display *display, const json_t *event)
{
    bool on_terminal = isatty(STDERR_FILENO);
    if (get_number(event, "done") == get_number(event, "total")) {
        if (on_terminal)
            fputs(erase_line, stderr);
        return;
    }

    double now = clock_steady();
    double interval = on_terminal ? terminal_interval : log_interval;
    if (now - display->drawn_at <= interval)
        return;
    display->drawn_at = now;

    if (on_terminal)
        fputs(erase_line, stderr);
    draw_bar(event, now - display->started_at);
    if (!on_terminal)
        fputc('\n', stderr);
}

static bool has_only_problems(const json_t *result)
{
    size_t problem_lists = (size_t)has_key(result, "errors") + (size_t)has_key(result, "warnings");
    return json_object_size(result) == problem_lists;
}

// Such an event is named after the command whose result it has.
static void show_interim_result(struct event_display *display, const json_t *event,
                                const char *event_json)
{
    json_t *result = json_object_get(event, "result");
    print_problems(result);
    if (display->as_json)
        puts(event_json);
    else if (!has_only_problems(result))
        show_result(json_string_value(json_object_get(event, "event")), result);
    fflush(stdout);

    // Any further progress is of new work.
    *display = event_display_start(display->as_json);
}

void event_display_show(void *context, const char *event_json)
{
    struct event_display *display = context;
    json_t *event = json_loads(event_json, 0, NULL);
    if (has_key(event, "result"))
        show_interim_result(display, event, event_json);
    else
        show_progress(display, event);
    json_decref(event);
}
