#include "common/base/random.h"
#include "tests/support/check.h"
#include "worker/shard/shortlist.h"

TEST(the_highest_bound_comes_first_and_none_below_the_least)
{
    enum { LEVELS = 50 };
    struct random random = {1};
    unsigned waiting[LEVELS] = {0};
    unsigned taken = 0;
    struct shortlist list;
    shortlist_init(&list);
    for (int round = 0; round < 20000; round++) {
        uint32_t level = random_below(&random, LEVELS);
        if (random_below(&random, 3) == 0) {
            shortlist_add(&list, (struct shortlisted){.bound = level, .candidate.index = level});
            waiting[level]++;
            continue;
        }

        uint32_t end = LEVELS;
        while (end > level && waiting[end - 1] == 0)
            end--;
        struct shortlisted part;
        assert_int_equal(shortlist_take(&list, level, &part), end > level);
        if (end > level) {
            assert_int_equal(part.candidate.index, end - 1);
            waiting[end - 1]--;
            taken++;
        }
    }
    assert_true(taken > 5000);
    shortlist_clear(&list);
}
