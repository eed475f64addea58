#include "common/base/log.h"

#include <inttypes.h>
#include <stdarg.h>
#include <time.h>

const char *const log_level_names[] = {"debug", "info", "warning", "error", NULL};

void log_event(const struct log *log, enum log_level level, const char *event, uint64_t request,
               const char *format, ...)
{
    if (!log->stream || level < log->level)
        return;
    char message[4096], stamp[32];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    struct timespec now;
    struct tm calendar;
    clock_gettime(CLOCK_REALTIME, &now);
    strftime(stamp, sizeof stamp, "%FT%T", gmtime_r(&now.tv_sec, &calendar));

    struct arena arena = {0};
    struct buffer line = {0};
    buffer_format(&line, "time=%s.%03ldZ level=%s event=%s", stamp, now.tv_nsec / 1000000,
                  log_level_names[level], event);
    if (request)
        buffer_format(&line, " request=%" PRIx64, request);
    buffer_format(&line, " message=\"");
    for (const char *at = text_printable(&arena, message); *at; at++)
        buffer_format(&line, "%s%c", *at == '"' || *at == '\\' ? "\\" : "", *at);
    fprintf(log->stream, "%s\"\n", buffer_text(&line));
    buffer_clear(&line);
    arena_clear(&arena);
}
