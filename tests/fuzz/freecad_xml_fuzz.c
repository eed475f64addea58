// The input is a FreeCAD file's Document.xml. What OCCT would tell of the shapes is made up: an
// object has a solid if it names a file, and each solid has three faces. Each array has the
// same two elements, and a link to any file but "missing" leads back to it.
#include "common/shape/fdag.h"
#include "support.h"
#include "worker/extract/formats/freecad_assembly.h"
#include "worker/extract/formats/freecad_history.h"

enum { FACE_COUNT = 3 };

static double volume(void *file, uint32_t object)
{
    return ((struct freecad_file *)file)->objects[object].shape.name ? 1 + object % 3 : 0;
}

static uint32_t face_count(void *file, uint32_t object)
{
    (void)file;
    (void)object;
    return FACE_COUNT;
}

static uint32_t input_face(void *file, uint32_t object, uint32_t face, uint32_t input, bool placed)
{
    (void)file;
    return (object + face + input + placed) % 4;
}

static struct ids faces_at(void *file, uint32_t object, const char *element)
{
    static uint32_t faces[] = {1, 2, 3};
    (void)file;
    return (struct ids){.items = faces, .count = (object + (uint8_t)element[0]) % 4};
}

static enum status open_linked(void *context, const struct freecad_design *from,
                               const char *written, const struct freecad_design **design,
                               struct error *error)
{
    (void)context;
    if (text_equal(written, "missing"))
        return FAIL(error, STATUS_NOT_FOUND, "%s is missing", written);
    *design = from;
    return STATUS_OK;
}

static void check_history(struct arena *arena, const struct freecad_design *design,
                          struct ids objects)
{
    struct freecad_history history = freecad_history_build(arena, design, objects);
    struct part part = {.history = history.graph};
    EACH_ID (object, objects)
        for (uint32_t face = 1; face <= FACE_COUNT; face++) {
            uint32_t maker = freecad_face_maker(&history, object, face);
            require(maker >= 1 && maker <= part.history.node_count);
        }
    struct error error;
    require(part_check(&part, false, &error) == STATUS_OK);
    require(!fdag_cycle(arena, &part.history));
}

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct freecad_file file;
    TRY(freecad_parse(arena, input, input, &file, error));
    struct buffer rows = {0};
    const uint32_t row_count = 2;
    const double numbers[] = {1, 2, 3, 1, 1, 1, 1, 4, 5, 6, 0, 0, 0, 0};
    buffer_append(&rows, &row_count, sizeof row_count);
    buffer_append(&rows, numbers, sizeof numbers);
    struct bytes list = buffer_finish(&rows, arena);
    EACH_IN (object, file.objects, file.object_count) {
        if (object->placements.name)
            object->placements.content = list;
        if (object->scales.name)
            object->scales.content = list;
    }

    const struct freecad_shapes shapes = {.context = &file,
                                          .volume = volume,
                                          .face_count = face_count,
                                          .input_face = input_face,
                                          .faces_at = faces_at};
    const struct freecad_opener opener = {.open = open_linked};
    struct freecad_design design;
    struct freecad_assembly assembly;
    TRY(freecad_design_find(arena, &file, &shapes, &design, error));
    TRY(freecad_assemble(arena, &design, &opener, default_limits.max_nesting, &assembly, error));

    struct ids placed = {0};
    EACH_IN (instance, assembly.instances, assembly.instance_count) {
        require(design.roles[instance->part] == FREECAD_SOLID);
        require(transform_is_usable(instance->transform));
        ids_add(arena, &placed, instance->object);
    }
    placed = ids_sorted(arena, placed);
    EACH_ID (final, design.finals)
        require(ids_has(placed, final));
    check_history(arena, &design, placed);
    return STATUS_OK;
}
