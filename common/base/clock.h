// The two clocks, and sleep. All times are in seconds.
#pragma once

// Reads the clock for deadlines and durations. It never jumps, but its zero is arbitrary, so a
// reading means nothing to another machine.
double clock_steady(void);

// Reads the time since 1970, which jumps when the system's clock is set.
double clock_wall(void);

// Sleeps for that long, or until a signal is handled.
void clock_sleep(double seconds);
