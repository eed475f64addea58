// How a remote caller names a file. A server opens no path that a client gives. The client sends
// the file first, which makes it a blob, and gets back a reference to use in place of a path:
//
//     upload:3f9c.../bracket.step
//            digest  name
//
// A run copies each upload that it is given into a temporary folder, under its name. From there on
// it is a file like any other, so operations need no second way to read one.
#pragma once

#include "client/lib/run.h"

// The option that lists further uploads to put beside the file: its sidecars, and the parts of an
// assembly. Every operation accepts it from a remote caller.
#define UPLOAD_WITH_OPTION "with"

// The reference to a blob that was uploaded under this name.
const char *upload_reference(struct arena *arena, struct digest content, const char *name);

// Whether the argument starts as a reference does.
bool upload_is_reference(const char *argument);

// What to call an argument in a message: an upload by its file's name, and any other as it is.
const char *upload_display_name(const char *argument);

// The path of the file that an argument names. In a local run that is the argument itself. In a
// remote run the argument has to be a reference, and the path is that of a copy of the upload.
enum status upload_local_path(struct run *run, const char *argument, const char **path,
                              struct error *error);

// Deletes the copies, at the end of the run.
void upload_remove_copies(struct run *run);
