#include "common/base/random.h"
#include "common/codec/json.h"
#include "common/codec/outline.h"
#include "common/codec/pack.h"
#include "tests/support/check.h"

#include <stdlib.h>
#include <string.h>

enum colour { RED, GREEN };
static const char *const colour_names[] = {"red", "green", NULL};

struct point {
    enum colour colour;
    double place[2];
};

struct drawing {
    const char *title;
    int32_t offset;
    double scale;
    struct point *points;
    size_t point_count;
    struct pair *notes;
    size_t note_count;
    uint32_t *level;
    struct bytes picture;
};

struct title {
    const char *title;
};

SCHEMA(point, SCHEMA_ROW, FIELD(point, colour, .choices = colour_names), FIELD_ARRAY(point, place));
SCHEMA(drawing, SCHEMA_MAP, FIELD(drawing, title), FIELD(drawing, offset),
       FIELD(drawing, scale, .flags = FIELD_NULLABLE),
       FIELD_LIST(drawing, points, point_count, .schema = &point_schema),
       FIELD_LIST(drawing, notes, note_count),
       FIELD_POINTER(drawing, level, .flags = FIELD_OPTIONAL), FIELD(drawing, picture));
SCHEMA(title, SCHEMA_MAP, FIELD(title, title));

static struct bytes packed_drawing(struct arena *arena)
{
    struct point points[] = {{GREEN, {1.5, -2}}, {RED, {0, 0}}};
    struct pair notes[] = {{"by", "\xe9t\xe9"}};
    uint32_t level = 0;
    struct drawing drawing = {"plan", -3, 0, points, 2, notes, 1, &level, bytes_of_text("png")};
    return pack(arena, &drawing_schema, &drawing);
}

TEST(one_schema_serves_both_encodings)
{
    struct drawing drawing;
    assert_ok(unpack(arena, packed_drawing(arena), &drawing_schema, &drawing, error));
    assert_true(bytes_equal(drawing.picture, bytes_of_text("png")));
    json_t *json = json_of(&drawing_schema, &drawing);
    char *text = json_dumps(json, JSON_COMPACT);
    assert_string_equal(text, "{\"title\":\"plan\",\"offset\":-3,\"scale\":null,\"points\":["
                              "{\"colour\":\"green\",\"place\":[1.5,-2.0]},"
                              "{\"colour\":\"red\",\"place\":[0.0,0.0]}],"
                              "\"notes\":{\"by\":\"été\"},\"level\":0}");
    free(text);
    json_decref(json);
}

TEST(unknown_fields_are_skipped)
{
    struct title title;
    assert_ok(unpack(arena, packed_drawing(arena), &title_schema, &title, error));
    assert_string_equal(title.title, "plan");
}

TEST(an_announced_length_is_checked_before_memory_is_reserved)
{
    struct drawing drawing;
    assert_fails(
        unpack(arena, bytes_of_text("\xdd\x7f\xff\xff\xff"), &drawing_schema, &drawing, error),
        STATUS_INVALID, "one whole");
}

TEST(trailing_bytes_are_refused)
{
    struct drawing drawing;
    assert_fails(unpack(arena, bytes_of_text("\x80\x01"), &drawing_schema, &drawing, error),
                 STATUS_INVALID, "one whole");
}

struct chain {
    struct chain *next;
};

extern const struct schema chain_schema;
SCHEMA(chain, SCHEMA_ROW, FIELD_POINTER(chain, next, .schema = &chain_schema));

TEST(deep_nesting_is_refused_where_it_is_read_and_skipped_elsewhere)
{
    enum { DEPTH = 1000000 };
    uint8_t *nested = arena_alloc(arena, DEPTH, 1);
    memset(nested, 0x91, DEPTH);
    nested[DEPTH - 1] = 0x90;
    struct chain chain;
    assert_fails(unpack(arena, (struct bytes){nested, DEPTH}, &chain_schema, &chain, error),
                 STATUS_INVALID, "nested");

    const uint8_t unknown_key[] = {0x81, 0xa1, 'x'};
    memcpy(nested, unknown_key, sizeof unknown_key);
    struct title title;
    assert_ok(unpack(arena, (struct bytes){nested, DEPTH}, &title_schema, &title, error));
}

TEST(input_that_is_cut_short_anywhere_is_refused)
{
    struct bytes sound = packed_drawing(arena);
    for (size_t size = 0; size < sound.size; size++) {
        struct bytes cut = {arena_copy(arena, sound.data, size), size};
        struct drawing drawing;
        struct title title;
        assert_fails(unpack(arena, cut, &drawing_schema, &drawing, error), STATUS_INVALID,
                     "one whole");
        assert_fails(unpack(arena, cut, &title_schema, &title, error), STATUS_INVALID, "one whole");
    }
}

TEST(an_outline_has_the_first_fields_and_the_bytes_for_the_rest)
{
    struct outline outline = {.row_schema = &point_schema, .fields_read = 1};
    struct drawing drawing;
    assert_ok(unpack_in_outline(arena, packed_drawing(arena), &drawing_schema, &outline, &drawing,
                                error));
    assert_int_equal(drawing.points[0].colour, GREEN);
    assert_true(drawing.points[0].place[0] == 0);
    assert_int_equal(drawing.note_count, 1);

    assert_int_equal(outline.row_count, 2);
    struct point point;
    assert_ok(unpack(arena, outline.rows[0], &point_schema, &point, error));
    assert_true(point.place[0] == 1.5);
}

TEST(a_wrong_type_is_reported_by_its_key)
{
    struct drawing drawing;
    assert_fails(unpack(arena, bytes_of_text("\x81\xa6points\x91\x91\x05"), &drawing_schema,
                        &drawing, error),
                 STATUS_INVALID, "points: colour: expected red or green");
}

TEST(damaged_input_is_refused_or_packs_again)
{
    struct bytes sound = packed_drawing(arena);
    struct random random = {1};
    unsigned refused = 0;
    for (int round = 0; round < 20000; round++) {
        uint8_t *damaged = arena_copy(arena, sound.data, sound.size);
        damaged[random_below(&random, (uint32_t)sound.size)] = (uint8_t)random_next(&random);
        struct drawing drawing, again;
        if (unpack(arena, (struct bytes){damaged, sound.size}, &drawing_schema, &drawing, error))
            refused++;
        else
            assert_ok(unpack(arena, pack(arena, &drawing_schema, &drawing), &drawing_schema, &again,
                             error));
    }
    assert_in_range(refused, 1000, 19000);
}
