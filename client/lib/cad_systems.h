// What `map` and `aliases` know of other CAD systems, such as Solid Edge. It has two sources:
//
//   - A system's *feature library* is a file NAME.json that describes its features. Some are
//     installed with akin, and --systems names a folder of the user's own.
//   - An *alias* says what a foreign feature is called in a system. The parts' library stores them,
//     as `map` learns them or a user gives them.
#pragma once

#include "client/lib/run.h"
#include "common/formats/design/mapping.h"

// The feature libraries that there are. None is read until it is asked for.
struct cad_systems {
    const char **names; // ends with NULL
    const char **paths;
    size_t count;
};

enum status cad_systems_list(struct run *run, struct cad_systems *systems, struct error *error);

// Whether there is one of that name, which is compared as a label: "Solid Edge" is solidedge.
bool cad_systems_have(const struct cad_systems *systems, const char *name);

// Reads the feature library of that name.
enum status cad_systems_read(struct run *run, const struct cad_systems *systems, const char *name,
                             struct system *system, struct error *error);

// Fetches the aliases that lead into the system, or with NULL all of them.
enum status cad_systems_fetch_aliases(struct run *run, const char *system, struct alias_list *list,
                                      struct error *error);

// Stores or forgets aliases. An embedded library is made for them if there is none yet.
enum status cad_systems_store_aliases(struct run *run, const struct alias_list *list,
                                      struct error *error);
