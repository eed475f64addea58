// The input is a FreeCAD file's Document.xml. What OCCT would tell of the shapes is made up: an
// object has a solid if it names a file, and each solid has three faces.
#include "common/shape/fdag.h"
#include "support.h"
#include "worker/extract/formats/freecad_history.h"

static double volume(void *file, uint32_t object)
{
    return ((struct freecad_file *)file)->objects[object].shape_file ? 1 + object % 3 : 0;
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

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct freecad_file file;
    struct freecad_design design;
    const struct freecad_shapes shapes = {
        .context = &file, .volume = volume, .input_face = input_face, .faces_at = faces_at};
    TRY(freecad_parse(arena, input, input, &file, error));
    TRY(freecad_design_find(arena, &file, &shapes, &design, error));

    struct freecad_history history = freecad_history_build(arena, &design, design.finals);
    struct part part = {.history = history.graph};
    EACH_ID (object, design.finals)
        for (uint32_t face = 1; face <= 3; face++) {
            uint32_t maker = freecad_face_maker(&history, object, face);
            require(maker >= 1 && maker <= part.history.node_count);
        }
    require(part_check(&part, false, error) == STATUS_OK);
    require(!fdag_cycle(arena, &part.history));
    return STATUS_OK;
}
