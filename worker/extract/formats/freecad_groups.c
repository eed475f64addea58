// Works out which objects of a FreeCAD file place others, and what each of them holds.
#include "worker/extract/formats/freecad_design.h"

static enum freecad_role role_of(const struct freecad_design *design, uint32_t index)
{
    // An array or an assembly that was saved with a solid is taken as that solid.
    const struct freecad_object *object = freecad_object_at(design, index);
    if (!freecad_is_container(object) && freecad_has_solid(design, index))
        return FREECAD_SOLID;
    if (freecad_is_group(object))
        return FREECAD_GROUP;
    return freecad_is_link(object) ? FREECAD_LINK : FREECAD_OTHER;
}

static bool lists_member(const struct freecad_link *link)
{
    return text_equal(link->property, "Group") || text_equal(link->property, "ElementList");
}

static void add_member(struct arena *arena, struct freecad_design *design, uint32_t holder,
                       uint32_t member, uint32_t *listed_by)
{
    if (listed_by[member] == holder + 1)
        return;
    listed_by[member] = holder + 1;
    ids_add(arena, &design->members[holder], member);
    if (design->holders[member] == FREECAD_NO_OBJECT)
        design->holders[member] = holder;
}

// A folder only tidies the tree, so what is in it belongs to the group around it, which may or may
// not list that too. The list of members is also the queue of the folders to look into.
static void find_members(struct arena *arena, struct freecad_design *design, uint32_t holder,
                         uint32_t *listed_by)
{
    const struct freecad_object *object = freecad_object_at(design, holder);
    EACH_IN (link, object->links, object->link_count)
        if (lists_member(link))
            add_member(arena, design, holder, link->object, listed_by);

    for (size_t i = 0; i < design->members[holder].count; i++) {
        const struct freecad_object *folder =
            freecad_object_at(design, design->members[holder].items[i]);
        if (!freecad_is_folder(folder))
            continue;
        EACH_IN (link, folder->links, folder->link_count)
            if (lists_member(link))
                add_member(arena, design, holder, link->object, listed_by);
    }
}

void freecad_find_groups(struct arena *arena, struct freecad_design *design)
{
    size_t count = design->file->object_count;
    design->roles = ARENA_ARRAY(arena, enum freecad_role, count);
    design->members = ARENA_ARRAY(arena, struct ids, count);
    design->holders = ARENA_ARRAY(arena, uint32_t, count);
    for (uint32_t index = 0; index < count; index++) {
        design->roles[index] = role_of(design, index);
        design->holders[index] = FREECAD_NO_OBJECT;
    }

    // By object: one more than the index of the last holder that has listed it.
    uint32_t *listed_by = ARENA_ARRAY(arena, uint32_t, count);
    for (uint32_t index = 0; index < count; index++)
        if (design->roles[index] == FREECAD_GROUP || design->roles[index] == FREECAD_LINK)
            find_members(arena, design, index, listed_by);
}
