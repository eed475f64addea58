#include "client/lib/file_names.h"

#include "client/lib/catalog_pages.h"

#include <stdlib.h>
#include <string.h>

struct name_collector {
    const char *prefix;
    unsigned states;
    struct file_names names;
};

const char *folder_prefix(struct arena *arena, const char *folder)
{
    size_t length = strlen(folder);
    while (length > 0 && folder[length - 1] == '/')
        length--;
    return arena_format(arena, "%.*s/", (int)length, folder);
}

static void collect(struct run *run, struct name_collector *collector, const char *name)
{
    struct file_names *names = &collector->names;
    if (name && text_starts_with(name, collector->prefix))
        *ARENA_PUSH(run->arena, names->items, names->count) = arena_text(run->arena, name);
}

// A job_visitor over a struct name_collector.
static void collect_job(struct run *run, const struct job *job, void *context)
{
    if (!job->reanalyse)
        collect(run, context, job->name);
}

// A catalog_visitor over a struct name_collector.
static enum status collect_file(struct run *run, const struct file_entry *file, void *context,
                                struct error *error)
{
    (void)error;
    struct name_collector *collector = context;
    bool is_wanted = (file->revision_count > 0 && (collector->states & FILES_PRESENT)) ||
                     (file->kept && (collector->states & FILES_KEPT));
    if (is_wanted)
        collect(run, collector, file->name);
    return STATUS_OK;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static void sort_without_repeats(struct file_names *names)
{
    if (names->count == 0)
        return;
    qsort(names->items, names->count, sizeof *names->items, compare_names);
    size_t distinct = 1;
    for (size_t i = 1; i < names->count; i++)
        if (!text_equal(names->items[i], names->items[distinct - 1]))
            names->items[distinct++] = names->items[i];
    names->count = distinct;
}

enum status file_names_under(struct run *run, const char *prefix, unsigned states,
                             struct file_names *names, struct error *error)
{
    // The queue goes first, so a job that ends meanwhile is found where it has gone.
    struct name_collector collector = {.prefix = prefix, .states = states};
    if (states & FILES_QUEUED)
        TRY(catalog_visit_jobs(run, MESSAGE_JOBS, NULL, collect_job, &collector, error));
    if (states & FILES_PARKED)
        TRY(catalog_visit_jobs(run, MESSAGE_PARKED_JOBS, prefix, collect_job, &collector, error));
    if (states & (FILES_PRESENT | FILES_KEPT))
        TRY(catalog_visit_files(run, prefix, collect_file, &collector, error));

    sort_without_repeats(&collector.names);
    *names = collector.names;
    return STATUS_OK;
}

bool file_names_has(const struct file_names *names, const char *name)
{
    return names->count > 0 &&
           bsearch(&name, names->items, names->count, sizeof name, compare_names);
}
