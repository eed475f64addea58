// Parts keep their names when akin learns to read their file better. A better reading may correct a
// product's name, or find more parts in a file that had one, whose name was the file's alone:
//
//     pump.step#Ãðóïïà    is now    pump.step#Группа
//     jig.FCStd           is now    jig.FCStd#Screw, beside jig.FCStd#Plate
//
// The revision then lists the former name, which goes on standing for the same solid.
#pragma once

#include "broker/library/store_session.h"
#include "common/model/catalog.h"

// Gives the entry's newest revision, which must be its own, the former names of `before`, and those
// that a new reading of the same file has made. Metadata and removals follow a renamed product.
void former_names_update(struct store_session *session, struct arena *arena,
                         const struct revision *before, struct file_entry *entry);

// What a revision has under a former name, or NULL. The product is NULL for the file's name alone.
const struct part_entry *former_names_find(const struct revision *revision, const char *product);
