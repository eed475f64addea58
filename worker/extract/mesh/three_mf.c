// Reads 3MF, which is a ZIP archive of XML. A model has objects, each a mesh or a list of placed
// components, and a build that places some of them:
//
//     <model unit="inch">
//       <resources>
//         <object id="1" name="Pin"><mesh><vertices>...</vertices><triangles>...
//         <object id="2"><components><component objectid="1" transform="..."/>...
//       <build><item objectid="2"/>
//
// Under the production extension, which slicers use, a component's `path` names another model.
#include "worker/extract/mesh/mesh_file.h"

#include "common/base/text_map.h"
#include "common/formats/package.h"

#include <inttypes.h>
#include <string.h>

// A build item or a component.
struct reference {
    const char *model; // its member of the archive
    const char *id;
    struct transform transform;
};

struct resource {
    const char *name;    // or NULL
    bool is_printed_aid; // a support or a slicer's modifier, and no part
    bool has_mesh;
    double unit;   // mm, of its mesh
    size_t object; // its mesh's index among the file's objects
    struct reference *components;
    size_t component_count;
};

struct reader {
    struct arena *arena;
    struct package package;
    struct mesh_file *file;
    const char *root;          // the member that has the build
    struct text_map models;    // those that have been read
    struct text_map resources; // by "MODEL#ID"
    struct reference *items;
    size_t item_count;
    uint64_t triangle_count;
    size_t placement_count;

    // What is being read.
    const char *model;
    double unit; // mm
    struct resource *resource;
    bool is_in_mesh;
    struct buffer points, corners;
};

// A path in the archive starts with a slash, which the name of its member lacks.
static const char *member_of(struct arena *arena, const char *path)
{
    return text_without_percent(arena, arena_text(arena, path + strspn(path, "/")));
}

static const char *key_of(struct arena *arena, const char *model, const char *id)
{
    return arena_format(arena, "%s#%s", model, id);
}

static enum status visit_relationship(void *context, const struct xml_event *event,
                                      struct error *error)
{
    (void)error;
    struct reader *reader = context;
    if (!reader->root && xml_is(event, XML_OPEN, "Relationship") &&
        text_ends_with(xml_attribute(event, "Type"), "/3dmodel"))
        reader->root = member_of(reader->arena, xml_attribute(event, "Target"));
    return STATUS_OK;
}

// A transform is twelve numbers: the images of the three axes, and then that of the origin.
static enum status read_reference(struct reader *reader, const struct xml_event *event,
                                  struct reference *reference, struct error *error)
{
    struct arena *arena = reader->arena;
    const char *path = xml_attribute(event, "path");
    reference->model = path[0] ? member_of(arena, path) : reader->model;
    reference->id = arena_text(arena, xml_attribute(event, "objectid"));
    reference->transform = transform_identity();

    const char **words;
    size_t count = text_split(arena, xml_attribute(event, "transform"), " \t\r\n", &words);
    double numbers[4 * 3];
    if (count == 0)
        return STATUS_OK;
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (count != COUNT_OF(numbers) || !text_to_number(words[i], &numbers[i]))
            return FAIL(error, STATUS_INVALID,
                        "it has a transform that is not twelve finite numbers");
    reference->transform = (struct transform){
        .axes = {vec_from(&numbers[0]), vec_from(&numbers[3]), vec_from(&numbers[6])},
        .origin = vec_scale(vec_from(&numbers[9]), reader->unit)};
    return STATUS_OK;
}

static enum status read_vertex(struct reader *reader, const struct xml_event *event,
                               struct error *error)
{
    static const char *const names[] = {"x", "y", "z"};
    double xyz[3];
    for (size_t i = 0; i < 3; i++)
        if (!text_to_number(xml_attribute(event, names[i]), &xyz[i]))
            return refuse_coordinate(error);
    struct vec point = vec_from(xyz);
    buffer_append(&reader->points, &point, sizeof point);
    return STATUS_OK;
}

static enum status read_triangle(struct reader *reader, const struct xml_event *event,
                                 struct error *error)
{
    static const char *const names[] = {"v1", "v2", "v3"};
    EACH_IN (name, names, COUNT_OF(names)) {
        uint64_t index;
        if (!text_to_whole(xml_attribute(event, *name), &index) || index >= UINT32_MAX)
            return refuse_index(error);
        uint32_t corner = (uint32_t)index;
        buffer_append(&reader->corners, &corner, sizeof corner);
    }
    return check_triangle_count(++reader->triangle_count, reader->package.limits, error);
}

static void begin_resource(struct reader *reader, const struct xml_event *event)
{
    static const char *const aids[] = {"support", "solidsupport", "other", NULL};
    struct arena *arena = reader->arena;
    struct resource *resource = ARENA_NEW(arena, struct resource);
    resource->is_printed_aid = text_choice(xml_attribute(event, "type"), aids) >= 0;
    const char *name = xml_attribute(event, "name");
    resource->name = name[0] ? arena_text(arena, name) : NULL;
    text_map_set(arena, &reader->resources,
                 key_of(arena, reader->model, xml_attribute(event, "id")), resource);
    reader->resource = resource;
}

// The points stay in the model's own unit, which tells how they were rounded. Its placements scale
// them.
static void end_mesh(struct reader *reader)
{
    struct mesh_file *file = reader->file;
    reader->resource->has_mesh = true;
    reader->resource->unit = reader->unit;
    reader->resource->object = file->object_count;
    struct triangle_soup *soup =
        &ARENA_PUSH(reader->arena, file->objects, file->object_count)->soup;
    soup->points = arena_copy(reader->arena, reader->points.data, reader->points.size);
    soup->point_count = reader->points.size / sizeof *soup->points;
    buffer_clear(&reader->points);
    soup_take_corners(reader->arena, soup, &reader->corners);
    reader->is_in_mesh = false;
}

static enum status read_unit(struct reader *reader, const struct xml_event *event,
                             struct error *error)
{
    const char *name = xml_attribute(event, "unit");
    reader->unit = name[0] ? unit_of_name(name, strlen(name)) : 1;
    if (reader->unit == 0)
        return FAIL(error, STATUS_INVALID, "its unit '%.40s' is not known", name);
    return STATUS_OK;
}

static enum status visit_model(void *context, const struct xml_event *event, struct error *error)
{
    struct reader *reader = context;
    struct resource *resource = reader->resource;
    if (reader->is_in_mesh) {
        if (xml_is(event, XML_OPEN, "vertex"))
            return read_vertex(reader, event, error);
        if (xml_is(event, XML_OPEN, "triangle"))
            return read_triangle(reader, event, error);
        if (xml_is(event, XML_OPEN, "beam"))
            return FAIL(error, STATUS_UNSUPPORTED,
                        "it has a beam lattice; export that as triangles");
        if (xml_is(event, XML_CLOSE, "mesh"))
            end_mesh(reader);
    } else if (xml_is(event, XML_OPEN, "model")) {
        return read_unit(reader, event, error);
    } else if (xml_is(event, XML_OPEN, "object")) {
        begin_resource(reader, event);
    } else if (resource && xml_is(event, XML_OPEN, "mesh")) {
        reader->is_in_mesh = true;
    } else if (resource && xml_is(event, XML_OPEN, "component")) {
        return read_reference(
            reader, event,
            ARENA_PUSH(reader->arena, resource->components, resource->component_count), error);
    } else if (reader->model == reader->root && xml_is(event, XML_OPEN, "item")) {
        return read_reference(reader, event,
                              ARENA_PUSH(reader->arena, reader->items, reader->item_count), error);
    }
    return STATUS_OK;
}

static enum status read_model_once(struct reader *reader, const char *model, struct error *error)
{
    if (text_map_get(&reader->models, model))
        return STATUS_OK;
    text_map_set(reader->arena, &reader->models, model, reader);
    reader->model = model;
    reader->unit = 1;
    reader->resource = NULL;
    return package_visit(&reader->package, model, visit_model, reader, error);
}

// Where the objects of a reference go.
struct place {
    struct transform transform;
    const char *name; // of the nearest object above them that has one, or NULL
    uint32_t depth;
};

static enum status place_reference(struct reader *reader, const struct reference *reference,
                                   struct place place, struct error *error)
{
    const struct limits *limits = reader->package.limits;
    if (++place.depth > limits->max_nesting)
        return FAIL(error, STATUS_LIMIT, "its components are nested over max-nesting (%" PRIu32 ")",
                    limits->max_nesting);
    if (++reader->placement_count > MOST_MESH_PLACEMENTS)
        return refuse_placements(error);

    TRY(read_model_once(reader, reference->model, error));
    const struct resource *resource =
        text_map_get(&reader->resources, key_of(reader->arena, reference->model, reference->id));
    if (!resource)
        return FAIL(error, STATUS_INVALID, "it places an object '%.40s' that it does not have",
                    reference->id);
    if (resource->is_printed_aid)
        return STATUS_OK;

    place.transform = transform_compose(place.transform, reference->transform);
    place.name = resource->name ? resource->name : place.name;
    if (resource->has_mesh) {
        struct mesh_object *object = &reader->file->objects[resource->object];
        struct vec scale = vec_at(resource->unit, resource->unit, resource->unit);
        object->name = object->name ? object->name : place.name;
        *ARENA_PUSH(reader->arena, object->placements, object->placement_count) =
            transform_compose(place.transform, transform_of_scale(scale));
    }
    EACH_IN (component, resource->components, resource->component_count)
        TRY(place_reference(reader, component, place, error));
    return STATUS_OK;
}

static enum status read_package(struct reader *reader, struct error *error)
{
    static const char relationships[] = "_rels/.rels";
    if (package_has(&reader->package, relationships))
        TRY(package_visit(&reader->package, relationships, visit_relationship, reader, error));
    if (!reader->root)
        reader->root = "3D/3dmodel.model";

    TRY(read_model_once(reader, reader->root, error));
    EACH_IN (item, reader->items, reader->item_count)
        TRY(place_reference(reader, item, (struct place){.transform = transform_identity()},
                            error));
    return STATUS_OK;
}

enum status three_mf_read(struct arena *arena, struct bytes content, const struct limits *limits,
                          struct mesh_file *file, struct error *error)
{
    struct reader reader = {.arena = arena, .file = file};
    file->unit = 1;
    TRY(package_open(content, limits, &reader.package, error));
    enum status status = read_package(&reader, error);
    package_close(&reader.package);
    buffer_clear(&reader.points);
    buffer_clear(&reader.corners);
    return status;
}
