// Measures the time and the memory that a process takes together with all its descendants, from
// Linux's /proc.
//
// Time is counted so that it does not depend on what else the machine has to do. The process is
// looked at many times a second. While it has work, only the processor's time that it got counts,
// and so not its waiting for a turn. While it sleeps the clock's time counts, so one that hangs
// reaches a limit too.
#pragma once

#include <stdint.h>
#include <sys/types.h>

struct usage {
    double seconds;          // counted since usage_begin
    uint64_t resident_bytes; // at the last look

    // The rest is for usage_update.
    pid_t pid;
    double began_at, looked_at;
    double processor_seconds; // that all the processes had used by the last look
};

struct usage usage_begin(pid_t pid);

// Takes another look.
void usage_update(struct usage *usage);
