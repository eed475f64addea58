#include "worker/match/method.h"

#include <assert.h>

#define METHOD(constant, word, ...) [constant] = &word##_method,
static const struct search_method *const methods[] = {SEARCH_KINDS(METHOD)};

const struct search_method *method_for(enum search_kind kind)
{
    assert(kind < SEARCH_KIND_COUNT);
    return methods[kind];
}
