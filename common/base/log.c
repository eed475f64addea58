#include "common/base/log.h"

#include <inttypes.h>
#include <stdarg.h>
#include <time.h>

enum {
    MESSAGE_SIZE = 4096, // bytes, with the NUL; a longer message is cut
    NANOSECONDS_PER_MILLISECOND = 1000000,
};

const char *const log_level_names[] = {"debug", "info", "warning", "error", NULL};

static bool is_as_severe(enum log_level level, enum log_level other)
{
    return level >= other;
}

// Appends the time in UTC, to the millisecond, in the form of ISO 8601.
static void append_time(struct buffer *line)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    struct tm calendar;
    gmtime_r(&now.tv_sec, &calendar);

    char to_the_second[sizeof "YYYY-MM-DDThh:mm:ss"];
    strftime(to_the_second, sizeof to_the_second, "%FT%T", &calendar);
    buffer_format(line, "%s.%03ldZ", to_the_second, now.tv_nsec / NANOSECONDS_PER_MILLISECOND);
}

// Appends text in quotes, escaped so that it can end neither the quotes nor the line.
static void append_quoted(struct buffer *line, const char *text)
{
    struct arena arena = {0};
    buffer_append(line, "\"", 1);
    for (const char *at = text_printable(&arena, text); *at; at++) {
        if (*at == '"' || *at == '\\')
            buffer_append(line, "\\", 1);
        buffer_append(line, at, 1);
    }
    buffer_append(line, "\"", 1);
    arena_clear(&arena);
}

void log_event(const struct log *log, enum log_level level, const char *event, uint64_t request,
               const char *format, ...)
{
    if (!log->stream || !is_as_severe(level, log->level))
        return;

    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    struct buffer line = {0};
    buffer_format(&line, "time=");
    append_time(&line);
    buffer_format(&line, " level=%s event=%s", log_level_names[level], event);
    if (request)
        buffer_format(&line, " request=%" PRIx64, request);
    buffer_format(&line, " message=");
    append_quoted(&line, message);

    // One call writes the whole line, so that the lines of several threads do not mix.
    fprintf(log->stream, "%s\n", buffer_text(&line));
    buffer_clear(&line);
}
