#include "common/model/amendment.h"

SCHEMA(amendment, SCHEMA_MAP, FIELD(amendment, name), FIELD(amendment, product),
       FIELD_LIST(amendment, metadata.items, metadata.count, .key = "metadata"),
       FIELD(amendment, to), FIELD(amendment, origin), FIELD(amendment, joins),
       FIELD(amendment, keeps), FIELD(amendment, mark, .choices = mark_change_names),
       FIELD(amendment, dismissal));

SCHEMA(amendment_list, SCHEMA_MAP, FIELD(amendment_list, id),
       FIELD_LIST(amendment_list, amendments, amendment_count, .schema = &amendment_schema));
