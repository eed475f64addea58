#include "worker/catalog/kinship/print_index.h"

#include "worker/catalog/kinship/copy_method.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

struct print_cell {
    struct digest record;
    uint32_t print_count;
    uint32_t dismissal_count : 31;
    uint32_t is_preferred : 1;
};

struct print_index_header {
    uint64_t print_count, mesh_count;
};

void copies_describe(struct arena *arena, const struct change *change, const struct part *part,
                     struct buffer *cell)
{
    struct digest record = digest_of(change->record);
    struct fingerprint *prints = ARENA_ARRAY(arena, struct fingerprint, part->body_count + 1);
    uint32_t count = 0;
    prints[count++] = fingerprint_of(part, NULL, record);
    EACH_IN (body, part->bodies, part->body_count)
        if (body_has_fingerprint(body))
            prints[count++] = fingerprint_of(part, body, record);

    struct part_marks marks = change->marks;
    struct print_cell header = {.record = record,
                                .print_count = count,
                                .dismissal_count = (uint32_t)marks.dismissal_count & INT32_MAX,
                                .is_preferred = marks.is_preferred};
    buffer_append(cell, &header, sizeof header);
    buffer_append(cell, prints, count * sizeof *prints);
    buffer_append(cell, marks.dismissals, marks.dismissal_count * sizeof *marks.dismissals);
    EACH_IN (body, part->bodies, part->body_count)
        if (body_has_fingerprint(body))
            buffer_append(cell, body->name, strlen(body->name) + 1);
}

static const struct fingerprint *prints_in(const struct print_cell *cell)
{
    return (const struct fingerprint *)(cell + 1);
}

static int compare_signature_entries(const void *a, const void *b)
{
    return signatures_compare(((const struct signature_entry *)a)->signature,
                              ((const struct signature_entry *)b)->signature);
}

static int compare_area_entries(const void *a, const void *b)
{
    float first = ((const struct area_entry *)a)->area;
    float second = ((const struct area_entry *)b)->area;
    return (first > second) - (first < second);
}

// Sorts a list, and moves it to the end of the index.
static void move_sorted(struct buffer *list, size_t item_size,
                        int (*compare)(const void *, const void *), struct buffer *index)
{
    if (list->size > 0)
        qsort(list->data, list->size / item_size, item_size, compare);
    buffer_append(index, list->data, list->size);
    buffer_clear(list);
}

static float as_float(double measure)
{
    return (float)fmax(fmin(measure, FLT_MAX), -FLT_MAX);
}

void copies_build(const struct catalog_part *rows, size_t row_count, struct buffer *index)
{
    struct buffer by_signature = {0};
    struct buffer solids = {0};
    struct buffer meshes = {0};
    for (uint32_t row = 0; row < row_count; row++) {
        const struct print_cell *cell = (const struct print_cell *)rows[row].cell.data;
        for (uint32_t number = 0; number < cell->print_count; number++) {
            const struct fingerprint *print = &prints_in(cell)[number];
            struct print_place place = {.row = row, .number = number};
            struct signature_entry signed_entry = {.signature = print->signature, .place = place};
            struct area_entry area_entry = {.area = as_float(print->measures.area),
                                            .volume = as_float(print->measures.volume),
                                            .place = place};
            buffer_append(&by_signature, &signed_entry, sizeof signed_entry);
            buffer_append(print->geometry == GEOMETRY_MESH ? &meshes : &solids, &area_entry,
                          sizeof area_entry);
        }
    }

    struct print_index_header header = {.print_count =
                                            by_signature.size / sizeof(struct signature_entry),
                                        .mesh_count = meshes.size / sizeof(struct area_entry)};
    buffer_append(index, &header, sizeof header);
    EACH_IN (row, rows, row_count) {
        uint64_t hash = part_name_hash(row->name);
        buffer_append(index, &hash, sizeof hash);
    }
    move_sorted(&by_signature, sizeof(struct signature_entry), compare_signature_entries, index);
    move_sorted(&solids, sizeof(struct area_entry), compare_area_entries, index);
    move_sorted(&meshes, sizeof(struct area_entry), compare_area_entries, index);
}

struct print_index print_index_of(const struct catalog_segment *segment)
{
    const struct print_index_header *header =
        (const struct print_index_header *)segment->indexes[CATALOG_COPIES].data;
    struct print_index index = {.segment = segment,
                                .name_hashes = (const uint64_t *)(header + 1),
                                .print_count = header->print_count};
    index.by_signature = (const struct signature_entry *)(index.name_hashes + segment->row_count);
    index.solids = (struct area_list){
        .entries = (const struct area_entry *)(index.by_signature + index.print_count),
        .count = header->print_count - header->mesh_count};
    index.meshes = (struct area_list){.entries = index.solids.entries + index.solids.count,
                                      .count = header->mesh_count};
    return index;
}

static const struct print_cell *cell_in_row(const struct print_index *index, size_t row)
{
    const struct catalog_segment *segment = index->segment;
    return (const struct print_cell *)segment->cell(segment->owner, CATALOG_COPIES, row).data;
}

uint32_t print_index_count_in_row(const struct print_index *index, size_t row)
{
    return cell_in_row(index, row)->print_count;
}

const struct fingerprint *print_index_print(const struct print_index *index,
                                            struct print_place place)
{
    return &prints_in(cell_in_row(index, place.row))[place.number];
}

struct printed_part print_index_part(struct arena *arena, const struct print_index *index,
                                     struct print_place place)
{
    const struct print_cell *cell = cell_in_row(index, place.row);
    const uint64_t *dismissals = (const uint64_t *)(prints_in(cell) + cell->print_count);
    size_t dismissal_count = cell->dismissal_count;
    struct printed_part part = {
        .name = catalog_name(index->segment, place.row),
        .record = cell->record,
        .marks = {.is_preferred = cell->is_preferred, .dismissal_count = dismissal_count},
        .print = prints_in(cell)[place.number],
    };
    if (dismissal_count > 0)
        part.marks.dismissals = arena_copy(arena, dismissals, dismissal_count * sizeof *dismissals);

    if (place.number > 0)
        part.body = (const char *)(dismissals + dismissal_count);
    for (uint32_t number = 1; number < place.number; number++)
        part.body += strlen(part.body) + 1;
    return part;
}

size_t print_index_find_signature(const struct print_index *index, struct signature signature)
{
    size_t low = 0;
    size_t high = index->print_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (signatures_compare(index->by_signature[middle].signature, signature) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

size_t area_list_find(struct area_list list, double area)
{
    size_t low = 0;
    size_t high = list.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (list.entries[middle].area < area)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
