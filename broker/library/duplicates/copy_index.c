// The bytes are the header, the members, the links, the dismissals and the texts.
#include "broker/library/duplicates/copy_index.h"

#include <stdlib.h>
#include <string.h>

static void point_into(struct copy_index *index, struct bytes bytes)
{
    const struct copy_index_header *header = (const struct copy_index_header *)bytes.data;
    index->header = *header;
    index->members = (const struct copy_member *)(header + 1);
    index->links = (const struct copy_link *)(index->members + header->member_count);
    index->dismissals = (const uint64_t *)(index->links + header->link_count);
    index->texts = (const char *)(index->dismissals + header->dismissal_count);
}

void copy_index_adopt(struct copy_index *index, struct cache_file file)
{
    copy_index_clear(index);
    index->file = file;
    point_into(index, file.content);
}

void copy_index_clear(struct copy_index *index)
{
    cache_file_close(&index->file);
    buffer_clear(&index->made);
    *index = (struct copy_index){0};
}

static int compare_member(const struct copy_index *index, size_t member, const char *name,
                          const char *body)
{
    return part_names_compare(copy_member_name(index, member), copy_member_body(index, member),
                              name, body);
}

size_t copy_index_lower_bound(const struct copy_index *index, const char *name, const char *body)
{
    size_t low = 0;
    size_t high = index->header.member_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (compare_member(index, middle, name, body) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const struct copy_member *copy_index_find(const struct copy_index *index, const char *name,
                                          const char *body)
{
    size_t at = copy_index_lower_bound(index, name, body);
    bool is_found = at < index->header.member_count && compare_member(index, at, name, body) == 0;
    return is_found ? &index->members[at] : NULL;
}

bool copy_member_holds_dismissal(const struct copy_index *index, size_t member, uint64_t dismissal)
{
    const struct copy_member *holder = &index->members[member];
    EACH_IN (held, index->dismissals + holder->first_dismissal, holder->dismissal_count)
        if (*held == dismissal)
            return true;
    return false;
}

bool copy_members_share_dismissal(const struct copy_index *index, size_t a, size_t b)
{
    const struct copy_member *holder = &index->members[a];
    EACH_IN (held, index->dismissals + holder->first_dismissal, holder->dismissal_count)
        if (copy_member_holds_dismissal(index, b, *held))
            return true;
    return false;
}

// The pieces of a new index, while they grow.
struct index_writer {
    struct arena arena;
    struct buffer members, dismissals, texts;
    struct copy_link *links;
    size_t link_count;
    struct ids linked_groups; // ascending
};

static uint32_t write_text(struct index_writer *writer, const char *text)
{
    if (!text)
        return 0;
    size_t offset = writer->texts.size;
    buffer_append(&writer->texts, text, strlen(text) + 1);
    return (uint32_t)offset;
}

static void write_member(struct index_writer *writer, struct copy_member member, const char *name,
                         const char *body, const uint64_t *dismissals)
{
    member.name = write_text(writer, name);
    member.body = write_text(writer, body);
    member.first_dismissal = (uint32_t)(writer->dismissals.size / sizeof *dismissals);
    buffer_append(&writer->dismissals, dismissals, member.dismissal_count * sizeof *dismissals);
    buffer_append(&writer->members, &member, sizeof member);
}

static void write_placed_part(struct index_writer *writer, const struct placed_part *placed)
{
    const struct printed_part *part = &placed->part;
    struct copy_member member = {.place = placed->place,
                                 .dismissal_count = (uint32_t)part->marks.dismissal_count,
                                 .is_preferred = part->marks.is_preferred,
                                 .is_mesh = part->print.geometry == GEOMETRY_MESH,
                                 .area = part->print.measures.area,
                                 .volume = part->print.measures.volume,
                                 .proportion = part->print.signature.proportion};
    write_member(writer, member, part->name, part->body, part->marks.dismissals);
}

static bool is_related(const struct index_writer *writer, struct copy_place place)
{
    return !place.is_alone || place.is_unverified ||
           ids_has(writer->linked_groups, place.set.group_id);
}

static int compare_links(const void *a, const void *b)
{
    const struct copy_link *first = a;
    const struct copy_link *second = b;
    if (first->mesh_area != second->mesh_area)
        return first->mesh_area < second->mesh_area ? -1 : 1;
    return (first->gap > second->gap) - (first->gap < second->gap);
}

static void gather_links(struct index_writer *writer, const struct copy_index *old,
                         const struct copy_index_changes *changes)
{
    struct arena *arena = &writer->arena;
    EACH_IN (link, old->links, old->header.link_count)
        if (!ids_has(changes->dropped_classes, link->from.class_id) &&
            !ids_has(changes->dropped_classes, link->to.class_id))
            *ARENA_PUSH(arena, writer->links, writer->link_count) = *link;
    EACH_IN (link, changes->links, changes->link_count)
        *ARENA_PUSH(arena, writer->links, writer->link_count) = *link;
    if (writer->link_count > 0)
        qsort(writer->links, writer->link_count, sizeof *writer->links, compare_links);

    EACH_IN (link, writer->links, writer->link_count) {
        ids_add(arena, &writer->linked_groups, link->from.group_id);
        ids_add(arena, &writer->linked_groups, link->to.group_id);
    }
    writer->linked_groups = ids_sorted(arena, writer->linked_groups);
}

static int compare_placed_parts(const void *a, const void *b)
{
    const struct printed_part *first = &(*(const struct placed_part *const *)a)->part;
    const struct printed_part *second = &(*(const struct placed_part *const *)b)->part;
    return part_names_compare(first->name, first->body, second->name, second->body);
}

static void write_old_members(struct index_writer *writer, const struct copy_index *old,
                              struct ids dropped_classes, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++) {
        const struct copy_member *member = &old->members[i];
        if (!ids_has(dropped_classes, member->place.set.class_id) &&
            is_related(writer, member->place))
            write_member(writer, *member, copy_member_name(old, i), copy_member_body(old, i),
                         old->dismissals + member->first_dismissal);
    }
}

static void merge_members(struct index_writer *writer, const struct copy_index *old,
                          const struct copy_index_changes *changes)
{
    if (changes->part_count > 0)
        qsort(changes->parts, changes->part_count, sizeof *changes->parts, compare_placed_parts);

    size_t written = 0;
    EACH_IN (item, changes->parts, changes->part_count) {
        size_t end = copy_index_lower_bound(old, (*item)->part.name, (*item)->part.body);
        write_old_members(writer, old, changes->dropped_classes, written, end);
        written = end;
        write_placed_part(writer, *item);
    }
    write_old_members(writer, old, changes->dropped_classes, written, old->header.member_count);
}

// Most check-ins are of parts that have no copy, and those cost nothing here.
static bool changes_nothing(const struct copy_index *index,
                            const struct copy_index_changes *changes)
{
    EACH_IN (item, changes->parts, changes->part_count)
        if (!(*item)->place.is_alone || (*item)->place.is_unverified)
            return false;
    return index->header.id != 0 && changes->dropped_classes.count == 0 && changes->link_count == 0;
}

bool copy_index_change(struct copy_index *index, struct copy_index_changes *changes)
{
    if (!changes->always_rewrites && changes_nothing(index, changes)) {
        index->header.position = changes->position;
        return false;
    }

    struct index_writer writer = {0};
    gather_links(&writer, index, changes);
    size_t kept = 0;
    EACH_IN (item, changes->parts, changes->part_count)
        if (is_related(&writer, (*item)->place))
            changes->parts[kept++] = *item;
    changes->part_count = kept;

    // The header goes before the members, which are most of the bytes, so that they are not copied.
    buffer_extend(&writer.members, sizeof(struct copy_index_header));
    write_text(&writer, "");
    merge_members(&writer, index, changes);
    struct buffer bytes = writer.members;
    *(struct copy_index_header *)bytes.data = (struct copy_index_header){
        .id = random_id() | 1,
        .position = changes->position,
        .member_count = (bytes.size - sizeof index->header) / sizeof *index->members,
        .link_count = writer.link_count,
        .dismissal_count = writer.dismissals.size / sizeof *index->dismissals,
        .next_set_id = changes->next_set_id,
    };
    buffer_append(&bytes, writer.links, writer.link_count * sizeof *writer.links);
    buffer_append(&bytes, writer.dismissals.data, writer.dismissals.size);
    buffer_append(&bytes, writer.texts.data, writer.texts.size);
    buffer_clear(&writer.dismissals);
    buffer_clear(&writer.texts);
    arena_clear(&writer.arena);

    copy_index_clear(index);
    index->made = bytes;
    point_into(index, buffer_bytes(&bytes));
    return true;
}
