#include "common/kinship/copy_question.h"

#include <stdlib.h>
#include <string.h>

static const char *const kind_names[] = {"count",      "name_hashes", "slice",
                                         "lookalikes", "exports",     NULL};

SCHEMA(copy_question, SCHEMA_MAP, FIELD(copy_question, kind, .choices = kind_names),
       FIELD(copy_question, slice), FIELD(copy_question, slice_count),
       FIELD_LIST(copy_question, name_hashes, name_hash_count),
       FIELD_LIST(copy_question, probes, probe_count, .schema = &fingerprint_schema));

SCHEMA(printed_part, SCHEMA_ROW, FIELD(printed_part, name), FIELD(printed_part, body),
       FIELD(printed_part, record), FIELDS_OF_MARKS(printed_part, marks),
       FIELD(printed_part, print, .schema = &fingerprint_schema));

SCHEMA(export_lookalike, SCHEMA_ROW, FIELD(export_lookalike, probe), FIELD(export_lookalike, gap),
       FIELD(export_lookalike, part, .schema = &printed_part_schema));

SCHEMA(copy_answer, SCHEMA_MAP, FIELD(copy_answer, searched),
       FIELD_LIST(copy_answer, name_hashes, name_hash_count),
       FIELD_LIST(copy_answer, named, named_count, .schema = &printed_part_schema),
       FIELD_LIST(copy_answer, found, found_count, .schema = &printed_part_schema),
       FIELD_LIST(copy_answer, exports, export_count, .schema = &export_lookalike_schema));

uint64_t part_name_hash(const char *name)
{
    return quick_hash(name, strlen(name), 0);
}

int name_hash_order(const void *a, const void *b)
{
    uint64_t first = *(const uint64_t *)a;
    uint64_t second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

int part_names_compare(const char *name, const char *body, const char *other_name,
                       const char *other_body)
{
    int order = strcmp(name, other_name);
    if (order != 0)
        return order;
    if (body && other_body)
        return strcmp(body, other_body);
    return (body ? 1 : 0) - (other_body ? 1 : 0);
}

static int compare_lookalikes(const void *a, const void *b)
{
    const struct export_lookalike *first = a;
    const struct export_lookalike *second = b;
    if (first->probe != second->probe)
        return first->probe < second->probe ? -1 : 1;
    if (first->part.print.geometry != second->part.print.geometry)
        return first->part.print.geometry == GEOMETRY_BREP ? -1 : 1;
    if (first->gap != second->gap)
        return first->gap < second->gap ? -1 : 1;
    return part_names_compare(first->part.name, first->part.body, second->part.name,
                              second->part.body);
}

static bool repeats_any(const struct export_lookalike *lookalike,
                        const struct export_lookalike *others, size_t count)
{
    EACH_IN (other, others, count)
        if (fingerprints_are_identical(&other->part.print, &lookalike->part.print))
            return true;
    return false;
}

size_t export_lookalikes_keep_nearest(struct export_lookalike *lookalikes, size_t count)
{
    if (count == 0)
        return 0;
    qsort(lookalikes, count, sizeof *lookalikes, compare_lookalikes);

    // A run is those that were kept for one probe and one kind of geometry.
    size_t kept = 0;
    size_t run_start = 0;
    for (size_t i = 0; i < count; i++) {
        const struct export_lookalike *run = &lookalikes[run_start];
        if (lookalikes[i].probe != run->probe ||
            lookalikes[i].part.print.geometry != run->part.print.geometry)
            run_start = kept;
        size_t run_length = kept - run_start;
        if (run_length < MOST_EXPORTS_ALIGNED &&
            !repeats_any(&lookalikes[i], &lookalikes[run_start], run_length))
            lookalikes[kept++] = lookalikes[i];
    }
    return kept;
}
