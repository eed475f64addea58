// The shapes are made up: an object has a solid if it names a file, and each has three faces.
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
    return (struct ids){faces, (object + (uint8_t)element[0]) % 4};
}

void fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct freecad_file file;
    struct freecad_design design;
    const struct freecad_shapes shapes = {&file, volume, input_face, faces_at};
    if (freecad_parse(arena, input, input, &file, error) != STATUS_OK ||
        freecad_design_find(arena, &file, &shapes, &design, error) != STATUS_OK)
        return;
    struct freecad_history history = freecad_history_build(arena, &design, design.finals);
    struct part part = {.history = history.graph};
    EACH_ID (object, design.finals)
        for (uint32_t face = 1; face <= 3; face++)
            require(freecad_face_maker(&history, object, face) - 1 < part.history.node_count);
    require(part_check(&part, false, error) == STATUS_OK && !fdag_cycle(arena, &part.history));
}
