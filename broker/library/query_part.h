// Unpacks as much of a query's record as its probe is made from. Most of a record is its faces, and
// most searches need few of them or none.
#pragma once

#include "common/model/query.h"

// As part_unpack, but the part is good only for query_resolve, with this kind and this selection.
enum status query_part_unpack(struct arena *arena, struct bytes record, enum search_kind kind,
                              const struct selection *selection, struct part *part,
                              struct error *error);
