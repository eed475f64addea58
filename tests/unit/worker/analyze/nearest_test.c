#include "common/base/random.h"
#include "tests/support/check.h"
#include "worker/analyze/features/nearest.h"

// Coarse coordinates give many equal ones, as the features of a grid have.
static struct vec *random_points(struct arena *arena, struct random *random, size_t count)
{
    struct vec *points = ARENA_ARRAY(arena, struct vec, count);
    EACH_IN (point, points, count)
        *point = vec_at(random_below(random, 40), random_below(random, 8), random_below(random, 2));
    return points;
}

TEST(the_neighbours_are_as_near_as_those_that_sorting_all_points_gives)
{
    enum { WANTED = 7 };
    struct random random = {.state = 17};
    for (size_t count = 1; count < 200; count += 6) {
        const struct vec *points = random_points(arena, &random, count);
        const struct ids *found = nearest_neighbours(arena, points, count, WANTED);
        struct keyed *all = ARENA_ARRAY(arena, struct keyed, count);

        for (uint32_t i = 0; i < count; i++) {
            for (uint32_t other = 0; other < count; other++)
                all[other] = (struct keyed){.key = vec_distance(points[i], points[other])};
            keyed_sort(all, count);

            // The first of all is the point itself.
            assert_that(ids_sorted(arena, found[i]).count == (count > WANTED ? WANTED : count - 1));
            for (size_t k = 0; k < found[i].count; k++) {
                assert_that(found[i].items[k] != i);
                assert_near(vec_distance(points[i], points[found[i].items[k]]), all[k + 1].key, 0);
            }
        }
    }
}
