// The results that tell of the library as a whole: those of `add`, `status` and `serve`.
#include "client/cli/show.h"

#include "client/cli/values.h"

enum { BYTES_PER_MIB = 1 << 20 };

// How the check-in of a file can end, in the order in which the summary counts them.
static const char *const file_statuses[] = {"added",     "revised", "updated",
                                            "unchanged", "queued",  "superseded"};

// Most files get no line of their own, but a copy and a new revision may be a surprise.
static void show_file_notes(struct arena *arena, const json_t *file)
{
    const json_t *copy;
    EACH (copy, json_object_get(file, "duplicates"))
        printf("%s: already in the library, as %s\n", get_text(arena, copy, "part"),
               get_text(arena, copy, "same_as"));
    if (text_equal(get_text(arena, file, "status"), "revised"))
        printf("%s: now revision %.0f\n", get_text(arena, file, "name"),
               get_number(file, "revision"));
}

static size_t count_with_status(const json_t *files, const char *status)
{
    size_t count = 0;
    const json_t *file;
    EACH (file, files)
        if (text_equal(json_string_value(json_object_get(file, "status")), status))
            count++;
    return count;
}

void show_add(struct arena *arena, const json_t *result)
{
    const json_t *files = json_object_get(result, "files");
    size_t part_count = 0;
    const json_t *file;
    EACH (file, files) {
        show_file_notes(arena, file);
        part_count += get_length(file, "parts");
    }

    printf("%zu parts from %zu files", part_count, json_array_size(files));
    EACH_IN (status, file_statuses, COUNT_OF(file_statuses)) {
        size_t count = count_with_status(files, *status);
        if (count)
            printf(", %zu %s", count, *status);
    }

    // Where the check-in was cut short, the last error gives the cause of that, and is of no file.
    size_t refused_count = get_length(result, "errors");
    if (has_key(result, "not_sent") && refused_count > 0)
        refused_count--;
    if (refused_count > 0)
        printf("; %zu refused", refused_count);
    if (get_length(result, "not_sent") > 0)
        printf("; %zu not sent", get_length(result, "not_sent"));
    if (get_number(result, "skipped") > 0)
        printf("; %.0f other files skipped", get_number(result, "skipped"));
    putchar('\n');
}

static void show_workers(struct arena *arena, const json_t *workers)
{
    int width = column_width(arena, workers, "name");
    printf("%-*s  STATE     SHARDS     PARTS       MiB  THREADS  KERNEL\n", width, "NAME");
    const json_t *worker;
    EACH (worker, workers)
        printf("%-*s  %-8s  %6.0f  %8.0f  %8.1f  %7.0f  %s\n", width,
               get_text(arena, worker, "name"), get_text(arena, worker, "state"),
               get_number(worker, "shards"), get_number(worker, "parts"),
               get_number(worker, "bytes") / BYTES_PER_MIB, get_number(worker, "threads"),
               get_text(arena, worker, "kernel"));
}

void show_status(struct arena *arena, const json_t *result)
{
    printf("%.0f parts at sequence %.0f\n", get_number(result, "parts"),
           get_number(result, "sequence"));

    const json_t *shards = json_object_get(result, "shards");
    printf("shards: %.0f of %.0f available, %.0f replicated\n", get_number(shards, "available"),
           get_number(shards, "total"), get_number(shards, "replicated"));

    const json_t *jobs = json_object_get(result, "jobs");
    printf("jobs: %.0f waiting, %.0f running, %.0f failed, of %.0f in all",
           get_number(jobs, "waiting"), get_number(jobs, "running"), get_number(jobs, "failed"),
           get_number(jobs, "submitted"));
    if (get_bool(jobs, "reindexing"))
        printf("; reindexing");
    putchar('\n');

    const json_t *disk = json_object_get(result, "disk");
    if (disk)
        printf("disk: %.0f of %.0f MiB free; uploads stop at %.0f\n",
               get_number(disk, "free") / BYTES_PER_MIB, get_number(disk, "total") / BYTES_PER_MIB,
               get_number(disk, "reserve") / BYTES_PER_MIB);

    const json_t *suffix;
    EACH (suffix, json_object_get(result, "converters"))
        printf("converts: .%s\n", as_text(arena, suffix));
    if (get_bool(result, "read_only"))
        printf("The library can only be read.\n");
    putchar('\n');

    show_workers(arena, json_object_get(result, "workers"));
    const json_t *failure;
    EACH (failure, json_object_get(result, "failures"))
        printf("failed: %s\n", get_text(arena, failure, "message"));
}

// The address comes in an event, when the server starts. The result at its end is empty.
void show_serve(struct arena *arena, const json_t *result)
{
    if (has_key(result, "url"))
        printf("Open %s in a browser. Ctrl-C stops it.\n", get_text(arena, result, "url"));
}
