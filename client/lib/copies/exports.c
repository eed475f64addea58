// Relates each mesh to the solid that it was exported from, and to other meshes of that solid.
//
// Their faces need not agree in number, so signatures do not bring them together. Their areas and
// volumes do agree, but for a change of unit. So the groups are sorted by area, and for each mesh
// and each ratio of units the few that are nearest to the area that it would have are aligned with
// it. The solids are sought first, and two meshes are not related if that follows from other pairs.
#include "client/lib/copies/copies.h"

#include "client/lib/copies/thresholds.h"
#include "common/shape/exports.h"

struct export_search {
    struct copy_search *copies;
    struct keyed *by_area; // the speaker of each group
    size_t count;
    enum geometry_kind sought; // among the groups, in the pass that is under way
    uint32_t *related; // a partition of the candidates, by the exports that were found so far
};

// The place of the first group with at least this area.
static size_t first_with_area(const struct export_search *search, double area)
{
    size_t low = 0;
    size_t high = search->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (search->by_area[middle].key < area)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

// Of two meshes, only the earlier looks for the later. Two bodies would mostly repeat what is said
// of their parts.
static bool is_sought(const struct export_search *search, const struct copy_candidate *mesh,
                      const struct copy_candidate *other)
{
    if (other->part->entry.geometry != search->sought ||
        (search->sought == GEOMETRY_MESH && other < mesh))
        return false;
    bool are_bodies = mesh->part->body && other->part->body;
    return !are_bodies && other->class_leader != mesh->class_leader && other->owner != mesh->owner;
}

// Lists the groups whose measures fit the mesh's at one scale, with how far off they are.
static void list_lookalikes(struct arena *arena, const struct export_search *search,
                            const struct copy_candidate *mesh, double scale, struct keyed **found,
                            size_t *count)
{
    double area = mesh->part->entry.area * scale * scale;
    double volume = mesh->part->entry.volume * scale * scale * scale;
    size_t end = first_with_area(search, area * (1 + EXPORT_AREA_MARGIN));
    for (size_t i = first_with_area(search, area * (1 - EXPORT_AREA_MARGIN)); i < end; i++) {
        const struct copy_candidate *other = &search->copies->candidates[search->by_area[i].id];
        const struct part_entry *entry = &other->part->entry;
        double volume_gap = 1 - measure_ratio(volume, entry->volume);
        if (volume_gap > EXPORT_VOLUME_MARGIN || !is_sought(search, mesh, other))
            continue;
        *ARENA_PUSH(arena, *found, *count) = (struct keyed){
            .key = volume_gap + 1 - measure_ratio(area, entry->area), .id = search->by_area[i].id};
    }
}

static enum status relate_to_lookalikes(struct arena *arena, const struct export_search *search,
                                        struct copy_candidate *mesh, struct error *error)
{
    struct keyed *found = NULL;
    size_t count = 0;
    EACH_IN (ratio, unit_ratios, UNIT_RATIO_COUNT)
        list_lookalikes(arena, search, mesh, *ratio, &found, &count);
    keyed_sort(found, count);

    struct copy_search *copies = search->copies;
    for (size_t i = 0; i < count && i < MOST_EXPORTS_ALIGNED; i++) {
        struct copy_candidate *other = &copies->candidates[found[i].id];
        uint32_t own_index = (uint32_t)(mesh - copies->candidates);
        bool is_implied = partition_find(search->related, own_index) ==
                          partition_find(search->related, found[i].id);
        if (is_implied && search->sought == GEOMETRY_MESH)
            continue;
        TRY(copy_candidate_load(copies->run, mesh, error));
        TRY(copy_candidate_load(copies->run, other, error));
        bool process_differs;
        enum part_relation relation =
            parts_relation(&mesh->record, &other->record, &process_differs);
        copy_candidate_unload(other);

        // Two meshes whose faces are the same may still differ too much to share a signature.
        if (relation == RELATION_IDENTICAL)
            relation = RELATION_EXPORTED;
        if (relation == RELATION_EXPORTED)
            partition_join(search->related, own_index, found[i].id);
        if (relation != RELATION_NONE)
            copy_search_relate(copies, mesh, other, relation, 1);
    }
    return STATUS_OK;
}

static enum status relate_each_mesh(const struct export_search *search, struct error *error)
{
    EACH_IN (item, search->by_area, search->count) {
        struct copy_candidate *mesh = &search->copies->candidates[item->id];
        if (mesh->part->entry.geometry != GEOMETRY_MESH)
            continue;
        struct arena arena = {0};
        enum status status = relate_to_lookalikes(&arena, search, mesh, error);
        copy_candidate_unload(mesh);
        arena_clear(&arena);
        TRY(status);
    }
    return STATUS_OK;
}

enum status copy_search_find_exports(struct copy_search *copies, struct error *error)
{
    struct export_search search = {
        .copies = copies,
        .by_area = ARENA_ARRAY(copies->run->arena, struct keyed, copies->candidate_count)};
    EACH_IN (leader, copies->candidates, copies->candidate_count) {
        if (leader->group_leader != leader)
            continue;
        const struct copy_candidate *speaker = copy_group_speaker(copies, leader);
        search.by_area[search.count++] = (struct keyed){
            .key = speaker->part->entry.area, .id = (uint32_t)(speaker - copies->candidates)};
    }
    keyed_sort(search.by_area, search.count);

    search.related = partition_new(copies->run->arena, copies->candidate_count);
    search.sought = GEOMETRY_BREP;
    TRY(relate_each_mesh(&search, error));
    search.sought = GEOMETRY_MESH;
    return relate_each_mesh(&search, error);
}
