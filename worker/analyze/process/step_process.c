// Reads the tolerances, fits and roughness of an AP242 file from its entities, since OCCT reads
// most of the tolerances as 0 and no roughness at all. step_graph.h finds the faces of each.
//
// The comment on each function that reads an entity gives that entity's parameters in their order.
// The functions of entities.h pass NULL on, so a chain of them needs only one check, at its end.
#include "worker/analyze/process/process.h"

#include "worker/analyze/process/iso_286.h"
#include "worker/analyze/process/step_graph.h"

#include <math.h>
#include <string.h>
#include <strings.h>

// How often a unit may be defined by another. It ends the cycle that a damaged file may have.
enum { MOST_UNIT_CONVERSIONS = 8 };

static const double micrometres_per_millimetre = 1000;

struct reader {
    struct arena *arena;
    struct step_graph graph;
    struct part *only_part; // if the file has just one; else NULL
    uint32_t unplaced;      // the annotations that could not be read, or led to no face
    uint32_t without_grade; // the tolerances of dimensions that no face's fit can stand for
};

static const struct entity *reference(const struct reader *reader, const char *parameters,
                                      size_t index)
{
    return step_reference(&reader->graph, parameters, index);
}

static const char *text_at(const struct reader *reader, const char *parameters, size_t index)
{
    return parameter_text(reader->arena, parameter_at(parameters, index));
}

// SI_UNIT(prefix, name). Returns its length in millimetres, or 0 if it is no SI unit of length.
static double si_unit_length(const struct entity *unit)
{
    static const struct {
        const char *name;
        double millimetres;
    } prefixes[] = {
        {.name = "$", .millimetres = 1e3}, // no prefix
        {.name = ".DECI.", .millimetres = 100},  {.name = ".CENTI.", .millimetres = 10},
        {.name = ".MILLI.", .millimetres = 1},   {.name = ".MICRO.", .millimetres = 1e-3},
        {.name = ".NANO.", .millimetres = 1e-6},
    };

    const char *parameters = entity_as(unit, "SI_UNIT", "");
    const char *name = parameter_at(parameters, 1);
    if (!name || !text_starts_with(name, ".METRE."))
        return 0;

    EACH_IN (prefix, prefixes, COUNT_OF(prefixes))
        if (text_starts_with(parameter_at(parameters, 0), prefix->name))
            return prefix->millimetres;
    return 0;
}

struct measure {
    double value;              // or NaN
    const struct entity *unit; // or NULL
};

// MEASURE_WITH_UNIT(value, unit), or MEASURE_REPRESENTATION_ITEM(name, value, unit).
static struct measure read_measure(const struct reader *reader, const struct entity *entity)
{
    size_t value_at = 0;
    const char *parameters = entity_as(entity, "MEASURE_WITH_UNIT", "");
    if (!parameters)
        parameters = entity_as(entity, "LENGTH_MEASURE_WITH_UNIT", "");
    if (!parameters) {
        parameters = entity_as(entity, "MEASURE_REPRESENTATION_ITEM", "");
        value_at = 1;
    }

    return (struct measure){
        .value = parameter_number(parameter_at(parameters, value_at)),
        .unit = reference(reader, parameters, value_at + 1),
    };
}

// Returns a measure in millimetres, or NaN if it is no length. Each measure has its own unit. One
// such as the inch is a CONVERSION_BASED_UNIT(name, measure), which leads to a further measure.
static double millimetres(const struct reader *reader, const struct entity *entity)
{
    double length = 1;
    for (int conversions = 0; entity && conversions < MOST_UNIT_CONVERSIONS; conversions++) {
        struct measure measure = read_measure(reader, entity);
        length *= measure.value;

        double unit_length = si_unit_length(measure.unit);
        if (unit_length > 0)
            return length * unit_length;
        entity = reference(reader, entity_as(measure.unit, "CONVERSION_BASED_UNIT", ""), 1);
    }
    return NAN;
}

// Returns the item of a representation that has this name, in any case; or NULL. The name is the
// first parameter of an item.
static const struct entity *item_named(const struct reader *reader,
                                       const struct entity *representation, const char *name)
{
    const char *items = step_representation_items(representation);
    for (size_t i = 0;; i++) {
        const struct entity *item = reference(reader, items, i);
        if (!item)
            return NULL;

        const char *parameters = entity_as(item, "REPRESENTATION_ITEM", "");
        if (!parameters)
            parameters = entity_as(item, "", "_ITEM");
        if (strcasecmp(text_at(reader, parameters, 0), name) == 0)
            return item;
    }
}

// Returns the parameters of a geometric tolerance and gives its kind, or returns NULL.
static const char *find_tolerance_kind(const struct entity *entity, enum tolerance_kind *kind)
{
    // Each type ends in _TOLERANCE.
    static const char *const types[TOLERANCE_KIND_COUNT] = {
        [TOLERANCE_STRAIGHTNESS] = "STRAIGHTNESS",
        [TOLERANCE_FLATNESS] = "FLATNESS",
        [TOLERANCE_CIRCULARITY] = "ROUNDNESS",
        [TOLERANCE_CYLINDRICITY] = "CYLINDRICITY",
        [TOLERANCE_LINE_PROFILE] = "LINE_PROFILE",
        [TOLERANCE_SURFACE_PROFILE] = "SURFACE_PROFILE",
        [TOLERANCE_POSITION] = "POSITION",
        [TOLERANCE_PERPENDICULARITY] = "PERPENDICULARITY",
        [TOLERANCE_PARALLELISM] = "PARALLELISM",
        [TOLERANCE_ANGULARITY] = "ANGULARITY",
        [TOLERANCE_CONCENTRICITY] = "CONCENTRICITY",
        [TOLERANCE_SYMMETRY] = "SYMMETRY",
        [TOLERANCE_CIRCULAR_RUNOUT] = "CIRCULAR_RUNOUT",
        [TOLERANCE_TOTAL_RUNOUT] = "TOTAL_RUNOUT",
    };
    for (enum tolerance_kind candidate = 0; candidate < TOLERANCE_KIND_COUNT; candidate++) {
        const char *parameters = entity_as(entity, types[candidate], "_TOLERANCE");
        if (parameters) {
            *kind = candidate;
            return parameters;
        }
    }

    // Coaxiality is concentricity for axes, and has the same symbol.
    *kind = TOLERANCE_CONCENTRICITY;
    return entity_as(entity, "COAXIALITY_TOLERANCE", "");
}

// GEOMETRIC_TOLERANCE(name, description, magnitude, aspect). Any other entity is passed over.
static void read_tolerance(struct reader *reader, const struct entity *entity)
{
    struct tolerance tolerance = {.step_id = entity->id};
    const char *parameters = find_tolerance_kind(entity, &tolerance.kind);
    if (!parameters)
        return;

    // In a complex entity the kind has no parameters of its own.
    if (!parameter_at(parameters, 3))
        parameters = entity_as(entity, "GEOMETRIC_TOLERANCE", "");
    tolerance.value = millimetres(reader, reference(reader, parameters, 2));
    if (isnan(tolerance.value) || tolerance.value < 0) {
        reader->unplaced++;
        return;
    }

    const struct entity *aspect = reference(reader, parameters, 3);
    struct face_list faces = step_find_faces(&reader->graph, entity, aspect);
    for (size_t i = 0; i < faces.count; i++) {
        struct face *face = faces.items[i];
        *ARENA_PUSH(reader->arena, face->tolerances, face->tolerance_count) = tolerance;
    }
    if (faces.count > 0)
        return;

    // A tolerance without faces is listed on the part, if it is clear which that is.
    struct part *part = reader->only_part;
    if (part)
        *ARENA_PUSH(reader->arena, part->tolerances, part->tolerance_count) = tolerance;
    else
        reader->unplaced++;
}

// LIMITS_AND_FITS(form variance, zone variance, grade, source). Exporters write either 'G6' as the
// first, or 'H' with the grade '7' or 'IT7'.
static const char *fit_of_class(const struct reader *reader, const char *parameters)
{
    const char *letters = text_at(reader, parameters, 0);
    if (fit_grade(letters) >= 0)
        return letters;

    const char *grade = text_at(reader, parameters, 2);
    return arena_format(reader->arena, "%s%s", letters, grade + strcspn(grade, "0123456789"));
}

static bool is_class(const char *fit)
{
    return !text_starts_with(fit, "IT");
}

// A face has one fit. A class such as H7 says more than a grade, and else the finer one counts.
static void give_fit(struct face_list faces, const char *fit)
{
    for (size_t i = 0; i < faces.count; i++) {
        const char *old = faces.items[i]->fit;
        bool replaces = !old || (is_class(fit) && !is_class(old)) ||
                        (is_class(fit) == is_class(old) && fit_grade(fit) < fit_grade(old));
        if (replaces)
            faces.items[i]->fit = fit;
    }
}

static bool are_all_planes(struct face_list faces)
{
    for (size_t i = 0; i < faces.count; i++)
        if (faces.items[i]->type != FACE_PLANE)
            return false;
    return true;
}

// Gives the faces of a dimension the grade that is nearest to the width of its tolerance, such as
// "IT7". ISO 286 grades diameters, and distances between planes. An angle has no grade, and the
// distance between two holes says nothing of either one's fit.
//
// DIMENSIONAL_SIZE(aspect, name)
static void grade_dimension(struct reader *reader, const struct entity *annotation,
                            const struct entity *dimension, double nominal, double width)
{
    const char *name = text_at(reader, entity_as(dimension, "DIMENSIONAL_SIZE", ""), 1);
    bool is_radius = strcasestr(name, "radius") != NULL;
    bool is_round = is_radius || strcasestr(name, "diameter") != NULL;
    struct face_list faces = step_find_faces(&reader->graph, annotation, dimension);

    if (entity_as(dimension, "ANGULAR_", "") || (!is_round && !are_all_planes(faces))) {
        reader->without_grade++;
    } else if (faces.count > 0 && nominal > 0 && width > 0) {
        double to_diameter = is_radius ? 2 : 1;
        int grade = iso_grade(to_diameter * nominal, to_diameter * width);
        give_fit(faces, arena_format(reader->arena, "IT%d", grade));
    } else {
        reader->unplaced++;
    }
}

// Returns the length of that name among a dimension's values, or NaN.
static double dimension_length(const struct reader *reader, const struct entity *dimension,
                               const char *name)
{
    if (!dimension)
        return NAN;
    const struct entity *values = step_dimension_values(&reader->graph, dimension);
    return millimetres(reader, item_named(reader, values, name));
}

// PLUS_MINUS_TOLERANCE(range, dimension). The range is a class such as H7, or a
// TOLERANCE_VALUE(lower bound, upper bound).
static void read_plus_minus(struct reader *reader, const struct entity *entity,
                            const char *parameters)
{
    const struct entity *range = reference(reader, parameters, 0);
    const struct entity *dimension = reference(reader, parameters, 1);
    const char *fit_class = entity_as(range, "LIMITS_AND_FITS", "");
    if (!fit_class) {
        const char *bounds = entity_as(range, "TOLERANCE_VALUE", "");
        double lower = millimetres(reader, reference(reader, bounds, 0));
        double upper = millimetres(reader, reference(reader, bounds, 1));
        grade_dimension(reader, entity, dimension,
                        dimension_length(reader, dimension, "nominal value"), fabs(upper - lower));
        return;
    }

    const char *fit = fit_of_class(reader, fit_class);
    struct face_list faces = {0};
    if (fit_grade(fit) >= 0)
        faces = step_find_faces(&reader->graph, entity, dimension);
    if (faces.count == 0)
        reader->unplaced++;
    give_fit(faces, fit);
}

// DIMENSIONAL_CHARACTERISTIC_REPRESENTATION(dimension, values). A limit dimension, such as Ø34.8 to
// 35.2, has its tolerance among its values, and no entity for it. Any other is passed over.
static void read_limits(struct reader *reader, const struct entity *entity, const char *parameters)
{
    const struct entity *dimension = reference(reader, parameters, 0);
    const struct entity *values = reference(reader, parameters, 1);
    const struct entity *lower_limit = item_named(reader, values, "lower limit");
    const struct entity *upper_limit = item_named(reader, values, "upper limit");
    if (!lower_limit && !upper_limit)
        return;

    double lower = millimetres(reader, lower_limit);
    double upper = millimetres(reader, upper_limit);
    double nominal = dimension_length(reader, dimension, "nominal value");
    if (isnan(nominal))
        nominal = (lower + upper) / 2;
    grade_dimension(reader, entity, dimension, nominal, fabs(upper - lower));
}

// Returns the measure of Ra in a surface texture, or NULL. It is either an item of that name, or
// the "characteristic value" beside a DESCRIPTIVE_REPRESENTATION_ITEM('measuring method', 'Ra').
static const struct entity *find_ra(const struct reader *reader, const struct entity *texture)
{
    const struct entity *measure = item_named(reader, texture, "Ra");
    if (measure)
        return measure;

    const struct entity *method = item_named(reader, texture, "measuring method");
    const char *parameters = entity_as(method, "DESCRIPTIVE_REPRESENTATION_ITEM", "");
    if (strcasecmp(text_at(reader, parameters, 1), "Ra") != 0)
        return NULL;
    return item_named(reader, texture, "characteristic value");
}

// PROPERTY_DEFINITION_REPRESENTATION(property, representation). Any property but a surface texture
// is passed over.
static void read_roughness(struct reader *reader, const struct entity *entity,
                           const char *parameters)
{
    const struct entity *texture = reference(reader, parameters, 1);
    if (!entity_as(texture, "SURFACE_TEXTURE_REPRESENTATION", ""))
        return;

    double roughness = millimetres(reader, find_ra(reader, texture)) * micrometres_per_millimetre;
    const struct entity *aspect = step_property_owner(&reader->graph, parameters);
    struct face_list faces = {0};
    if (roughness > 0)
        faces = step_find_faces(&reader->graph, entity, aspect);
    if (faces.count == 0)
        reader->unplaced++;

    // A face that has two must meet both, and so the finer.
    for (size_t i = 0; i < faces.count; i++) {
        struct face *face = faces.items[i];
        if (face->roughness == 0 || roughness < face->roughness)
            face->roughness = roughness;
    }
}

// Reads an entity if it is an annotation.
static void read_annotation(struct reader *reader, const struct entity *entity)
{
    const char *plus_minus = entity_as(entity, "PLUS_MINUS_TOLERANCE", "");
    const char *values = entity_as(entity, "DIMENSIONAL_CHARACTERISTIC_REPRESENTATION", "");
    const char *property = entity_as(entity, "PROPERTY_DEFINITION_REPRESENTATION", "");
    if (plus_minus)
        read_plus_minus(reader, entity, plus_minus);
    else if (values)
        read_limits(reader, entity, values);
    else if (property)
        read_roughness(reader, entity, property);
    else if (entity_as(entity, "", "_TOLERANCE"))
        read_tolerance(reader, entity);
}

static void warn_all(struct arena *arena, struct part *parts, size_t count, const char *warning)
{
    EACH_IN (part, parts, count)
        part_warn(arena, part, warning);
}

void process_from_step(struct arena *arena, const char *text, struct part *parts, size_t count)
{
    // Most files have no process data, and a look at the text saves indexing their entities.
    bool has_semantic_pmi =
        strstr(text, "_TOLERANCE") || strstr(text, "SURFACE_TEXTURE_REPRESENTATION") ||
        (strstr(text, "SHAPE_DIMENSION_REPRESENTATION") && strcasestr(text, " limit'"));
    if (!has_semantic_pmi) {
        if (strstr(text, "DRAUGHTING_CALLOUT") || strstr(text, "ANNOTATION_PLANE"))
            warn_all(arena, parts, count,
                     "its annotations are only drawn, so its tolerances are unknown; export AP242 "
                     "with semantic PMI, or add a .pmi.json");
        return;
    }

    struct reader reader = {
        .arena = arena,
        .graph = step_graph_build(arena, text, parts, count),
        .only_part = count == 1 ? &parts[0] : NULL,
    };
    EACH_IN (entity, reader.graph.entities.items, reader.graph.entities.count)
        read_annotation(&reader, entity);

    if (reader.unplaced > 0)
        warn_all(arena, parts, count,
                 arena_format(arena,
                              "%u of the file's annotations could not be read or put on a face",
                              reader.unplaced));
    if (reader.without_grade > 0)
        warn_all(arena, parts, count,
                 arena_format(arena,
                              "%u of the file's ± tolerances or limits are not kept: only those "
                              "of a diameter, a radius or a distance between planes become a fit",
                              reader.without_grade));
}
