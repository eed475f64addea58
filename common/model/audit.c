#include "common/model/audit.h"

SCHEMA(audit_event, SCHEMA_MAP, FIELD(audit_event, time),
       FIELD(audit_event, id, .flags = FIELD_INTERNAL), FIELD(audit_event, user),
       FIELD(audit_event, on_behalf_of, .flags = FIELD_OPTIONAL), FIELD(audit_event, operation),
       FIELD(audit_event, subject), FIELD(audit_event, to, .flags = FIELD_OPTIONAL),
       FIELD(audit_event, detail, .flags = FIELD_OPTIONAL), FIELD(audit_event, outcome),
       FIELD(audit_event, restored, .flags = FIELD_OPTIONAL));

SCHEMA(audit_page, SCHEMA_MAP,
       FIELD_LIST(audit_page, events, event_count, .schema = &audit_event_schema),
       FIELD(audit_page, next, .flags = FIELD_OPTIONAL));
