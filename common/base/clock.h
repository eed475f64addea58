// Time, in seconds.
#pragma once

// For deadlines and durations: it never jumps, and means nothing to another machine.
double clock_steady(void);

// Since 1970.
double clock_wall(void);

void clock_sleep(double seconds);
