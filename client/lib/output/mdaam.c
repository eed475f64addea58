#include "client/lib/output/mdaam.h"

#include "common/codec/json.h"

#include <assert.h>
#include <stdlib.h>

// Appends to a list of one matrix, and takes over the entry.
static void append(json_t *mdaam, const char *matrix, const char *list, json_t *entry)
{
    json_array_append_new(json_object_get(json_object_get(mdaam, matrix), list), entry);
}

static void add_diagonal_entries(json_t *mdaam, const struct face *face)
{
    json_t *tolerances = json_array();
    EACH_IN (tolerance, face->tolerances, face->tolerance_count)
        json_array_append_new(tolerances, json_of(&tolerance_schema, tolerance));

    append(mdaam, "topology", "diagonal", json_integer(face->id));
    append(mdaam, "shape", "diagonal", json_string(face_type_names[face->type]));
    append(mdaam, "size", "diagonal", json_real(face->area));
    append(mdaam, "roughness", "diagonal", json_real(face->roughness));
    append(mdaam, "fit", "diagonal", json_of_text(face->fit));
    append(mdaam, "form", "diagonal", tolerances);
}

static void add_upper_entries(json_t *mdaam, const struct part *part)
{
    json_int_t edge_number = 0;
    EACH_IN (face, part->faces, part->face_count) {
        EACH_IN (neighbour, face->neighbours, face->neighbour_count) {
            const struct face *other = part_face(part, neighbour->face);
            assert(other); // part_check has seen to it
            json_int_t row = face - part->faces;
            json_int_t column = other - part->faces;
            if (column < row)
                continue;

            edge_number++;
            const char *curve = curve_type_names[neighbour->curve];
            append(mdaam, "topology", "upper", json_pack("[III]", row, column, edge_number));
            append(mdaam, "shape", "upper", json_pack("[IIs]", row, column, curve));
            append(mdaam, "size", "upper", json_pack("[IIf]", row, column, neighbour->length));
        }
    }
}

struct bytes mdaam_of(struct arena *arena, const struct part *part)
{
    static const char *const matrices[] = {"topology", "shape", "size", "roughness", "fit", "form"};
    json_t *mdaam = json_pack("{sI}", "order", (json_int_t)part->face_count);
    EACH_IN (matrix, matrices, COUNT_OF(matrices))
        json_object_set_new(mdaam, *matrix, json_pack("{s[] s[]}", "diagonal", "upper"));

    EACH_IN (face, part->faces, part->face_count)
        add_diagonal_entries(mdaam, face);
    add_upper_entries(mdaam, part);

    char *text = json_dumps(mdaam, 0);
    struct bytes written = bytes_of_text(arena_format(arena, "%s\n", text));
    free(text);
    json_decref(mdaam);
    return written;
}
