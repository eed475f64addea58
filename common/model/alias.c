#include "common/model/alias.h"

SCHEMA(alias, SCHEMA_MAP, FIELD(alias, system), FIELD(alias, source), FIELD(alias, target),
       FIELD(alias, learnt));

SCHEMA(alias_list, SCHEMA_MAP,
       FIELD_LIST(alias_list, aliases, alias_count, .schema = &alias_schema));
