#include "common/base/clock.h"

#include <time.h>

static const double nanosecond = 1e-9;
static const double nanoseconds_per_second = 1e9;

static double read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * nanosecond;
}

double clock_steady(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

double clock_wall(void)
{
    return read_clock(CLOCK_REALTIME);
}

void clock_sleep(double seconds)
{
    time_t whole = (time_t)seconds;
    struct timespec span = {
        .tv_sec = whole,
        .tv_nsec = (long)((seconds - (double)whole) * nanoseconds_per_second),
    };
    nanosleep(&span, NULL);
}
