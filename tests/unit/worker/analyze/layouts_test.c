#include "common/base/random.h"
#include "tests/support/check.h"
#include "worker/analyze/features/layouts.h"

enum { MOST_PLACES = 1200, POSES = 25 };

// Some places in a plane, which are searched in a random pose and a random order.
struct scene {
    struct place_of_feature places[MOST_PLACES];
    size_t count;
};

static void add_place(struct scene *scene, double x, double y)
{
    scene->places[scene->count] = (struct place_of_feature){
        .id = (uint32_t)scene->count + 1, .point = vec_at(x, y, 0), .direction = vec_at(0, 0, 1)};
    scene->count++;
}

static void add_circle(struct scene *scene, double diameter, int first, int places)
{
    for (int i = first; i < places; i++)
        add_place(scene, diameter / 2 * cos(2 * M_PI * i / places),
                  diameter / 2 * sin(2 * M_PI * i / places));
}

static void add_grid(struct scene *scene, double x, int columns, int rows, double wide, double high)
{
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++)
            add_place(scene, x + wide * column, high * row);
}

static double random_length(struct random *random)
{
    return random_below(random, 200000) / 1000.0 - 100;
}

static struct vec random_vec(struct random *random)
{
    double x = random_length(random);
    double y = random_length(random);
    return vec_at(x, y, random_length(random));
}

static struct recognition search_in_pose(struct arena *arena, const struct scene *original,
                                         enum arrangement arrangement, uint64_t seed, size_t *left)
{
    struct random random = {seed};
    struct scene *scene = arena_copy(arena, original, sizeof *original);
    struct vec first = vec_unit(random_vec(&random));
    struct frame pose = frame_along(first, random_vec(&random));
    struct vec shift = random_vec(&random);

    for (size_t i = 0; i < scene->count; i++) {
        struct place_of_feature place = original->places[i];
        place.point = vec_add(frame_coordinates(&pose, place.point), shift);
        place.direction = frame_coordinates(&pose, place.direction);
        size_t other = random_below(&random, (uint32_t)i + 1);
        scene->places[i] = scene->places[other];
        scene->places[other] = place;
    }

    struct recognition recognition = {.arena = arena, .pattern_steps_left = PATTERN_MAX_STEPS};
    *left = scene->count;
    take_layouts(&recognition, arrangement, scene->places, left);
    return recognition;
}

TEST(circles_about_one_centre_are_told_apart_and_may_have_gaps)
{
    struct scene *scene = ARENA_NEW(arena, struct scene);
    add_circle(scene, 80, 2, 9);
    add_circle(scene, 36, 0, 5);
    for (uint64_t seed = 1; seed <= POSES; seed++) {
        size_t left;
        struct recognition found = search_in_pose(arena, scene, SIDE_BY_SIDE, seed, &left);
        assert_that(left == 0 && found.pattern_count == 2);
        assert_that(found.patterns[0].diameter == 80 && found.patterns[0].step_angle == 40);
        assert_that(found.patterns[0].missing == 2 && found.patterns[1].diameter == 36);
    }
}

TEST(two_squares_are_not_one_grid_even_where_they_line_up)
{
    struct scene *scene = ARENA_NEW(arena, struct scene);
    add_grid(scene, 0, 2, 2, 31, 31);
    add_grid(scene, 93, 2, 2, 31, 31);
    for (uint64_t seed = 1; seed <= POSES; seed++) {
        size_t left;
        struct recognition found = search_in_pose(arena, scene, SIDE_BY_SIDE, seed, &left);
        assert_that(left == 0 && found.pattern_count == 2);
        EACH_IN (square, found.patterns, 2)
            assert_that(square->features.count == 4 && square->pitches[0] == 31);
    }
}

TEST(a_large_grid_is_one_pattern_with_both_pitches)
{
    struct scene *scene = ARENA_NEW(arena, struct scene);
    add_grid(scene, 0, 40, 25, 6, 9);
    scene->count -= 3;
    for (uint64_t seed = 1; seed <= POSES; seed++) {
        size_t left;
        struct recognition found = search_in_pose(arena, scene, SIDE_BY_SIDE, seed, &left);
        assert_that(left == 0 && found.pattern_count == 1 && found.patterns[0].missing == 3);
        assert_that(found.patterns[0].pitches[0] == 9 && found.patterns[0].pitches[1] == 6);
    }
}

TEST(random_places_make_no_layout)
{
    for (uint64_t seed = 1; seed <= POSES; seed++) {
        struct random random = {seed + 100};
        struct scene *scene = ARENA_NEW(arena, struct scene);
        for (int i = 0; i < 5; i++) {
            struct vec point = random_vec(&random);
            add_place(scene, point.x, point.y);
        }
        size_t left;
        assert_that(search_in_pose(arena, scene, SIDE_BY_SIDE, seed, &left).pattern_count == 0);
    }
}

TEST(a_radial_pattern_needs_directions_that_turn_with_its_places)
{
    struct scene *scene = ARENA_NEW(arena, struct scene);
    add_circle(scene, 40, 0, 6);
    EACH_IN (place, scene->places, scene->count)
        place->direction = vec_unit(place->point);
    size_t left;
    assert_that(search_in_pose(arena, scene, RADIAL, 1, &left).pattern_count == 1 && left == 0);

    scene->places[2].direction = vec_at(1, 0, 0);
    struct recognition found = search_in_pose(arena, scene, RADIAL, 1, &left);
    assert_that(found.pattern_count == 1 && found.patterns[0].missing == 1 && left == 1);
}
