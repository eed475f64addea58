#include "worker/node/usage.h"

#include "common/base/clock.h"
#include "common/base/file.h"
#include "common/base/text.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

// Seconds. A longer gap between two looks means that the worker itself was held up, as when its
// machine was suspended, and only this much of it counts.
static const double longest_gap = 1;

// The places of the fields of /proc/PID/stat, counted from the one after the program's name.
enum stat_field {
    STAT_STATE = 0,
    STAT_FIRST_TIME = 11, // user and system time, of the process and of the children it has reaped
    STAT_LAST_TIME = 14,
    STAT_RESIDENT_PAGES = 21,
};

// What one look at all the processes finds.
struct sample {
    uint64_t clock_ticks;
    uint64_t resident_pages;
    bool has_work;
};

// Gives "" for a process that has ended meanwhile.
static const char *read_entry(struct arena *arena, const char *folder, const char *name)
{
    struct bytes content;
    struct error ignored;
    if (file_read(arena, arena_format(arena, "%s/%s", folder, name), &content, &ignored) !=
        STATUS_OK)
        return "";
    return (const char *)content.data;
}

// The fields of a process or a thread, or NULL. The name before them may hold any character.
static const char **read_stat(struct arena *arena, const char *folder)
{
    const char *name_end = strrchr(read_entry(arena, folder, "stat"), ')');
    const char **fields;
    if (!name_end || text_split(arena, name_end + 1, " ", &fields) <= STAT_RESIDENT_PAGES)
        return NULL;
    return fields;
}

static uint64_t number_in(const char *field)
{
    uint64_t number;
    return text_to_whole(field, &number) ? number : 0;
}

// R is for running or waiting for a processor, and D for waiting for a disk.
static bool thread_has_work(struct arena *arena, const char *thread)
{
    const char **fields = read_stat(arena, thread);
    return fields && (fields[STAT_STATE][0] == 'R' || fields[STAT_STATE][0] == 'D');
}

static void add_process(struct arena *arena, const char *process, struct sample *sample)
{
    const char **fields = read_stat(arena, process);
    if (!fields)
        return;
    for (size_t i = STAT_FIRST_TIME; i <= STAT_LAST_TIME; i++)
        sample->clock_ticks += number_in(fields[i]);
    sample->resident_pages += number_in(fields[STAT_RESIDENT_PAGES]);

    const char *threads = arena_format(arena, "%s/task", process);
    const char **ids;
    size_t id_count;
    struct error ignored;
    if (folder_list(arena, threads, &ids, &id_count, &ignored) != STATUS_OK)
        return;

    // Each thread lists the children that it has started.
    EACH_IN (id, ids, id_count) {
        const char *thread = arena_format(arena, "%s/%s", threads, *id);
        if (!sample->has_work)
            sample->has_work = thread_has_work(arena, thread);

        const char **children;
        size_t count = text_split(arena, read_entry(arena, thread, "children"), " ", &children);
        EACH_IN (child, children, count)
            add_process(arena, arena_format(arena, "/proc/%s", *child), sample);
    }
}

static struct sample take_sample(pid_t pid)
{
    struct arena arena = {0};
    struct sample sample = {0};
    const char *process = arena_format(&arena, "/proc/%d", pid);

    // Some tools throttle a process by stopping it, state T, for most of the time.
    const char **fields = read_stat(&arena, process);
    sample.has_work = fields && fields[STAT_STATE][0] == 'T';

    add_process(&arena, process, &sample);
    arena_clear(&arena);
    return sample;
}

static double processor_seconds_of(const struct sample *sample)
{
    return (double)sample->clock_ticks / (double)sysconf(_SC_CLK_TCK);
}

struct usage usage_begin(pid_t pid)
{
    struct sample sample = take_sample(pid);
    double now = clock_steady();
    return (struct usage){.pid = pid,
                          .began_at = now,
                          .looked_at = now,
                          .processor_seconds = processor_seconds_of(&sample)};
}

void usage_update(struct usage *usage)
{
    struct sample sample = take_sample(usage->pid);
    double now = clock_steady();

    // A child that ends during the look is missed, and its time is back with its parent at the
    // next.
    double processor_seconds = fmax(usage->processor_seconds, processor_seconds_of(&sample));
    if (sample.has_work)
        usage->seconds += processor_seconds - usage->processor_seconds;
    else
        usage->seconds += fmin(now - usage->looked_at, longest_gap);

    // Several threads can use more than a second of processors in a second.
    usage->seconds = fmin(usage->seconds, now - usage->began_at);

    usage->resident_bytes = sample.resident_pages * (uint64_t)sysconf(_SC_PAGESIZE);
    usage->processor_seconds = processor_seconds;
    usage->looked_at = now;
}
