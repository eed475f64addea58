#include "broker/store/store.h"

#include "common/base/text.h"

#include <string.h>

bool store_is_redis(const char *place)
{
    return text_starts_with(place, "redis") && strstr(place, "://");
}

enum status store_open(const struct store_options *options, struct store **store,
                       struct error *error)
{
    *store = NULL;
    enum status status = store_is_redis(options->place) ? redis_store_open(options, store, error)
                                                        : sqlite_store_open(options, store, error);
    if (status != STATUS_OK && *store) {
        (*store)->backend->close(*store);
        *store = NULL;
    }
    return status;
}

uint64_t store_new_mark(void)
{
    // Both back ends hold signed numbers.
    return random_id() >> 1;
}
