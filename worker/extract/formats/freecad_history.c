#include "worker/extract/formats/freecad_history.h"

#include <assert.h>
#include <string.h>

// The properties that give a feature an attribute, and its type. For "Base", see base_attribute.
static const struct reference_property {
    const char *name;
    enum attribute_type type;
} reference_properties[] = {
    {.name = "Profile", .type = ATTRIBUTE_SKETCH},
    {.name = "Sketch", .type = ATTRIBUTE_SKETCH},
    {.name = "Sections", .type = ATTRIBUTE_SKETCH},
    {.name = "UpToFace", .type = ATTRIBUTE_SURFACE},
    {.name = "MirrorPlane", .type = ATTRIBUTE_SURFACE},
    {.name = "NeutralPlane", .type = ATTRIBUTE_SURFACE},
    {.name = "Spine", .type = ATTRIBUTE_LINE},
    {.name = "ReferenceAxis", .type = ATTRIBUTE_LINE},
    {.name = "Axis", .type = ATTRIBUTE_LINE},
    {.name = "Direction", .type = ATTRIBUTE_LINE},
    {.name = "PullDirection", .type = ATTRIBUTE_LINE},
    {.name = "Originals", .type = ATTRIBUTE_BODY},
    {.name = "Source", .type = ATTRIBUTE_BODY},
};

// The numbers that define each class of feature. A class is matched by how it ends, so "Box" also
// stands for Part Design's "AdditiveBox" and "SubtractiveBox".
enum { MAX_PARAMETERS = 3 };

static const struct feature_parameters {
    const char *class_ending;
    const char *names[MAX_PARAMETERS + 1]; // ending with NULL
} feature_parameters[] = {
    {.class_ending = "Pad", .names = {"Length"}},
    {.class_ending = "Pocket", .names = {"Length"}},
    {.class_ending = "Extrusion", .names = {"LengthFwd"}},
    {.class_ending = "Revolution", .names = {"Angle"}},
    {.class_ending = "Groove", .names = {"Angle"}},
    {.class_ending = "Draft", .names = {"Angle"}},
    {.class_ending = "Fillet", .names = {"Radius"}},
    {.class_ending = "Chamfer", .names = {"Size"}},
    {.class_ending = "Hole", .names = {"Diameter", "Depth"}},
    {.class_ending = "Thickness", .names = {"Value"}},
    {.class_ending = "LinearPattern", .names = {"Length", "Occurrences"}},
    {.class_ending = "PolarPattern", .names = {"Angle", "Occurrences"}},
    {.class_ending = "Box", .names = {"Length", "Width", "Height"}},
    {.class_ending = "Cylinder", .names = {"Radius", "Height"}},
    {.class_ending = "Sphere", .names = {"Radius"}},
    {.class_ending = "Cone", .names = {"Radius1", "Radius2", "Height"}},
    {.class_ending = "Torus", .names = {"Radius1", "Radius2"}},
};

// Classes of feature, by what they do.
static const char *const extruding_classes[] = {"Pad", "Pocket", NULL};
static const char *const cutting_classes[] = {"Pocket", "Groove", "Hole", NULL};
static const char *const blending_classes[] = {"Fillet", "Chamfer", NULL};
static const char *const dress_up_classes[] = {"Fillet", "Chamfer", "Draft", "Thickness", NULL};

struct builder {
    struct arena *arena;
    const struct freecad_design *design;
    struct freecad_history *history;
    uint32_t *visited_for; // by object: the last node whose links were followed through it
};

static bool has_class(const struct freecad_object *object, const char *const *classes)
{
    return text_choice(freecad_class(object), classes) >= 0;
}

uint32_t freecad_face_maker(const struct freecad_history *history, uint32_t object, uint32_t face)
{
    const struct freecad_design *design = history->design;
    const struct freecad_shapes *shapes = design->shapes;
    const struct freecad_object *step = freecad_object_at(design, object);
    struct ids inputs = design->inputs[object];
    assert(face >= 1);

    // The features in a body all share its coordinates. Any other object's placement moves its
    // result away from its inputs.
    bool placed = !freecad_is_part_design(step) || freecad_is_body(step);

    EACH_ID (input, inputs) {
        uint32_t input_face = shapes->input_face(shapes->context, object, face, input, placed);
        // A clone has its original's faces in their order, wherever it lies.
        if (!input_face && inputs.count == 1 && freecad_is_clone(step))
            input_face = face;
        if (!input_face)
            continue;

        uint32_t maker = freecad_face_maker(history, input, input_face);
        if (maker)
            return maker;
    }
    return history->object_nodes[object];
}

// Makes a node depend on the maker of something that it uses. Returns false, and adds nothing,
// unless that maker is an earlier node; so the graph can have no cycle.
static bool add_dependency(struct builder *builder, uint32_t maker, uint32_t node)
{
    if (!maker || maker >= node)
        return false;
    history_add_edge(builder->arena, &builder->history->graph, maker, node);
    return true;
}

// Makes a node depend on the makers of the faces at a link's element: of one face, or of all those
// that meet at an edge or a vertex. Returns the latest of them, or 0.
static uint32_t depend_on_element(struct builder *builder, const struct freecad_link *link,
                                  uint32_t node)
{
    const struct freecad_shapes *shapes = builder->design->shapes;
    struct ids faces = shapes->faces_at(shapes->context, link->object, link->element);
    uint32_t latest = 0;
    EACH_ID (face, faces) {
        uint32_t maker = freecad_face_maker(builder->history, link->object, face);
        if (add_dependency(builder, maker, node) && maker > latest)
            latest = maker;
    }
    return latest;
}

// Adds the edges that one link gives a node. Returns the node that made what the link leads to, or
// 0 for none.
static uint32_t follow_link(struct builder *builder, const struct freecad_link *link, uint32_t node)
{
    uint32_t target_node = builder->history->object_nodes[link->object];
    if (target_node && link->element)
        return depend_on_element(builder, link, node);

    // A pattern or a mirror depends on the whole feature that it repeats.
    bool repeats = text_equal(link->property, "Originals") || text_equal(link->property, "Source");
    if (target_node && repeats)
        return add_dependency(builder, target_node, node) ? target_node : 0;

    const struct freecad_object *target = freecad_object_at(builder->design, link->object);
    if (freecad_is_container(target) || freecad_has_solid(builder->design, link->object) ||
        builder->visited_for[link->object] == node)
        return 0;

    // The target is a sketch or a datum, which has no node. The feature depends on all that the
    // target refers to, and its maker is that of the face that it is attached to.
    builder->visited_for[link->object] = node;
    uint32_t support_maker = 0;
    EACH_IN (further, target->links, target->link_count) {
        uint32_t maker = follow_link(builder, further, node);
        if (maker && strstr(further->property, "Support"))
            support_maker = maker;
    }
    return support_maker;
}

// "Base" is whatever a feature starts from: the edges of a fillet, the faces of a draft, the solid
// of an array, or the sketch of an extrusion.
static enum attribute_type base_attribute(const struct builder *builder,
                                          const struct freecad_object *object,
                                          const struct freecad_link *link)
{
    if (has_class(object, blending_classes))
        return ATTRIBUTE_LINE;
    if (link->element)
        return ATTRIBUTE_SURFACE;
    if (builder->history->object_nodes[link->object])
        return ATTRIBUTE_BODY;
    return ATTRIBUTE_SKETCH;
}

// Tells which type of attribute a link is. Returns false for one that is none.
static bool find_attribute_type(const struct builder *builder, const struct freecad_object *object,
                                const struct freecad_link *link, enum attribute_type *type)
{
    if (text_equal(link->property, "Base")) {
        *type = base_attribute(builder, object, link);
        return true;
    }

    EACH_IN (known, reference_properties, COUNT_OF(reference_properties)) {
        if (!text_equal(link->property, known->name))
            continue;
        // The direction of a pad or a pocket is left out: as a rule it is just its sketch's normal.
        *type = known->type;
        return known->type != ATTRIBUTE_LINE || !has_class(object, extruding_classes);
    }
    return false;
}

// Gives a node a sketch, and with its first sketch also the plane that this lies on. A sketch that
// is linked several times in a row, once for each of its elements, is listed once.
static void refer_to_sketch(struct arena *arena, struct node *node, const char *sketch,
                            const char *previous_sketch, uint32_t plane_maker)
{
    if (!text_equal(sketch, previous_sketch))
        node_add_reference(arena, node,
                           (struct attribute){.type = ATTRIBUTE_SKETCH, .name = sketch});
    if (!previous_sketch)
        node_add_reference(arena, node,
                           (struct attribute){.type = ATTRIBUTE_SURFACE,
                                              .name = arena_format(arena, "plane of %s", sketch),
                                              .maker = plane_maker});
}

// Turns an object's links into its node's edges and attributes.
static void add_references(struct builder *builder, const struct freecad_object *object,
                           struct node *node)
{
    struct arena *arena = builder->arena;
    const char *previous_sketch = NULL;
    EACH_IN (link, object->links, object->link_count) {
        // This one names the feature that came before in the body, which is no dependency.
        if (text_equal(link->property, "BaseFeature"))
            continue;

        uint32_t maker = follow_link(builder, link, node->id);
        enum attribute_type type;
        if (!find_attribute_type(builder, object, link, &type))
            continue;

        const char *name = freecad_object_at(builder->design, link->object)->label;
        if (type == ATTRIBUTE_SKETCH) {
            refer_to_sketch(arena, node, name, previous_sketch, maker);
            previous_sketch = name;
            continue;
        }
        if (link->element)
            name = arena_format(arena, "%s.%s", name, link->element);
        node_add_reference(arena, node,
                           (struct attribute){.type = type, .name = name, .maker = maker});
    }
}

// Gives a node the numbers that define it.
static void add_parameters(struct arena *arena, const struct freecad_object *object,
                           struct node *node)
{
    // A feature that reaches up to a face does not use the length that is saved with it.
    if (freecad_has_link(object, "UpToFace"))
        return;

    EACH_IN (parameters, feature_parameters, COUNT_OF(feature_parameters)) {
        if (!text_ends_with(node->type, parameters->class_ending))
            continue;
        for (const char *const *name = parameters->names; *name; name++) {
            const char *value = pairs_find(object->values, object->value_count, *name);
            node_add_reference(
                arena, node,
                (struct attribute){.type = ATTRIBUTE_PARAMETER, .name = *name, .value = value});
        }
    }
}

static void add_sign(struct arena *arena, struct node *node)
{
    if (node->sign != SIGN_NONE)
        node_add_reference(arena, node,
                           (struct attribute){.type = ATTRIBUTE_SIGN,
                                              .name = "sign",
                                              .value = sign_names[node->sign]});
}

// Whether a feature takes material from its own solid. For Part Design the volumes tell it, so
// that a class that is unknown here gets its sign too.
static bool removes_material(const struct freecad_design *design, uint32_t index)
{
    const struct freecad_object *object = freecad_object_at(design, index);
    if (has_class(object, cutting_classes))
        return true;

    struct ids inputs = design->inputs[index];
    return freecad_is_part_design(object) && inputs.count &&
           freecad_volume(design, index) < freecad_volume(design, inputs.items[0]);
}

// Whether a feature adds material to the finished part or removes some. In a cutting tool the
// signs are reversed: what is added to the tool is taken from the part. A feature that only reworks
// faces, such as a fillet, has no sign.
static enum sign sign_of(const struct freecad_design *design, uint32_t index, bool in_tool)
{
    if (has_class(freecad_object_at(design, index), dress_up_classes))
        return SIGN_NONE;

    bool removes = removes_material(design, index);
    if (in_tool)
        removes = !removes;
    return removes ? SIGN_MINUS : SIGN_PLUS;
}

// The type of an object's node. Objects that are written in Python all have one class, and among
// them the Draft workbench's arrays are known by a property.
static const char *node_type(const struct freecad_object *object)
{
    const char *name = freecad_class(object);
    if (text_equal(name, "FeaturePython") &&
        pairs_find(object->values, object->value_count, "ArrayType"))
        return "Array";
    return name;
}

// Whether it is a Boolean operation whose operands after the first can only take material away.
static bool has_cutting_tools(const struct freecad_object *object)
{
    return freecad_only_combines(object) &&
           (strstr(object->type, "Cut") || strstr(object->type, "Common"));
}

// Adds the node of an object whose inputs have theirs. `input_node` is that of its last input, or
// 0.
static void add_node(struct builder *builder, uint32_t index, uint32_t input_node, bool in_tool)
{
    struct freecad_history *history = builder->history;
    const struct freecad_object *object = freecad_object_at(builder->design, index);
    enum sign sign = sign_of(builder->design, index, in_tool);
    struct node *node =
        history_add_node(builder->arena, &history->graph, object->label, node_type(object), sign);
    history->object_nodes[index] = node->id;

    // Outside Part Design an input is no mere predecessor, but what the object works on, as the
    // solid that an array repeats.
    if (sign != SIGN_NONE && !freecad_is_part_design(object))
        add_dependency(builder, input_node, node->id);

    add_references(builder, object, node);
    add_parameters(builder->arena, object, node);
    add_sign(builder->arena, node);
}

// Adds the nodes of all that went into an object, depth first, and then its own. So a node's id is
// higher than those of its inputs. `in_tool` says that the object's solid is cut from the part.
static void add_nodes(struct builder *builder, uint32_t index, bool in_tool)
{
    uint32_t *object_nodes = builder->history->object_nodes;
    const struct freecad_object *object = freecad_object_at(builder->design, index);
    if (object_nodes[index])
        return;

    struct ids inputs = builder->design->inputs[index];
    uint32_t input_node = 0;
    for (size_t i = 0; i < inputs.count; i++) {
        bool is_tool = i > 0 && has_cutting_tools(object);
        add_nodes(builder, inputs.items[i], is_tool ? !in_tool : in_tool);
        input_node = object_nodes[inputs.items[i]];
    }

    if (input_node && freecad_only_combines(object))
        object_nodes[index] = input_node;
    else
        add_node(builder, index, input_node, in_tool);
    assert(object_nodes[index]);
}

struct freecad_history freecad_history_build(struct arena *arena,
                                             const struct freecad_design *design, struct ids finals)
{
    size_t object_count = design->file->object_count;
    struct freecad_history history = {.design = design,
                                      .graph = {.source = HISTORY_FREECAD, .system = "freecad"},
                                      .object_nodes = ARENA_ARRAY(arena, uint32_t, object_count)};
    struct builder builder = {.arena = arena,
                              .design = design,
                              .history = &history,
                              .visited_for = ARENA_ARRAY(arena, uint32_t, object_count)};
    EACH_ID (final, finals)
        add_nodes(&builder, final, false);
    return history;
}
