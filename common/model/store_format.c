#include "common/model/store_format.h"

#include <inttypes.h>

enum status store_check_format(uint64_t format, struct error *error)
{
    if (format > STORE_FORMAT)
        return FAIL(error, STATUS_UNSUPPORTED,
                    "the library has format %" PRIu64
                    ", and this akin reads up to %d; upgrade akin",
                    format, STORE_FORMAT);
    return STATUS_OK;
}
