#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

static void *checked(void *block)
{
    if (!block)
        abort();
    return block;
}

// The C library may answer a request for no bytes with NULL, which would look like a failure.
static size_t at_least_one(size_t number)
{
    return number > 0 ? number : 1;
}

void *memory_zeroed(size_t count, size_t size)
{
    return checked(calloc(at_least_one(count), at_least_one(size)));
}

void *memory_resize(void *block, size_t count, size_t size)
{
    return checked(reallocarray(block, at_least_one(count), at_least_one(size)));
}

char *memory_text(const char *text)
{
    return checked(strdup(text));
}
