// The results that tell what became of files: those of `edit`, `prefer`, `dismiss`, `move`,
// `undelete` and `revisions`.
#include "client/cli/show.h"

#include "client/cli/values.h"

static bool is_unchanged(const json_t *file)
{
    return text_equal(json_string_value(json_object_get(file, "status")), "unchanged");
}

void show_edit(struct arena *arena, const json_t *result)
{
    (void)arena;
    size_t unchanged = 0;
    const json_t *file;
    EACH (file, json_object_get(result, "files"))
        if (is_unchanged(file))
            unchanged++;
    printf("%zu updated, %zu unchanged\n", get_length(result, "files") - unchanged, unchanged);
}

void show_marks(struct arena *arena, const json_t *result)
{
    const json_t *part;
    EACH (part, json_object_get(result, "parts")) {
        printf("%-9s %s", get_text(arena, part, "status"), get_text(arena, part, "name"));
        if (has_key(part, "preferred"))
            printf("  (%spreferred)", get_bool(part, "preferred") ? "" : "not ");
        putchar('\n');
    }
}

void show_move(struct arena *arena, const json_t *result)
{
    const json_t *move;
    EACH (move, json_object_get(result, "moved"))
        printf("moved: %s to %s\n", get_text(arena, move, "from"), get_text(arena, move, "to"));
}

void show_undelete(struct arena *arena, const json_t *result)
{
    const json_t *file;
    EACH (file, json_object_get(result, "files"))
        printf("%s: %s, at revision %.0f\n", get_text(arena, file, "name"),
               is_unchanged(file) ? "in the library already" : "back",
               get_number(file, "revision"));
}

void show_revisions(struct arena *arena, const json_t *result)
{
    printf("REV  CHECKED IN        PARTS       BYTES  BY\n");
    const json_t *revision;
    EACH (revision, json_object_get(result, "revisions"))
        printf("%3.0f  %s  %5.0f  %10.0f  %s\n", get_number(revision, "revision"),
               get_time(arena, revision, "time"), get_number(revision, "parts"),
               get_number(revision, "bytes"), get_text(arena, revision, "user"));
}
