// A part's MDAAM (Ding et al., section IV) as JSON, for `export --as mdaam`.
//
// The MDAAM is six symmetric matrices with a row for each face. The diagonal describes the faces,
// and each other entry the edge between two faces that are adjacent:
//
//     matrix     diagonal                off the diagonal
//     topology   the face's id           the edge's number
//     shape      its type of surface     its type of curve
//     size       its area                its length
//     roughness  its Ra
//     fit        its fit, such as "H7"
//     form       its tolerances
//
// Most entries are 0, so each matrix is written as its `diagonal`, and as a list `upper` of
// [row, column, value] for the entries above the diagonal that are not.
#pragma once

#include "common/model/part.h"

struct bytes mdaam_of(struct arena *arena, const struct part *part);
