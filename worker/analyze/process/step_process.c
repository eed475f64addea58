// Each annotation leads, through dimensions, shape aspects and their usages, to faces.
#include "common/formats/cad/entities.h"
#include "worker/analyze/process/process.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct lead {
    const struct lead *next;
    const struct entity *to;
};

// What is known of each entity.
struct waypoint {
    const struct lead *leads;
    struct face *face;
    const struct entity *nominal; // a dimension's representation
    const struct entity *seen_from;
};

struct reading {
    struct arena *arena;
    struct entities entities;
    struct waypoint *waypoints;
    struct face **faces; // that the last annotation reached
    size_t face_count;
    uint32_t unplaced;
};

static const struct entity *target(const struct reading *reading, const char *list, size_t index)
{
    return parameter_entity(&reading->entities, parameter(list, index));
}

static struct waypoint *waypoint_of(const struct reading *reading, const struct entity *entity)
{
    return &reading->waypoints[entity - reading->entities.items];
}

// To the entity that the value names, or to each of a list.
static void add_leads(struct reading *reading, const struct entity *from, const char *value)
{
    const struct entity *to = parameter_entity(&reading->entities, value);
    for (size_t i = 0; from && (to || (to = target(reading, value, i))); i++, to = NULL) {
        struct lead *lead = ARENA_NEW(reading->arena, struct lead);
        *lead = (struct lead){waypoint_of(reading, from)->leads, to};
        waypoint_of(reading, from)->leads = lead;
        if (*value == '#')
            break;
    }
}

static void read_leads(struct reading *reading, const struct entity *entity)
{
    const char *list;
    if ((list = entity_as(entity, "GEOMETRIC_ITEM_SPECIFIC_USAGE", "")) ||
        (list = entity_as(entity, "ITEM_IDENTIFIED_REPRESENTATION_USAGE", ""))) {
        // One item, or SET_REPRESENTATION_ITEM((#1,#2)).
        const char *items = parameter(list, 4), *inner = parameter(items, 0);
        add_leads(reading, target(reading, list, 2), inner && *inner == '(' ? inner : items);
    } else if ((list = entity_as(entity, "SHAPE_ASPECT_RELATIONSHIP", ""))) {
        add_leads(reading, target(reading, list, 2), parameter(list, 3));
    } else if ((list = entity_as(entity, "DIMENSIONAL_SIZE", ""))) {
        add_leads(reading, entity, parameter(list, 0));
    } else if ((list = entity_as(entity, "DIMENSIONAL_LOCATION", ""))) {
        add_leads(reading, entity, parameter(list, 2));
        add_leads(reading, entity, parameter(list, 3));
    } else if ((list = entity_as(entity, "DIMENSIONAL_CHARACTERISTIC_REPRESENTATION", "")) &&
               target(reading, list, 0)) {
        waypoint_of(reading, target(reading, list, 0))->nominal = target(reading, list, 1);
    } else if ((list = entity_as(entity, "", "_DEFINITION_REPRESENTATION"))) {
        // A shape aspect may also name its faces by a property whose representation holds them.
        const struct entity *owner =
            target(reading, entity_as(target(reading, list, 0), "PROPERTY_DEFINITION", ""), 2);
        if (entity_as(owner, "", "SHAPE_ASPECT"))
            add_leads(reading, owner,
                      parameter(entity_as(target(reading, list, 1), "", "REPRESENTATION"), 1));
    }
}

static void follow(struct reading *reading, const struct entity *annotation,
                   const struct entity *entity, unsigned depth)
{
    enum { DEEPEST = 32 };
    struct waypoint *waypoint = entity ? waypoint_of(reading, entity) : NULL;
    if (!waypoint || waypoint->seen_from == annotation || depth > DEEPEST)
        return;
    waypoint->seen_from = annotation;
    bool known = false;
    for (size_t i = 0; waypoint->face && i < reading->face_count; i++)
        known |= reading->faces[i] == waypoint->face;
    if (waypoint->face && !known)
        *ARENA_PUSH(reading->arena, reading->faces, reading->face_count) = waypoint->face;
    for (const struct lead *lead = waypoint->leads; lead; lead = lead->next)
        follow(reading, annotation, lead->to, depth + 1);
}

static size_t find_faces(struct reading *reading, const struct entity *annotation,
                         const struct entity *start)
{
    reading->face_count = 0;
    follow(reading, annotation, start, 0);
    return reading->face_count;
}

// NaN for what is not a length.
static double millimetres(const struct reading *reading, const struct entity *measure)
{
    static const struct {
        const char *prefix;
        double size;
    } prefixes[] = {{"$", 1e3},     {".DECI.", 100},   {".CENTI.", 10},
                    {".MILLI.", 1}, {".MICRO.", 1e-3}, {".NANO.", 1e-6}};
    double length = 1;
    // A unit such as the inch is defined by a further measure.
    for (int depth = 0; measure && depth < 8; depth++) {
        const char *list = entity_as(measure, "MEASURE_WITH_UNIT", "");
        list = list ? list : entity_as(measure, "LENGTH_MEASURE_WITH_UNIT", "");
        size_t named = !list;
        list = list ? list : entity_as(measure, "MEASURE_REPRESENTATION_ITEM", "");
        length *= parameter_number(parameter(list, named));
        const struct entity *unit = target(reading, list, named + 1);
        const char *si = entity_as(unit, "SI_UNIT", "");
        for (size_t i = 0; parameter(si, 1) && i < COUNT_OF(prefixes); i++)
            if (text_starts_with(parameter(si, 1), ".METRE.") &&
                text_starts_with(parameter(si, 0), prefixes[i].prefix))
                return length * prefixes[i].size;
        measure = target(reading, entity_as(unit, "CONVERSION_BASED_UNIT", ""), 1);
    }
    return NAN;
}

static void read_tolerance(struct reading *reading, const struct entity *entity, struct part *only)
{
    static const char *const types[TOLERANCE_KIND_COUNT] = {
        "STRAIGHTNESS",    "FLATNESS", "ROUNDNESS",        "CYLINDRICITY", "LINE_PROFILE",
        "SURFACE_PROFILE", "POSITION", "PERPENDICULARITY", "PARALLELISM",  "ANGULARITY",
        "CONCENTRICITY",   "SYMMETRY", "CIRCULAR_RUNOUT",  "TOTAL_RUNOUT"};
    enum tolerance_kind kind = 0;
    const char *list = NULL;
    while (kind < TOLERANCE_KIND_COUNT && !(list = entity_as(entity, types[kind], "_TOLERANCE")))
        kind++;
    if (!list && (list = entity_as(entity, "COAXIALITY_TOLERANCE", "")))
        kind = TOLERANCE_CONCENTRICITY;
    if (!list)
        return;
    list = parameter(list, 3) ? list : entity_as(entity, "GEOMETRIC_TOLERANCE", "");
    struct tolerance tolerance = {kind, millimetres(reading, target(reading, list, 2)), entity->id};
    size_t count = find_faces(reading, entity, target(reading, list, 3));
    if (!(tolerance.value >= 0) || (!count && !only)) {
        reading->unplaced++;
        return;
    }
    for (size_t i = 0; i < count; i++)
        *ARENA_PUSH(reading->arena, reading->faces[i]->tolerances,
                    reading->faces[i]->tolerance_count) = tolerance;
    if (!count)
        *ARENA_PUSH(reading->arena, only->tolerances, only->tolerance_count) = tolerance;
}

// The item of a representation that has this name.
static const struct entity *item_named(struct reading *reading, const struct entity *representation,
                                       const char *name)
{
    const char *items = parameter(entity_as(representation, "", "REPRESENTATION"), 1);
    const struct entity *item;
    for (size_t i = 0; (item = target(reading, items, i)); i++) {
        const char *list = entity_as(item, "REPRESENTATION_ITEM", "");
        if (strcasecmp(parameter_text(reading->arena,
                                      parameter(list ? list : entity_as(item, "", "_ITEM"), 0)),
                       name) == 0)
            return item;
    }
    return NULL;
}

static void read_fit(struct reading *reading, const struct entity *entity, const char *list)
{
    struct arena *arena = reading->arena;
    const struct entity *dimension = target(reading, list, 1);
    const char *size = entity_as(dimension, "DIMENSIONAL_SIZE", ""), *fit = NULL;
    const char *class = entity_as(target(reading, list, 0), "LIMITS_AND_FITS", ""),
               *bounds = entity_as(target(reading, list, 0), "TOLERANCE_VALUE", "");
    if (class) {
        // Either 'G6', or 'H' with the grade '7' or 'IT7'.
        const char *letters = parameter_text(arena, parameter(class, 0)),
                   *grade = parameter_text(arena, parameter(class, 2));
        fit = fit_grade(letters) >= 0
                  ? letters
                  : arena_format(arena, "%s%s", letters, grade + strcspn(grade, "0123456789"));
    } else if (dimension && strstr(parameter_text(arena, parameter(size, 1)), "diameter")) {
        double width = fabs(millimetres(reading, target(reading, bounds, 1)) -
                            millimetres(reading, target(reading, bounds, 0)));
        double nominal =
            millimetres(reading, item_named(reading, waypoint_of(reading, dimension)->nominal,
                                            "nominal value"));
        fit =
            width > 0 && nominal > 0 ? arena_format(arena, "IT%d", iso_grade(nominal, width)) : "";
    } else {
        return;
    }
    size_t count = fit_grade(fit) < 0 ? 0 : find_faces(reading, entity, dimension);
    reading->unplaced += count == 0;
    for (size_t i = 0; i < count; i++)
        if (class || !reading->faces[i]->fit)
            reading->faces[i]->fit = fit;
}

static void read_roughness(struct reading *reading, const struct entity *entity, const char *list)
{
    const struct entity *texture = target(reading, list, 1),
                        *measure = item_named(reading, texture, "Ra");
    if (!entity_as(texture, "SURFACE_TEXTURE_REPRESENTATION", ""))
        return;
    const char *method = parameter(entity_as(item_named(reading, texture, "measuring method"),
                                             "DESCRIPTIVE_REPRESENTATION_ITEM", ""),
                                   1);
    if (!measure && strcasecmp(parameter_text(reading->arena, method), "Ra") == 0)
        measure = item_named(reading, texture, "characteristic value");
    double roughness = millimetres(reading, measure) * 1000;
    const struct entity *aspect =
        target(reading, entity_as(target(reading, list, 0), "PROPERTY_DEFINITION", ""), 2);
    size_t count = roughness > 0 ? find_faces(reading, entity, aspect) : 0;
    reading->unplaced += count == 0;
    for (size_t i = 0; i < count; i++)
        reading->faces[i]->roughness = roughness;
}

static void warn_all(struct arena *arena, struct part *parts, size_t count, const char *warning)
{
    for (size_t i = 0; i < count; i++)
        part_warn(arena, &parts[i], warning);
}

void process_from_step(struct arena *arena, const char *text, struct part *parts, size_t count)
{
    if (!strstr(text, "_TOLERANCE") && !strstr(text, "SURFACE_TEXTURE_REPRESENTATION")) {
        if (strstr(text, "DRAUGHTING_CALLOUT") || strstr(text, "ANNOTATION_PLANE"))
            warn_all(arena, parts, count,
                     "its annotations are only drawn, so its tolerances are unknown; export AP242 "
                     "with semantic PMI, or add a .pmi.json");
        return;
    }
    struct reading reading = {.arena = arena, .entities = entities_index(arena, text)};
    const struct entity *first = reading.entities.items, *entity;
    reading.waypoints = ARENA_ARRAY(arena, struct waypoint, reading.entities.count);
    for (struct part *part = parts; part < parts + count; part++)
        for (struct face *face = part->faces; face < part->faces + part->face_count; face++)
            for (size_t i = 0; i < face->step_id_count; i++)
                if ((entity = entity_find(&reading.entities, face->step_ids[i])))
                    waypoint_of(&reading, entity)->face = face;
    for (size_t i = 0; i < reading.entities.count; i++)
        read_leads(&reading, &first[i]);
    for (size_t i = 0; i < reading.entities.count; i++) {
        const char *list;
        if ((list = entity_as(&first[i], "PLUS_MINUS_TOLERANCE", "")))
            read_fit(&reading, &first[i], list);
        else if ((list = entity_as(&first[i], "PROPERTY_DEFINITION_REPRESENTATION", "")))
            read_roughness(&reading, &first[i], list);
        else if (entity_as(&first[i], "", "_TOLERANCE"))
            read_tolerance(&reading, &first[i], count == 1 ? parts : NULL);
    }
    if (reading.unplaced)
        warn_all(arena, parts, count,
                 arena_format(arena,
                              "%u of the file's annotations could not be read or put on a face",
                              reading.unplaced));
}
