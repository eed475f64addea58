#include "common/store/store.h"

#include "common/base/text.h"

#include <inttypes.h>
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

enum status store_check_format(uint64_t format, struct error *error)
{
    if (format > STORE_FORMAT)
        return FAIL(error, STATUS_UNSUPPORTED,
                    "the library has format %" PRIu64
                    ", and this akin reads up to %d; upgrade akin",
                    format, STORE_FORMAT);
    return STATUS_OK;
}

uint64_t store_new_mark(void)
{
    uint64_t mark;
    memcpy(&mark, digest_random().bytes, sizeof mark);
    // Both back ends hold signed numbers.
    return mark >> 1;
}
