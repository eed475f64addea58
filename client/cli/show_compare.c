// The result of `compare`: how alike the two parts are, and a line for each face that differs.
#include "client/cli/show.h"

#include "client/cli/values.h"
#include "common/base/share.h"

// The face's id in part "a" or "b", or a dash where that part lacks it.
static const char *face_id_in(struct arena *arena, const json_t *face, const char *part)
{
    double id = get_number(face, part);
    return id == 0 ? "-" : arena_format(arena, "%.0f", id);
}

// A mirrored or scaled copy has all the faces of the other part, but is no substitute for it. So
// its shares of 1 are not shown.
static void show_relation(struct arena *arena, const json_t *result)
{
    const char *relation = get_text(arena, result, "relation");
    if (text_equal(relation, "different") || text_equal(relation, "identical"))
        printf("%s: A in B %.3f, B in A %.3f\n", relation,
               share_shown(get_number(result, "a_in_b")),
               share_shown(get_number(result, "b_in_a")));
    else if (text_equal(relation, "exported"))
        printf("exported: the same part, as far as a mesh shows\n");
    else
        printf("%s: otherwise a copy\n", relation);
}

void show_compare(struct arena *arena, const json_t *result)
{
    printf("A  %s\n", get_text(arena, result, "a"));
    printf("B  %s\n", get_text(arena, result, "b"));
    show_relation(arena, result);
    const json_t *difference;
    EACH (difference, json_object_get(result, "differences"))
        printf("  %s\n", as_text(arena, difference));
    if (get_length(result, "differences") > 0)
        printf("By face:\n");

    size_t same_count = 0;
    const json_t *face;
    EACH (face, json_object_get(result, "faces")) {
        const char *status = get_text(arena, face, "status");
        bool is_same = text_equal(status, "same");
        if (is_same)
            same_count++;

        // A face of the same shape may still differ in its tolerances or finish.
        if (!is_same || has_key(face, "differences"))
            printf("  %-9s  A %-5s B %-5s %s\n", status, face_id_in(arena, face, "a"),
                   face_id_in(arena, face, "b"), get_text(arena, face, "differences"));
    }
    printf("%zu faces are the same in shape\n", same_count);
}
