// Warns of the ways in which the store is set up to lose data. Its settings can be changed while it
// runs, and a failover brings those of another server, so they are read again and again.
#pragma once

#include "broker/library/store_session.h"

// Appends a sentence for each risk to the list. A store that won't tell its settings is one.
enum status risks_list(struct store *store, struct arena *arena, const char ***risks, size_t *count,
                       struct error *error);

// What has been logged so far. Zeroed, it is ready.
struct risk_watch {
    double next_look_at; // on the steady clock
    uint64_t logged;     // a hash of the risks; 0 for none
};

// Looks at the risks once in each lease, and logs them if they have changed.
enum status risks_log_changes(struct store *store, const struct library *library,
                              struct risk_watch *watch, struct error *error);
