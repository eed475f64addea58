#include "common/formats/gltf.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

// The specification's numbers.
enum {
    UNSIGNED_INT = 5125,
    FLOAT = 5126,
    LINES = 1,
    TRIANGLES = 4,
    VERTICES = 34962,
    INDICES = 34963
};

struct scene {
    json_t *views, *accessors;
    struct buffer binary;
};

static json_int_t add_array(struct scene *scene, struct bytes array, int component, size_t width)
{
    json_int_t index = (json_int_t)json_array_size(scene->views);
    json_t *accessor =
        json_pack("{sI si sI ss}", "bufferView", index, "componentType", component, "count",
                  (json_int_t)(array.size / 4 / width), "type", width == 3 ? "VEC3" : "SCALAR");
    if (width == 3) {
        struct span x = span_empty(), y = x, z = x;
        for (size_t i = 0; i < array.size / 12; i++) {
            struct vec point = mesh_point(array, i);
            span_include(&x, point.x);
            span_include(&y, point.y);
            span_include(&z, point.z);
        }
        json_object_update_new(accessor, json_pack("{s[fff] s[fff]}", "min", x.low, y.low, z.low,
                                                   "max", x.high, y.high, z.high));
    }
    json_array_append_new(scene->accessors, accessor);
    json_array_append_new(scene->views, json_pack("{si sI sI si}", "buffer", 0, "byteOffset",
                                                  (json_int_t)scene->binary.size, "byteLength",
                                                  (json_int_t)array.size, "target",
                                                  component == FLOAT ? VERTICES : INDICES));
    buffer_append(&scene->binary, array.data, array.size);
    return index;
}

static json_t *add_primitives(struct scene *scene, const struct mesh *mesh)
{
    json_int_t points = add_array(scene, mesh->points, FLOAT, 3),
               faces = add_array(scene, mesh->faces, FLOAT, 1),
               corners = add_array(scene, mesh->triangles, UNSIGNED_INT, 1);
    json_t *primitives =
        json_pack("[{s{sI sI} sI si si}]", "attributes", "POSITION", points, "_FACE", faces,
                  "indices", corners, "mode", TRIANGLES, "material", 0);
    if (mesh->lines.size)
        json_array_append_new(primitives, json_pack("{s{sI} si si}", "attributes", "POSITION",
                                                    add_array(scene, mesh->lines, FLOAT, 3), "mode",
                                                    LINES, "material", 1));
    return primitives;
}

static json_t *material(double grey)
{
    return json_pack("{s{s[ffff] sf} sb}", "pbrMetallicRoughness", "baseColorFactor", grey, grey,
                     grey, 1.0, "metallicFactor", 0.1, "doubleSided", 1);
}

struct bytes mesh_as_gltf(struct arena *arena, const struct mesh *mesh)
{
    struct scene scene = {json_array(), json_array(), {0}};
    json_t *primitives = add_primitives(&scene, mesh);
    json_t *document =
        json_pack("{s{ss ss} si s[{s[i]}] s[{si s[fff] s[ffff]}] s[{so}] s[oo] so so s[{sI}]}",
                  "asset", "version", "2.0", "generator", "akin", "scene", 0, "scenes", "nodes", 0,
                  "nodes", "mesh", 0, "scale", 1e-3, 1e-3, 1e-3, "rotation", -M_SQRT1_2, 0.0, 0.0,
                  M_SQRT1_2, "meshes", "primitives", primitives, "materials", material(0.6),
                  material(0.02), "accessors", scene.accessors, "bufferViews", scene.views,
                  "buffers", "byteLength", (json_int_t)scene.binary.size);
    char *text = json_dumps(document, JSON_COMPACT);
    uint32_t padded = (uint32_t)(strlen(text) + 3) / 4 * 4, binary = (uint32_t)scene.binary.size;
    struct buffer file = {0};
    buffer_format(&file, "glTF");
    buffer_append(&file, (const uint32_t[]){2, 28 + padded + binary, padded}, 12);
    buffer_format(&file, "JSON%-*s", (int)padded, text);
    buffer_append(&file, &binary, sizeof binary);
    buffer_append(&file, "BIN", 4);
    buffer_append(&file, scene.binary.data, binary);
    free(text);
    json_decref(document);
    buffer_clear(&scene.binary);
    return buffer_finish(&file, arena);
}
