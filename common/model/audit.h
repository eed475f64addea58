// An entry of a library's audit log, which says who changed or downloaded what, and who was
// refused. Each user's text is a field of its own, so none can pass for another field or entry.
#pragma once

#include "common/codec/schema.h"

struct audit_event {
    double time; // in seconds since 1970
    uint64_t id; // random; it tells events of one time apart

    const char *user; // NULL where nobody gave a name
    // Whom `user` said that it acts for, where the broker could not take its word for that.
    const char *on_behalf_of;

    const char *operation; // the command, such as "add"; or else the type of the message
    const char *subject;   // a name in the library, or what else it was done to; or NULL
    const char *to;        // the new name, in a move; the other part, in a dismissal
    const char *detail;    // such as the metadata that was set; or NULL
    const char *outcome;   // "done", how a check-in ended, or the code of the refusal
    bool restored;         // It came into this library from a backup.
};

struct audit_page {
    struct audit_event *events; // oldest first
    size_t event_count;
    const char *next; // where the next page starts; NULL on the last
};

extern const struct schema audit_event_schema, audit_page_schema;
