// Finds the references in a STEP file that lead to no entity, and tells how much they matter.
//
// Some exporters write such references for what they don't know: SolidWorks 2024 has
// #18446744073709551615 for an absent person. That harms nothing. But where a face lacks its
// surface, or a context its unit, OCCT gives a wrong solid and reports success. So this first marks
// the entities that the geometry is made of, and then looks at who holds each broken reference.
//
//     SHAPE_REPRESENTATION ---> MANIFOLD_SOLID_BREP ---> ... ---> CARTESIAN_POINT
//        |   '---> AXIS2_PLACEMENT_3D ---> ...
//        '---> GEOMETRIC_REPRESENTATION_CONTEXT ---> ... ---> SI_UNIT
#include "common/formats/cad/source.h"

#include "common/base/sets.h"
#include "common/formats/cad/entities.h"

#include <stdlib.h>
#include <string.h>

// Each list has the beginnings of types' names, and ends with NULL.

// These are needed with all that they are made of.
static const char *const geometry_types[] = {"MANIFOLD_SOLID_BREP",
                                             "BREP_WITH_VOIDS",
                                             "FACETED_BREP",
                                             "CLOSED_SHELL",
                                             "SHELL_BASED_SURFACE_MODEL",
                                             "ITEM_DEFINED_TRANSFORMATION",
                                             NULL};

// These tie shapes to products and to each other. They need each entity that they name to be there,
// but of those only the placements and the units to be whole.
static const char *const structure_types[] = {"SHAPE_REPRESENTATION",
                                              "ADVANCED_BREP_SHAPE_REPRESENTATION",
                                              "MANIFOLD_SURFACE_SHAPE_REPRESENTATION",
                                              "GEOMETRICALLY_BOUNDED_SURFACE_SHAPE_REPRESENTATION",
                                              "SHAPE_DEFINITION_REPRESENTATION",
                                              "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION",
                                              "PRODUCT_DEFINITION_SHAPE",
                                              "NEXT_ASSEMBLY_USAGE_OCCURRENCE",
                                              "MAPPED_ITEM",
                                              "REPRESENTATION_MAP",
                                              NULL};
static const char *const placing_types[] = {"AXIS2_PLACEMENT_3D", "GLOBAL_UNIT_ASSIGNED_CONTEXT",
                                            NULL};

// These name a curve in space, and then the same curve on each face. OCCT works one of those out
// again where it is missing, but crashes where it is there and not whole.
static const char *const surface_curve_types[] = {"SURFACE_CURVE", "SEAM_CURVE", NULL};

// Who made or approved the file, when, and in which colours. akin reads none of that.
static const char *const clerical_types[] = {"PERSON",
                                             "ORGANIZATION",
                                             "APPROVAL",
                                             "DATE",
                                             "LOCAL_TIME",
                                             "SECURITY_",
                                             "CC_DESIGN_",
                                             "APPLIED_PERSON",
                                             "APPLIED_ORGANIZATION",
                                             "APPLIED_APPROVAL",
                                             "APPLIED_DATE",
                                             "APPLIED_SECURITY",
                                             "APPLICATION_",
                                             "PRODUCT_CATEGORY",
                                             "PRODUCT_RELATED_PRODUCT_CATEGORY",
                                             "PRESENTATION_",
                                             "MECHANICAL_DESIGN_",
                                             "STYLED_ITEM",
                                             "OVER_RIDING_STYLED_ITEM",
                                             "SURFACE_STYLE_",
                                             "SURFACE_SIDE_STYLE",
                                             "FILL_AREA_STYLE",
                                             "CURVE_STYLE",
                                             NULL};

static bool has_type(const struct entity *entity, const char *const *types)
{
    for (; *types; types++)
        if (entity_as(entity, *types, ""))
            return true;
    return false;
}

// The # of the next reference in an entity's text, or NULL. `at` is not within a string.
static const char *next_reference(const char *at)
{
    bool in_string = false;
    for (; *at && *at != '\n'; at++) {
        if (*at == '\'')
            in_string = !in_string;
        else if (*at == '#' && !in_string)
            return at;
    }
    return NULL;
}

static const struct entity *resolve(const struct entities *entities, const char *reference)
{
    unsigned long long number = strtoull(reference + 1, NULL, 10);
    return number <= UINT32_MAX ? entity_find(entities, (uint32_t)number) : NULL;
}

static struct missing_entity describe(struct arena *arena, enum missing_weight weight,
                                      const struct entity *holder, const char *reference)
{
    size_t length = 1 + strspn(reference + 1, "0123456789");
    return (struct missing_entity){
        .weight = weight, .name = arena_slice(arena, reference, length), .holder = holder->id};
}

// The walk through all that the geometry needs. Each entity is queued at most once.
struct walk {
    struct arena *arena;
    const struct entities *entities;
    bool *is_queued;  // by place in `entities`
    struct ids queue; // of such places
};

static void enqueue(struct walk *walk, const struct entity *entity)
{
    uint32_t place = (uint32_t)(entity - walk->entities->items);
    if (!walk->is_queued[place])
        ids_add(walk->arena, &walk->queue, place);
    walk->is_queued[place] = true;
}

static struct missing_entity find_needed(struct arena *arena, const struct entities *entities)
{
    struct walk walk = {.arena = arena,
                        .entities = entities,
                        .is_queued = ARENA_ARRAY(arena, bool, entities->count)};
    EACH_IN (entity, entities->items, entities->count)
        if (has_type(entity, geometry_types) || has_type(entity, structure_types))
            enqueue(&walk, entity);

    for (size_t next = 0; next < walk.queue.count; next++) {
        const struct entity *holder = &entities->items[walk.queue.items[next]];
        bool is_structure = has_type(holder, structure_types);
        const char *first = next_reference(holder->text);
        for (const char *reference = first; reference; reference = next_reference(reference + 1)) {
            const struct entity *named = resolve(entities, reference);
            if (!named && reference != first && has_type(holder, surface_curve_types))
                continue;
            if (!named)
                return describe(arena, MISSING_NEEDED, holder, reference);
            if (!is_structure || has_type(named, placing_types))
                enqueue(&walk, named);
        }
    }
    return (struct missing_entity){.weight = MISSING_HARMLESS};
}

struct missing_entity step_find_missing(struct arena *arena, const char *text)
{
    struct entities entities = entities_index(arena, text);
    struct missing_entity needed = find_needed(arena, &entities);
    if (needed.weight == MISSING_NEEDED)
        return needed;

    EACH_IN (holder, entities.items, entities.count)
        for (const char *at = next_reference(holder->text); at; at = next_reference(at + 1))
            if (!resolve(&entities, at) && !has_type(holder, clerical_types))
                return describe(arena, MISSING_NOTABLE, holder, at);
    return (struct missing_entity){.weight = MISSING_HARMLESS};
}
