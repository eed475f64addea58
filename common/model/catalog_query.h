// A catalog query asks about all the parts of a library, as a listing does. It is sent to the
// workers like a search, for one state of the library. Each answers for some shards, and the broker
// merges the answers. What is asked, and what comes back, is known only to that kind of query.
#pragma once

#include "common/model/filter_context.h"
#include "common/model/folders.h"

// Each has a struct catalog_method in worker/catalog/, and a handler in broker/library/.
enum catalog_kind {
    CATALOG_LISTING,  // common/model/listing.h
    CATALOG_COPIES,   // common/kinship/copy_question.h
    CATALOG_FAMILIES, // common/kinship/family_question.h
    CATALOG_KIND_COUNT,
};

// Which parts a query is about. Zeroed, it takes them all.
struct catalog_scope {
    struct folders folders;               // those of the user who asks
    const char *prefix;                   // that their names start with, or NULL
    const char *where;                    // the text of a filter, or NULL
    struct filter_context filter_context; // what `where` needs to know of the library
};

struct catalog_query {
    enum catalog_kind kind;
    struct catalog_scope scope;
    struct bytes question; // packed
};

extern const struct schema catalog_query_schema;
