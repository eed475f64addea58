// A .glb file is a header and two chunks: JSON that describes the scene, and the arrays of numbers
// that it refers to. For each array the JSON has a buffer view, which says where its bytes are, and
// an accessor, which says what they mean. A mesh's arrays are already laid out as glTF has them.
#include "common/formats/gltf.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

// The specification's numbers.
enum component_type { COMPONENT_UNSIGNED_INT = 5125, COMPONENT_FLOAT = 5126 };
enum { MODE_LINES = 1, MODE_TRIANGLES = 4 };
enum { TARGET_VERTICES = 34962, TARGET_INDICES = 34963 };
enum { GLB_VERSION = 2 };

// Its sizes, in bytes.
enum { COMPONENT_SIZE = 4, TAG_SIZE = 4, FILE_HEADER_SIZE = 12, CHUNK_HEADER_SIZE = 8 };
enum { CHUNK_ALIGNMENT = 4 };

// How many components make one element of an array.
enum element_type { ELEMENT_SCALAR = 1, ELEMENT_VEC3 = 3 };

// The places of the materials in their list, and how they look, from 0 to 1: the faces are a light,
// dull grey, and the edges nearly black.
enum { MATERIAL_FACES, MATERIAL_EDGES };
static const double face_grey = 0.6;
static const double edge_grey = 0.02;
static const double metallic_factor = 0.1;
static const double opaque = 1;

static const double metres_per_mm = 1e-3;

// The arrays of the file so far. The view and the accessor of an array have the same index.
struct arrays {
    json_t *views;
    json_t *accessors;
    struct buffer binary;
};

// glTF asks for the bounding box of any array of positions.
static void add_bounds(json_t *accessor, struct bytes points, size_t count)
{
    struct span x = span_empty();
    struct span y = span_empty();
    struct span z = span_empty();
    for (size_t i = 0; i < count; i++) {
        struct vec point = mesh_point(points, i);
        span_include(&x, point.x);
        span_include(&y, point.y);
        span_include(&z, point.z);
    }
    json_object_update_new(accessor, json_pack("{s[fff] s[fff]}", "min", x.low, y.low, z.low, "max",
                                               x.high, y.high, z.high));
}

// Appends an array, and gives the index of its accessor.
static json_int_t add_array(struct arrays *arrays, struct bytes array,
                            enum component_type component, enum element_type element)
{
    json_int_t index = (json_int_t)json_array_size(arrays->views);
    size_t count = array.size / COMPONENT_SIZE / element;

    json_t *accessor = json_object();
    json_object_set_new(accessor, "bufferView", json_integer(index));
    json_object_set_new(accessor, "componentType", json_integer(component));
    json_object_set_new(accessor, "count", json_integer((json_int_t)count));
    json_object_set_new(accessor, "type", json_string(element == ELEMENT_VEC3 ? "VEC3" : "SCALAR"));
    if (element == ELEMENT_VEC3)
        add_bounds(accessor, array, count);
    json_array_append_new(arrays->accessors, accessor);

    int target = component == COMPONENT_FLOAT ? TARGET_VERTICES : TARGET_INDICES;
    json_t *view = json_object();
    json_object_set_new(view, "buffer", json_integer(0));
    json_object_set_new(view, "byteOffset", json_integer((json_int_t)arrays->binary.size));
    json_object_set_new(view, "byteLength", json_integer((json_int_t)array.size));
    json_object_set_new(view, "target", json_integer(target));
    json_array_append_new(arrays->views, view);

    buffer_append(&arrays->binary, array.data, array.size);
    return index;
}

static json_t *add_triangles(struct arrays *arrays, const struct mesh *mesh)
{
    json_int_t points = add_array(arrays, mesh->points, COMPONENT_FLOAT, ELEMENT_VEC3);
    json_int_t faces = add_array(arrays, mesh->faces, COMPONENT_FLOAT, ELEMENT_SCALAR);
    json_int_t corners = add_array(arrays, mesh->triangles, COMPONENT_UNSIGNED_INT, ELEMENT_SCALAR);
    return json_pack("{s{sI sI} sI si si}", "attributes", "POSITION", points, "_FACE", faces,
                     "indices", corners, "mode", MODE_TRIANGLES, "material", MATERIAL_FACES);
}

static json_t *add_edges(struct arrays *arrays, const struct mesh *mesh)
{
    json_int_t ends = add_array(arrays, mesh->lines, COMPONENT_FLOAT, ELEMENT_VEC3);
    return json_pack("{s{sI} si si}", "attributes", "POSITION", ends, "mode", MODE_LINES,
                     "material", MATERIAL_EDGES);
}

static json_t *grey_material(double grey)
{
    json_t *colour = json_pack("[ffff]", grey, grey, grey, opaque);
    return json_pack("{s{so sf} sb}", "pbrMetallicRoughness", "baseColorFactor", colour,
                     "metallicFactor", metallic_factor, "doubleSided", true);
}

// The node that places the mesh. The points stay in millimetres and with Z up, as CAD has them, and
// the node scales them and gives them a quarter turn about X.
static json_t *placing_node(void)
{
    json_t *scale = json_pack("[fff]", metres_per_mm, metres_per_mm, metres_per_mm);
    json_t *quaternion = json_pack("[ffff]", -M_SQRT1_2, 0.0, 0.0, M_SQRT1_2);
    return json_pack("{si so so}", "mesh", 0, "scale", scale, "rotation", quaternion);
}

// Describes one scene with one mesh, and gives that mesh's arrays in `binary`.
static json_t *describe_scene(const struct mesh *mesh, struct buffer *binary)
{
    struct arrays arrays = {.views = json_array(), .accessors = json_array()};
    json_t *primitives = json_array();
    json_array_append_new(primitives, add_triangles(&arrays, mesh));
    if (mesh->lines.size > 0)
        json_array_append_new(primitives, add_edges(&arrays, mesh));
    *binary = arrays.binary;

    json_t *root = json_object();
    json_object_set_new(root, "asset", json_pack("{ss ss}", "version", "2.0", "generator", "akin"));
    json_object_set_new(root, "scene", json_integer(0));
    json_object_set_new(root, "scenes", json_pack("[{s[i]}]", "nodes", 0));
    json_object_set_new(root, "nodes", json_pack("[o]", placing_node()));
    json_object_set_new(root, "meshes", json_pack("[{so}]", "primitives", primitives));
    json_object_set_new(root, "materials",
                        json_pack("[oo]", grey_material(face_grey), grey_material(edge_grey)));
    json_object_set_new(root, "accessors", arrays.accessors);
    json_object_set_new(root, "bufferViews", arrays.views);
    json_object_set_new(root, "buffers",
                        json_pack("[{sI}]", "byteLength", (json_int_t)binary->size));
    return root;
}

// glTF's numbers are little-endian, as are those of the machines that akin runs on.
static void append_number(struct buffer *file, size_t number)
{
    uint32_t word = (uint32_t)number;
    buffer_append(file, &word, sizeof word);
}

static void append_chunk(struct buffer *file, const char tag[TAG_SIZE],
                         const struct buffer *content)
{
    append_number(file, content->size);
    buffer_append(file, tag, TAG_SIZE);
    buffer_append(file, content->data, content->size);
}

struct bytes mesh_as_gltf(struct arena *arena, const struct mesh *mesh)
{
    struct buffer binary;
    json_t *scene = describe_scene(mesh, &binary);
    char *text = json_dumps(scene, JSON_COMPACT);
    json_decref(scene);

    struct buffer json = {0};
    buffer_append(&json, text, strlen(text));
    free(text);
    while (json.size % CHUNK_ALIGNMENT != 0)
        buffer_append(&json, " ", 1);

    struct buffer file = {0};
    buffer_append(&file, "glTF", TAG_SIZE);
    append_number(&file, GLB_VERSION);
    append_number(&file, FILE_HEADER_SIZE + 2 * CHUNK_HEADER_SIZE + json.size + binary.size);
    append_chunk(&file, "JSON", &json);
    append_chunk(&file, "BIN\0", &binary);

    buffer_clear(&json);
    buffer_clear(&binary);
    return buffer_finish(&file, arena);
}
