#include "worker/extract/formats/freecad_design.h"

#include "common/shape/fdag.h"

#include <assert.h>
#include <math.h>
#include <string.h>

// The longest chain of objects that depend on each other. It bounds the depth of recursion.
enum { MAX_CHAIN_LENGTH = 5000 };

// The share by which a volume must exceed another to count as larger, so that rounding does not
// reorder equal operands.
static const double LARGER_VOLUME_MARGIN = 1e-9;

// The share by which a copy's volume may differ from its original's. Merging faces changes how a
// volume is integrated, so the two need not agree to the last digit.
static const double COPY_VOLUME_TOLERANCE = 1e-6;

const struct freecad_object *freecad_object_at(const struct freecad_design *design, uint32_t index)
{
    assert(index < design->file->object_count);
    return &design->file->objects[index];
}

double freecad_volume(const struct freecad_design *design, uint32_t index)
{
    assert(index < design->file->object_count);
    return design->shapes->volume(design->shapes->context, index);
}

bool freecad_has_solid(const struct freecad_design *design, uint32_t index)
{
    return freecad_volume(design, index) > 0;
}

// Whether the object is a step of modelling that leaves a solid.
static bool is_solid_step(const struct freecad_design *design, uint32_t index)
{
    return design->roles[index] == FREECAD_SOLID;
}

// Makes one object an input of another, once, if it has a solid.
static void add_input(struct arena *arena, struct freecad_design *design, uint32_t index,
                      uint32_t input)
{
    EACH_ID (known, design->inputs[index])
        if (known == input)
            return;
    if (freecad_has_solid(design, input))
        ids_add(arena, &design->inputs[index], input);
}

// Whether the link is to an operand of the object's operation. A body and a Part Design feature
// have one property for that, and the other workbenches a few usual ones.
static bool names_operand(const struct freecad_object *object, const struct freecad_link *link)
{
    static const char *const operand_properties[] = {
        "Base",    "Tool",     "Tools",     "Shapes",       "Links",
        "Objects", "Source",   "Faces",     "Originals",    "Sketch",
        "Profile", "Sections", "Additions", "Subtractions", NULL};
    if (freecad_is_body(object))
        return text_equal(link->property, "Tip");
    if (object->has_base_feature)
        return text_equal(link->property, "BaseFeature");
    return text_choice(link->property, operand_properties) >= 0;
}

// Whether most faces of the other solid are still there in the object's.
static bool keeps_most_faces(struct arena *arena, const struct freecad_design *design,
                             uint32_t index, uint32_t other)
{
    const struct freecad_shapes *shapes = design->shapes;
    uint32_t face_count = shapes->face_count(shapes->context, index);
    struct ids kept = {0};
    for (uint32_t face = 1; face <= face_count; face++) {
        const bool placed = false;
        uint32_t origin = shapes->input_face(shapes->context, index, face, other, placed);
        if (origin)
            ids_add(arena, &kept, origin);
    }
    return 2 * ids_sorted(arena, kept).count > shapes->face_count(shapes->context, other);
}

// Whether the object builds on what this link leads to. The name of a property does not always
// tell: both a bend of the SheetMetal workbench and a screw call theirs "baseObject". But the bend
// keeps most faces of that solid, and the screw only touches one or two.
static bool leads_to_input(struct arena *arena, const struct freecad_design *design, uint32_t index,
                           const struct freecad_link *link)
{
    static const char *const positioning_properties[] = {
        "Support",       "AttachmentSupport", "Axis",  "Direction", "MirrorPlane",
        "ReferenceAxis", "UpToFace",          "Spine", "Hosts",     NULL};
    const struct freecad_object *object = freecad_object_at(design, index);
    if (names_operand(object, link))
        return true;
    if (freecad_is_body(object) || object->has_base_feature ||
        text_choice(link->property, positioning_properties) >= 0)
        return false;
    return is_solid_step(design, link->object) &&
           keeps_most_faces(arena, design, index, link->object);
}

// Before FreeCAD had bodies, a feature went on from the solid that its sketch lay on.
static void add_sketch_supports(struct arena *arena, struct freecad_design *design, uint32_t index,
                                const struct freecad_object *sketch)
{
    EACH_IN (link, sketch->links, sketch->link_count)
        if (text_equal(link->property, "Support"))
            add_input(arena, design, index, link->object);
}

static void put_largest_first(const struct freecad_design *design, struct ids inputs)
{
    for (size_t i = 1; i < inputs.count; i++) {
        uint32_t first = inputs.items[0];
        double to_exceed = freecad_volume(design, first) * (1 + LARGER_VOLUME_MARGIN);
        if (freecad_volume(design, inputs.items[i]) > to_exceed) {
            inputs.items[0] = inputs.items[i];
            inputs.items[i] = first;
        }
    }
}

static void find_inputs(struct arena *arena, struct freecad_design *design, uint32_t index)
{
    const struct freecad_object *object = freecad_object_at(design, index);
    EACH_IN (link, object->links, object->link_count) {
        if (!leads_to_input(arena, design, index, link))
            continue;
        add_input(arena, design, index, link->object);
        if (text_equal(link->property, "Sketch"))
            add_sketch_supports(arena, design, index, freecad_object_at(design, link->object));
    }

    // Only a cut tells its base from its tools. Elsewhere the order of the operands means nothing,
    // so the largest is taken as the base.
    if (freecad_only_combines(object) && !strstr(object->type, "Cut"))
        put_largest_first(design, design->inputs[index]);
}

// A plain copy, as FreeCAD's "Refine shape" leaves it, has no link to its original. The first
// earlier solid that is hidden, has inputs and has the same volume is taken for that, so that the
// copy inherits its history.
static void find_original(struct arena *arena, struct freecad_design *design, uint32_t copy)
{
    double volume = freecad_volume(design, copy);
    for (uint32_t other = 0; other < copy && !design->inputs[copy].count; other++) {
        if (!freecad_object_at(design, other)->hidden || !design->inputs[other].count)
            continue;
        if (fabs(freecad_volume(design, other) - volume) <= COPY_VOLUME_TOLERANCE * volume)
            add_input(arena, design, copy, other);
    }
}

// All the links and inputs as a graph, in which object i is node i + 1. The links of containers and
// the links to bodies are left out: those list their members, which may in turn be attached to
// them, and that is no real cycle.
static struct history dependency_graph(struct arena *arena, const struct freecad_design *design)
{
    struct history graph = {0};
    for (uint32_t index = 0; index < design->file->object_count; index++) {
        const struct freecad_object *object = freecad_object_at(design, index);
        history_add_node(arena, &graph, object->label, object->type, SIGN_NONE);

        EACH_IN (link, object->links, object->link_count) {
            bool to_body = text_ends_with(freecad_object_at(design, link->object)->type, "::Body");
            if (!freecad_is_container(object) && !to_body)
                history_add_edge(arena, &graph, link->object + 1, index + 1);
        }
        EACH_ID (input, design->inputs[index])
            history_add_edge(arena, &graph, input + 1, index + 1);
    }
    return graph;
}

// Refuses cycles, and chains that are too long to follow by recursion.
static enum status check_dependencies(struct arena *arena, const struct freecad_design *design,
                                      struct error *error)
{
    struct history graph = dependency_graph(arena, design);
    uint32_t on_cycle = fdag_cycle(arena, &graph);
    if (on_cycle)
        return FAIL(error, STATUS_INVALID, "%s depends on itself, through a cycle of objects",
                    freecad_object_at(design, on_cycle - 1)->label);

    // The round in which a node becomes a leaf is the length of the longest chain that starts at
    // it.
    const uint32_t *rounds = fdag_rounds(arena, &graph);
    for (size_t id = 1; id <= graph.node_count; id++)
        if (rounds[id] > MAX_CHAIN_LENGTH)
            return FAIL(error, STATUS_LIMIT, "its history is more than %d objects deep",
                        MAX_CHAIN_LENGTH);
    return STATUS_OK;
}

// Whether the object is a mirror image or a clone of its input. FreeCAD leaves such an input
// visible, and both are then parts.
static bool only_copies(const struct freecad_design *design, uint32_t index, uint32_t input)
{
    const struct freecad_object *object = freecad_object_at(design, index);
    if (text_equal(object->type, "PartDesign::FeatureBase"))
        return freecad_is_body(freecad_object_at(design, input));
    return text_equal(object->type, "Part::Mirroring") || text_ends_with(object->script, "Clone");
}

// What went directly into an object: its inputs, the links and groups among its operands, and the
// features that it lists.
static struct ids list_ingredients(struct arena *arena, const struct freecad_design *design,
                                   uint32_t index)
{
    static const char *const member_properties[] = {"Group", "Model", "Transformations", NULL};
    const struct freecad_object *object = freecad_object_at(design, index);
    struct ids ingredients = {0};
    ids_add_all(arena, &ingredients, design->inputs[index]);
    EACH_IN (link, object->links, object->link_count) {
        enum freecad_role role = design->roles[link->object];
        bool places_solids = role == FREECAD_LINK || role == FREECAD_GROUP;
        if (text_choice(link->property, member_properties) >= 0 ||
            (places_solids && names_operand(object, link)))
            ids_add(arena, &ingredients, link->object);
    }
    return ingredients;
}

// Marks all that went into an object, and into that in turn. Groups may nest to any depth, so this
// keeps a queue.
static void mark_consumed(struct arena *arena, struct freecad_design *design, uint32_t index,
                          bool include_hidden)
{
    struct ids queue = {0};
    ids_add(arena, &queue, index);
    for (size_t next = 0; next < queue.count; next++) {
        uint32_t consumer = queue.items[next];
        struct ids ingredients = list_ingredients(arena, design, consumer);
        EACH_ID (ingredient, ingredients) {
            bool shows = !include_hidden && !freecad_object_at(design, ingredient)->hidden;
            if (design->is_consumed[ingredient] ||
                (shows && only_copies(design, consumer, ingredient)))
                continue;
            design->is_consumed[ingredient] = true;
            ids_add(arena, &queue, ingredient);
        }
    }
}

// An array of the Draft workbench stands in for its base, as it would if it were saved as a solid.
static void consume_array_base(struct arena *arena, struct freecad_design *design, uint32_t index,
                               bool include_hidden)
{
    const struct freecad_object *array = freecad_object_at(design, index);
    EACH_IN (link, array->links, array->link_count) {
        if (!text_equal(link->property, "Base") || !is_solid_step(design, link->object))
            continue;
        design->is_consumed[link->object] = true;
        mark_consumed(arena, design, link->object, include_hidden);
    }
}

// Finds the visible solids that went into no other visible one. With `include_hidden`, all count as
// visible.
static void find_finals(struct arena *arena, struct freecad_design *design, bool include_hidden)
{
    size_t count = design->file->object_count;
    design->is_consumed = ARENA_ARRAY(arena, bool, count);
    design->is_final = ARENA_ARRAY(arena, bool, count);
    for (uint32_t index = 0; index < count; index++) {
        const struct freecad_object *object = freecad_object_at(design, index);
        // A body's features belong to it even where it is hidden and they are not.
        bool consumes = include_hidden || !object->hidden || freecad_is_body(object);
        if (consumes && is_solid_step(design, index))
            mark_consumed(arena, design, index, include_hidden);
        if (consumes && design->roles[index] == FREECAD_LINK)
            consume_array_base(arena, design, index, include_hidden);
    }

    for (uint32_t index = 0; index < count; index++) {
        bool visible = include_hidden || !freecad_object_at(design, index)->hidden;
        design->is_final[index] =
            visible && !design->is_consumed[index] && is_solid_step(design, index);
        if (design->is_final[index])
            ids_add(arena, &design->finals, index);
    }
}

static bool shows_a_link(const struct freecad_design *design)
{
    for (uint32_t index = 0; index < design->file->object_count; index++)
        if (design->roles[index] == FREECAD_LINK && !freecad_object_at(design, index)->hidden)
            return true;
    return false;
}

enum status freecad_design_find(struct arena *arena, const struct freecad_file *file,
                                const struct freecad_shapes *shapes, struct freecad_design *design,
                                struct error *error)
{
    *design = (struct freecad_design){.file = file,
                                      .shapes = shapes,
                                      .inputs = ARENA_ARRAY(arena, struct ids, file->object_count)};
    freecad_find_groups(arena, design);
    for (uint32_t index = 0; index < file->object_count; index++) {
        if (!is_solid_step(design, index))
            continue;
        find_inputs(arena, design, index);
        if (text_equal(file->objects[index].type, "Part::Feature"))
            find_original(arena, design, index);
    }
    TRY(check_dependencies(arena, design, error));

    // The parts are what the user saw. Where all solids were hidden, they are the last ones made.
    find_finals(arena, design, false);
    if (!design->finals.count && !shows_a_link(design))
        find_finals(arena, design, true);
    return STATUS_OK;
}
