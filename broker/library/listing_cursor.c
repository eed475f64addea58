#include "broker/library/listing_cursor.h"

#include <string.h>

#define SLIPS_MARK "~"

const char *listing_cursor_write(struct arena *arena, const struct listing_place *place,
                                 bool allows_slips)
{
    const struct sort_key *key = &place->key;
    const char *mark = allows_slips ? SLIPS_MARK : "";
    if (key->is_missing)
        return arena_format(arena, "%sm::%s", mark, place->name);
    if (key->text)
        return arena_format(arena, "%st:%s:%s", mark, text_with_percent(arena, key->text, "-._"),
                            place->name);
    return arena_format(arena, "%sn:%s:%s", mark, text_of_exact_number(arena, key->number),
                        place->name);
}

static bool read_place(struct arena *arena, const char *text, struct listing_place *place)
{
    if (!text[0] || text[1] != ':')
        return false;
    const char *start = text + strlen("n:");
    const char *colon = strchr(start, ':');
    if (!colon)
        return false;

    const char *key = arena_slice(arena, start, (size_t)(colon - start));
    place->name = colon + 1;
    switch (text[0]) {
    case 'm':
        place->key.is_missing = true;
        return true;
    case 't':
        place->key.text = text_without_percent(arena, key);
        return true;
    case 'n':
        return text_to_number(key, &place->key.number);
    default:
        return false;
    }
}

enum status listing_cursor_read(struct arena *arena, const char *cursor,
                                struct listing_question *question, struct error *error)
{
    question->allows_slips = text_starts_with(cursor, SLIPS_MARK);
    question->from = ARENA_NEW(arena, struct listing_place);
    if (!read_place(arena, cursor + (question->allows_slips ? strlen(SLIPS_MARK) : 0),
                    question->from))
        return FAIL(error, STATUS_USAGE,
                    "--from takes the `next` of the page before, with the same words and --sort");
    return STATUS_OK;
}
