#include "common/model/catalog_query.h"

static const char *const catalog_kind_names[] = {"listing", "copies", "families", NULL};

_Static_assert(COUNT_OF(catalog_kind_names) == CATALOG_KIND_COUNT + 1, "a name for each kind");

SCHEMA(catalog_scope, SCHEMA_MAP, FIELD_FOLDERS(catalog_scope, folders),
       FIELD(catalog_scope, prefix), FIELD(catalog_scope, where),
       FIELD(catalog_scope, filter_context, .schema = &filter_context_schema));

SCHEMA(catalog_query, SCHEMA_MAP, FIELD(catalog_query, kind, .choices = catalog_kind_names),
       FIELD(catalog_query, scope, .schema = &catalog_scope_schema),
       FIELD(catalog_query, question));
