// time-scans SNAPSHOT THREADS KERNEL: the milliseconds that each search takes inside a worker.
// Each line of the input is a list of faces, a space, and the path of their part's record.
#include "common/base/clock.h"
#include "common/base/file.h"
#include "worker/shard/holdings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static enum status time_scan(struct holdings *holdings, struct arena *arena, const char *line,
                             struct error *error)
{
    size_t length = strcspn(line, " ");
    struct selection selection = {.faces = arena_slice(arena, line, length)};
    struct query query = {.weights = {1}, .top = 10};
    struct bytes record;
    struct part part;
    struct ranking ranking;
    TRY(file_read(arena, arena_slice(arena, line + length + 1, strcspn(line + length + 1, "\n")),
                  &record, error));
    TRY(part_unpack(arena, record, &part, error));
    double started = clock_steady();
    TRY(query_resolve(arena, &query, &part, NULL, &selection, &default_limits, error));
    TRY(holdings_scan(holdings, &(struct scan){&query, shards_all(), INT64_MAX, 0, NULL}, arena,
                      &ranking, error));
    printf("%f\n", (clock_steady() - started) * 1e3);
    return STATUS_OK;
}

int main(int argc, char **argv)
{
    if (argc != 4)
        return 2;
    struct holdings *holdings = holdings_new((unsigned)strtoul(argv[2], NULL, 10));
    struct arena arena = {0};
    struct bytes bookmark;
    struct error error;
    enum status status = holdings_use_kernel(holdings, argv[3], &error);
    if (status == STATUS_OK)
        status = holdings_load(holdings, argv[1], &arena, &bookmark, &error);
    for (char line[8192]; status == STATUS_OK && fgets(line, sizeof line, stdin);
         arena_clear(&arena))
        status = time_scan(holdings, &arena, line, &error);
    if (status != STATUS_OK)
        fprintf(stderr, "%s\n", error.message);
    arena_clear(&arena);
    holdings_destroy(holdings);
    return status != STATUS_OK;
}
