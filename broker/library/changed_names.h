// Tells from the change log which parts have been added, changed or removed since a position.
#pragma once

#include "broker/library/store_session.h"

struct changed_names {
    size_t most; // The caller sets this. With more, they count as not known.

    // They are not known either where the log has been rewound, or compacted past a removal.
    bool are_known;
    char **names; // A name may be there several times.
    size_t count;
};

enum status changed_names_read(struct store_session *session, struct arena *arena,
                               struct log_position then, struct log_position now,
                               struct changed_names *changed, struct error *error);

static inline bool log_positions_equal(struct log_position a, struct log_position b)
{
    return a.sequence == b.sequence && a.mark == b.mark;
}
