// Finds what a name stands for in the library. A name has one of these forms:
//
//     lib/gear.step          the newest revision of a file
//     lib/gear.step#pin      one product of it
//     lib/gear.step@3        its third revision
//     lib/gear.step#pin@3    one product of that
//
// The name of a file or a product may itself contain # and @. So a name is first taken as it is
// written, and the longest name of a file that fits wins.
#pragma once

#include "broker/library/request.h"

// Fails with STATUS_NOT_FOUND where the name stands for nothing in the folders. The lookup may
// point into the name.
enum status names_resolve(struct store_session *session, struct arena *arena,
                          struct folders folders, const char *name, struct lookup *lookup,
                          struct error *error);

// The same for a request's caller. Unless the whole file is asked for, a file's name still stands
// for the part that was once its only one; see former_names.h.
enum status names_look_up(struct store_session *session, struct request *request,
                          struct arena *arena, const struct name_request *asked,
                          struct lookup *lookup, struct error *error);

// Fails with STATUS_USAGE if one of the entry's parts would take the name of another file's.
// "a.step#pin" could be a file, or a part of a.step, and the first to be checked in keeps the name.
enum status names_check_free(struct store_session *session, struct arena *arena,
                             const struct file_entry *entry, struct error *error);
