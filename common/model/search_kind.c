#include "common/model/search_kind.h"

#include <assert.h>
#include <stddef.h>

#define NAME(constant, word, ...) [constant] = #word,
const char *const search_kind_names[] = {SEARCH_KINDS(NAME) NULL};

// The last two columns of the table.
struct traits {
    enum picked_faces picked_faces;
    bool lists_places;
};

#define TRAITS(constant, word, picked, places)                                                     \
    [constant] = {.picked_faces = (picked), .lists_places = (places)},
static const struct traits traits[] = {SEARCH_KINDS(TRAITS)};

enum picked_faces search_kind_picked_faces(enum search_kind kind)
{
    assert(kind < SEARCH_KIND_COUNT);
    return traits[kind].picked_faces;
}

bool search_kind_lists_places(enum search_kind kind)
{
    assert(kind < SEARCH_KIND_COUNT);
    return traits[kind].lists_places;
}
