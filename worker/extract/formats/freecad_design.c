// The order of a body's features is history, not precedence (Li, section 3.3.2). An edge comes from
// what a feature refers to, by way of the feature that made the face.
#include "common/shape/fdag.h"
#include "worker/extract/formats/freecad.h"

#include <math.h>
#include <string.h>

// The deepest chain of objects, which bounds the recursion here.
enum { LONGEST_CHAIN = 5000 };

struct freecad_design {
    struct arena *arena;
    const struct freecad_file *file;
    const struct freecad_shapes *shapes;
    struct ids *inputs; // by object: the solids that it was made from
    struct ids finals;
    struct history history;
    uint32_t *nodes; // by object: its node, or for one that only combines others the last of theirs
    uint32_t *seen, stamp;
};

static const struct freecad_object *object_at(const struct freecad_design *design, uint32_t index)
{
    return &design->file->objects[index];
}
static double volume_of(const struct freecad_design *design, uint32_t index)
{
    return design->shapes->volume(design->shapes->context, index);
}
static bool is_one_of(const char *word, const char *const *words)
{
    return text_choice(word, words) >= 0;
}

static const char *short_type(const struct freecad_object *object)
{
    return strrchr(object->type, ':') ? strrchr(object->type, ':') + 1 : object->type;
}

static bool has_link(const struct freecad_object *object, const char *property)
{
    EACH_IN (link, object->links, object->link_count)
        if (text_equal(link->property, property))
            return true;
    return false;
}

// It holds or combines solids, and makes no face of its own.
static bool only_combines(const struct freecad_object *object)
{
    return is_one_of(object->type,
                     (const char *const[]){"PartDesign::Body", "PartDesign::FeatureBase",
                                           "Part::Cut", "Part::Fuse", "Part::MultiFuse",
                                           "Part::Common", "Part::MultiCommon", "Part::Compound",
                                           "Part::Refine", "Part::Feature", NULL}) ||
           has_link(object, "Objects");
}

static bool is_container(const struct freecad_object *object)
{
    return text_starts_with(object->type, "App::");
}

static void add_input(struct freecad_design *design, uint32_t index, uint32_t input)
{
    EACH_ID (known, design->inputs[index])
        if (known == input)
            return;
    if (volume_of(design, input) > 0)
        ids_add(design->arena, &design->inputs[index], input);
}

static void find_inputs(struct freecad_design *design, uint32_t index)
{
    const struct freecad_object *object = object_at(design, index);
    const char *only = has_link(object, "Tip")    ? "Tip"
                       : object->has_base_feature ? "BaseFeature"
                                                  : NULL;
    EACH_IN (link, object->links, object->link_count) {
        const struct freecad_object *linked = object_at(design, link->object);
        if (only ? !text_equal(link->property, only)
                 : is_one_of(link->property,
                             (const char *const[]){"Support", "AttachmentSupport", "Axis",
                                                   "Direction", "MirrorPlane", "ReferenceAxis",
                                                   "UpToFace", "Spine", NULL}))
            continue;
        add_input(design, index, link->object);
        // Before bodies, a feature went on from the solid that its sketch lay on.
        EACH_IN (support, linked->links,
                 text_equal(link->property, "Sketch") ? linked->link_count : 0)
            if (text_equal(support->property, "Support"))
                add_input(design, index, support->object);
    }
    // A union has no order, so the largest comes first.
    struct ids inputs = design->inputs[index];
    for (size_t i = 1; i < inputs.count && !strstr(object->type, "Cut") && only_combines(object);
         i++)
        if (volume_of(design, inputs.items[i]) > volume_of(design, inputs.items[0]) * (1 + 1e-9)) {
            uint32_t first = inputs.items[0];
            inputs.items[0] = inputs.items[i];
            inputs.items[i] = first;
        }
}

// A plain copy, as "refine" leaves it, has the history of the hidden solid that it equals.
static void find_original(struct freecad_design *design, uint32_t copy)
{
    double volume = volume_of(design, copy);
    for (uint32_t other = 0; other < copy && !design->inputs[copy].count; other++)
        if (object_at(design, other)->hidden && design->inputs[other].count &&
            fabs(volume_of(design, other) - volume) <= 1e-6 * volume)
            add_input(design, copy, other);
}

static enum status check_links(struct freecad_design *design, struct error *error)
{
    struct history graph = {0};
    EACH_IN (object, design->file->objects, design->file->object_count) {
        uint32_t id =
            history_add_node(design->arena, &graph, object->label, object->type, SIGN_NONE)->id;
        // A body lists its features, and they may be attached to it.
        EACH_IN (link, object->links, object->link_count)
            if (!is_container(object) &&
                !text_ends_with(object_at(design, link->object)->type, "::Body"))
                history_add_edge(design->arena, &graph, link->object + 1, id);
        EACH_ID (input, design->inputs[id - 1])
            history_add_edge(design->arena, &graph, input + 1, id);
    }
    uint32_t on_cycle = fdag_cycle(design->arena, &graph);
    const uint32_t *rounds = fdag_rounds(design->arena, &graph);
    if (on_cycle)
        return FAIL(error, STATUS_INVALID, "%s depends on itself, through a cycle of objects",
                    object_at(design, on_cycle - 1)->label);
    for (size_t id = 1; id <= graph.node_count; id++)
        if (rounds[id] > LONGEST_CHAIN)
            return FAIL(error, STATUS_LIMIT, "its history is more than %d objects deep",
                        LONGEST_CHAIN);
    return STATUS_OK;
}

static void mark_used(struct freecad_design *design, uint32_t index, bool *used)
{
    const struct freecad_object *object = object_at(design, index);
    struct ids parts = {0};
    ids_add_all(design->arena, &parts, design->inputs[index]);
    EACH_IN (link, object->links, object->link_count)
        if (is_one_of(link->property,
                      (const char *const[]){"Group", "Model", "Transformations", NULL}))
            ids_add(design->arena, &parts, link->object);
    EACH_ID (part, parts)
        if (!used[part]) {
            used[part] = true;
            mark_used(design, part, used);
        }
}

// The solids that the user saw, and that went into no other; or if all are hidden, the last ones.
static void find_finals(struct freecad_design *design)
{
    size_t count = design->file->object_count;
    for (int with_hidden = 0; with_hidden < 2 && !design->finals.count; with_hidden++) {
        bool *used = ARENA_ARRAY(design->arena, bool, count);
        for (uint32_t index = 0; index < count; index++)
            if (!is_container(object_at(design, index)) &&
                (with_hidden || !object_at(design, index)->hidden ||
                 has_link(object_at(design, index), "Tip")) &&
                volume_of(design, index) > 0)
                mark_used(design, index, used);
        for (uint32_t index = 0; index < count; index++)
            if (!is_container(object_at(design, index)) && !used[index] &&
                (with_hidden || !object_at(design, index)->hidden) && volume_of(design, index) > 0)
                ids_add(design->arena, &design->finals, index);
    }
}

enum status freecad_design_new(struct arena *arena, const struct freecad_file *file,
                               const struct freecad_shapes *shapes, struct freecad_design **made,
                               struct error *error)
{
    struct freecad_design *design = *made = ARENA_NEW(arena, struct freecad_design);
    *design = (struct freecad_design){.arena = arena,
                                      .file = file,
                                      .shapes = shapes,
                                      .inputs = ARENA_ARRAY(arena, struct ids, file->object_count),
                                      .seen = ARENA_ARRAY(arena, uint32_t, file->object_count)};
    for (uint32_t index = 0; index < file->object_count; index++) {
        if (is_container(&file->objects[index]) || !(volume_of(design, index) > 0))
            continue;
        find_inputs(design, index);
        if (text_equal(file->objects[index].type, "Part::Feature"))
            find_original(design, index);
    }
    TRY(check_links(design, error));
    find_finals(design);
    return design->finals.count
               ? STATUS_OK
               : FAIL(error, STATUS_UNSUPPORTED,
                      "it holds no saved solid; open it in FreeCAD, recompute it and save it");
}

struct ids freecad_finals(const struct freecad_design *design)
{
    return design->finals;
}

uint32_t freecad_maker(struct freecad_design *design, uint32_t index, uint32_t face)
{
    const struct freecad_object *object = object_at(design, index);
    bool placed = !text_starts_with(object->type, "PartDesign::") || has_link(object, "Tip");
    uint32_t earliest = 0;
    EACH_ID (input, design->inputs[index]) {
        uint32_t origin =
            design->shapes->origin(design->shapes->context, index, face, input, placed);
        // A clone has its original's faces in their order, wherever it lies.
        if (!origin && design->inputs[index].count == 1 && has_link(object, "Objects"))
            origin = face;
        if (origin && (earliest = freecad_maker(design, input, origin)))
            break;
    }
    return earliest ? earliest : design->nodes[index];
}

// Notes what a link leads to, looking through sketches and datums. Gives the last maker, or 0.
static uint32_t follow(struct freecad_design *design, const struct freecad_link *link,
                       uint32_t node)
{
    const struct freecad_object *target = object_at(design, link->object);
    struct ids makers = {0};
    uint32_t last = 0;
    if (design->nodes[link->object] && link->element) {
        struct ids faces =
            design->shapes->faces_at(design->shapes->context, link->object, link->element);
        EACH_ID (face, faces)
            ids_add(design->arena, &makers, freecad_maker(design, link->object, face));
    } else if (design->nodes[link->object] &&
               text_choice(link->property, (const char *const[]){"Originals", "Source", NULL}) >=
                   0) {
        ids_add(design->arena, &makers, design->nodes[link->object]);
    } else if (!is_container(target) && !(volume_of(design, link->object) > 0) &&
               design->seen[link->object] != design->stamp) {
        design->seen[link->object] = design->stamp;
        EACH_IN (further, target->links, target->link_count) {
            uint32_t maker = follow(design, further, node);
            last = strstr(further->property, "Support") && maker ? maker : last;
        }
    }
    EACH_ID (maker, makers)
        if (maker && maker < node) {
            history_add_edge(design->arena, &design->history, maker, node);
            last = maker > last ? maker : last;
        }
    return last;
}

// A link's property tells which of Hanayneh's attributes it is.
static void add_references(struct freecad_design *design, const struct freecad_object *object,
                           uint32_t id)
{
    static const char *const properties[] = {
        "Profile",       "Sketch",       "Sections",      "Spine", "UpToFace",
        "MirrorPlane",   "NeutralPlane", "ReferenceAxis", "Axis",  "Direction",
        "PullDirection", "Originals",    "Source",        "Base",  NULL};
    static const enum attribute_type types[] = {
        ATTRIBUTE_SKETCH,  ATTRIBUTE_SKETCH,  ATTRIBUTE_SKETCH, ATTRIBUTE_LINE, ATTRIBUTE_SURFACE,
        ATTRIBUTE_SURFACE, ATTRIBUTE_SURFACE, ATTRIBUTE_LINE,   ATTRIBUTE_LINE, ATTRIBUTE_LINE,
        ATTRIBUTE_LINE,    ATTRIBUTE_BODY,    ATTRIBUTE_BODY,   ATTRIBUTE_BODY};
    const char *type = short_type(object), *last = NULL;
    bool extrudes = is_one_of(type, (const char *const[]){"Pad", "Pocket", NULL}),
         rounds = is_one_of(type, (const char *const[]){"Fillet", "Chamfer", NULL});
    design->stamp++;
    EACH_IN (link, object->links, object->link_count) {
        int known = text_choice(link->property, properties);
        const char *label = object_at(design, link->object)->label;
        uint32_t maker = text_equal(link->property, "BaseFeature") ? 0 : follow(design, link, id);
        if (known < 0 || (extrudes && types[known] == ATTRIBUTE_LINE))
            continue;
        struct node *node = &design->history.nodes[id - 1];
        enum attribute_type attribute = !text_equal(link->property, "Base") ? types[known]
                                        : rounds                            ? ATTRIBUTE_LINE
                                        : link->element                     ? ATTRIBUTE_SURFACE
                                        : design->nodes[link->object]       ? ATTRIBUTE_BODY
                                                                            : ATTRIBUTE_SKETCH;
        bool is_sketch = attribute == ATTRIBUTE_SKETCH;
        if (!is_sketch || !text_equal(label, last))
            node_refer(
                design->arena, node,
                (struct attribute){attribute,
                                   link->element && !is_sketch
                                       ? arena_format(design->arena, "%s.%s", label, link->element)
                                       : label,
                                   NULL, is_sketch ? 0 : maker});
        if (is_sketch && !last)
            node_refer(design->arena, node,
                       (struct attribute){ATTRIBUTE_SURFACE,
                                          arena_format(design->arena, "plane of %s", label), NULL,
                                          maker});
        last = is_sketch ? label : last;
    }
}

static void add_parameters(struct arena *arena, const struct freecad_object *object,
                           struct node *node)
{
    static const struct pair main[] = {{"Pad", "Length"},
                                       {"Pocket", "Length"},
                                       {"Extrusion", "LengthFwd"},
                                       {"Revolution", "Angle"},
                                       {"Groove", "Angle"},
                                       {"Draft", "Angle"},
                                       {"Fillet", "Radius"},
                                       {"Chamfer", "Size"},
                                       {"Hole", "Diameter Depth"},
                                       {"Thickness", "Value"},
                                       {"LinearPattern", "Length Occurrences"},
                                       {"PolarPattern", "Angle Occurrences"},
                                       {"Box", "Length Width Height"},
                                       {"Cylinder", "Radius Height"},
                                       {"Sphere", "Radius"},
                                       {"Cone", "Radius1 Radius2 Height"},
                                       {"Torus", "Radius1 Radius2"}};
    const char **names;
    EACH_IN (entry, main, has_link(object, "UpToFace") ? 0 : COUNT_OF(main))
        for (size_t i = 0, count = text_ends_with(node->type, entry->key)
                                       ? text_split(arena, entry->value, " ", &names)
                                       : 0;
             i < count; i++)
            node_refer(arena, node,
                       (struct attribute){ATTRIBUTE_PARAMETER, names[i],
                                          pairs_find(object->values, object->value_count, names[i]),
                                          0});
    if (node->sign)
        node_refer(arena, node,
                   (struct attribute){ATTRIBUTE_SIGN, "sign", sign_names[node->sign], 0});
}

static enum sign sign_of(const struct freecad_design *design, uint32_t index, bool cuts)
{
    const struct freecad_object *object = object_at(design, index);
    struct ids inputs = design->inputs[index];
    if (is_one_of(short_type(object),
                  (const char *const[]){"Fillet", "Chamfer", "Draft", "Thickness", NULL}))
        return SIGN_NONE;
    // The volumes tell it for any type, also an unknown one.
    bool removes = inputs.count && text_starts_with(object->type, "PartDesign::") &&
                   volume_of(design, index) < volume_of(design, inputs.items[0]);
    removes |=
        is_one_of(short_type(object), (const char *const[]){"Pocket", "Groove", "Hole", NULL});
    return removes != cuts ? SIGN_MINUS : SIGN_PLUS;
}

static void add_nodes(struct freecad_design *design, uint32_t index, bool cuts)
{
    const struct freecad_object *object = object_at(design, index);
    if (design->nodes[index])
        return;
    EACH_ID (input, design->inputs[index]) {
        add_nodes(design, input,
                  cuts != (at_input && only_combines(object) &&
                           (strstr(object->type, "Cut") || strstr(object->type, "Common"))));
        design->nodes[index] = design->nodes[input];
    }
    if (design->nodes[index] && only_combines(object))
        return;
    uint32_t source = design->nodes[index];
    const char *type = !text_equal(short_type(object), "FeaturePython") ? short_type(object)
                       : pairs_find(object->values, object->value_count, "ArrayType")
                           ? "Array"
                           : "FeaturePython";
    struct node *node = history_add_node(design->arena, &design->history, object->label, type,
                                         sign_of(design, index, cuts));
    design->nodes[index] = node->id;
    if (source && node->sign && !text_starts_with(object->type, "PartDesign::"))
        history_add_edge(design->arena, &design->history, source, node->id);
    add_references(design, object, node->id);
    add_parameters(design->arena, object, node);
}

struct history freecad_history(struct freecad_design *design, struct ids finals)
{
    design->history = (struct history){.source = HISTORY_FREECAD, .system = "freecad"};
    design->nodes = ARENA_ARRAY(design->arena, uint32_t, design->file->object_count);
    EACH_ID (final, finals)
        add_nodes(design, final, false);
    return design->history;
}
