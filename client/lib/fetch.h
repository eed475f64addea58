// Gets a blob from the broker, and unpacks it into the arena as what it holds.
#pragma once

#include "client/lib/run.h"
#include "common/geometry/mesh.h"
#include "common/model/taag.h"

enum status fetch_record(struct run *run, struct arena *arena, struct digest blob,
                         struct part *part, struct error *error);
enum status fetch_mesh(struct run *run, struct arena *arena, struct digest blob, struct mesh *mesh,
                       struct error *error);
enum status fetch_taag(struct run *run, struct arena *arena, struct digest blob, struct taag *taag,
                       struct error *error);
