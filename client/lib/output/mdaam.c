#include "client/lib/output/graphs.h"

#include "common/codec/json.h"

#include <stdlib.h>

enum matrix { TOPOLOGY, SHAPE, SIZE, ROUGHNESS, FIT, FORM, MATRIX_COUNT };

static void append(json_t *matrices, enum matrix which, const char *list, json_t *entry)
{
    json_array_append_new(json_object_get(json_array_get(matrices, which), list), entry);
}

struct bytes mdaam_of(struct arena *arena, const struct part *part)
{
    static const char *const names[] = {"topology", "shape", "size", "roughness", "fit", "form"};
    json_t *matrices = json_array(),
           *root = json_pack("{sI}", "order", (json_int_t)part->face_count);
    json_int_t edges = 0;
    for (size_t i = 0; i < MATRIX_COUNT; i++) {
        json_array_append_new(matrices, json_pack("{s[] s[]}", "diagonal", "upper"));
        json_object_set(root, names[i], json_array_get(matrices, i));
    }
    EACH_IN (face, part->faces, part->face_count) {
        json_t *tolerances = json_array();
        EACH_IN (tolerance, face->tolerances, face->tolerance_count)
            json_array_append_new(tolerances, json_of(&tolerance_schema, tolerance));
        json_t *diagonal[] = {json_integer(face->id),  json_string(face_type_names[face->type]),
                              json_real(face->area),   json_real(face->roughness),
                              json_of_text(face->fit), tolerances};
        for (enum matrix which = 0; which < MATRIX_COUNT; which++)
            append(matrices, which, "diagonal", diagonal[which]);
        EACH_IN (neighbour, face->neighbours, face->neighbour_count) {
            json_int_t row = face - part->faces,
                       column = part_face(part, neighbour->face) - part->faces;
            if (column < row)
                continue;
            append(matrices, TOPOLOGY, "upper", json_pack("[III]", row, column, ++edges));
            append(matrices, SHAPE, "upper",
                   json_pack("[IIs]", row, column, curve_type_names[neighbour->curve]));
            append(matrices, SIZE, "upper", json_pack("[IIf]", row, column, neighbour->length));
        }
    }
    char *text = json_dumps(root, 0);
    struct bytes written = bytes_of_text(arena_format(arena, "%s\n", text));
    free(text);
    json_decref(matrices);
    json_decref(root);
    return written;
}
