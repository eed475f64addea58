#include "common/base/clock.h"
#include "tests/support/check.h"
#include "worker/shard/fork_join.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

enum { THREADS = 3 };

struct meeting {
    cpu_set_t cores; // of the caller
    atomic_int arrived, left, confined;
};

// Each thread waits for all the others, so a helper that was not woken would hang the test.
static void meet(void *context)
{
    struct meeting *meeting = context;
    cpu_set_t own;
    if (sched_getaffinity(0, sizeof own, &own) != 0 || !CPU_EQUAL(&own, &meeting->cores))
        meeting->confined++;
    meeting->arrived++;
    while (meeting->arrived < THREADS)
        clock_sleep(1e-5);
    meeting->left++;
}

TEST(awake_or_asleep_each_helper_joins_once_and_is_free_to_use_any_core)
{
    struct fork_join *team = fork_join_new(THREADS);
    for (int run = 0; run < 100; run++) {
        struct meeting meeting = {0};
        assert_int_equal(sched_getaffinity(0, sizeof meeting.cores, &meeting.cores), 0);
        fork_join_run(team, meet, &meeting);
        assert_int_equal(meeting.left, THREADS);
        assert_int_equal(meeting.confined, 0);
        if (run % 2)
            clock_sleep(1e-3);
    }
    fork_join_destroy(team);
}
