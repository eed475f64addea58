// What `watch` removes is *kept* for a while: its entry holds the revisions aside, where no listing
// or search sees them, and goes on holding its metadata. `undelete` brings it back, and so does a
// check-in under its name. After the time of `keep-removed` it is forgotten.
#pragma once

#include "broker/library/request.h"

// Puts the entry's revisions aside. It must have some.
void kept_put_aside(struct arena *arena, const struct settings *settings, struct file_entry *entry);

// Gives a kept file its revisions back, and tells whether the entry was one.
bool kept_bring_back(struct file_entry *entry);

// Brings a kept file up to date with the settings and the clock, which may empty its entry.
void kept_update_expiry(struct arena *arena, const struct settings *settings,
                        struct file_entry *entry);

// Empties the stored entries of the kept files whose time is over.
enum status kept_forget_expired(struct store_session *session, struct request *request,
                                struct error *error);
