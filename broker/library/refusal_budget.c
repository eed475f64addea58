#include "broker/library/refusal_budget.h"

#include "common/base/clock.h"
#include "common/base/hash.h"
#include "common/base/memory.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    // More than a person makes, and few enough that a program which never stops fills no store.
    REFUSALS_PER_MINUTE = 60,

    // Users are spread over this many budgets by their names, so made-up names take no memory.
    BUDGET_COUNT = 1024,
};

static const double minute = 60;

struct refusal_budget {
    pthread_mutex_t lock;
    uint64_t seed; // so that nobody can choose a name that uses up another's budget
    struct {
        double until; // on the steady clock
        unsigned left;
    } budgets[BUDGET_COUNT];
};

struct refusal_budget *refusal_budget_new(void)
{
    struct refusal_budget *budget = NEW(struct refusal_budget);
    pthread_mutex_init(&budget->lock, NULL);
    budget->seed = random_id();
    return budget;
}

void refusal_budget_destroy(struct refusal_budget *budget)
{
    pthread_mutex_destroy(&budget->lock);
    free(budget);
}

unsigned refusal_budget_take(struct refusal_budget *budget, const char *user)
{
    size_t index = user ? quick_hash(user, strlen(user), budget->seed) % BUDGET_COUNT : 0;
    double now = clock_steady();

    pthread_mutex_lock(&budget->lock);
    if (now >= budget->budgets[index].until) {
        budget->budgets[index].until = now + minute;
        budget->budgets[index].left = REFUSALS_PER_MINUTE;
    }
    unsigned left = budget->budgets[index].left;
    if (left > 0)
        budget->budgets[index].left--;
    pthread_mutex_unlock(&budget->lock);
    return left;
}
