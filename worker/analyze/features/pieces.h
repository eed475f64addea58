// A piece is a group of faces that inner corners hold together. Where two cuts meet, the new edges
// are outer ones, so a piece seldom has faces of two features. But one feature may be in several
// pieces, where others have cut through it.
//
//     +-----+   +-----+
//     |  a  |   |  b  |        Seen from above, a deeper slot has cut a pocket into the
//     +-----+   +-----+        pieces a and b. Each of them alone looks like a blind slot.
//           |   |
#pragma once

#include "worker/analyze/features/reading.h"

struct piece {
    struct ids faces;    // none, once it has been joined to another piece
    struct ids surfaces; // the surface groups of its faces, sorted
    bool borders_cut;    // so it may have been parted from another
    struct reading reading;
};

// Makes a piece of the faces, and reads it.
struct piece piece_of(struct recognition *recognition, struct ids faces);

// Joins those pieces of a group that belong to one feature. `group` holds indices into `pieces`.
void join_pieces(struct recognition *recognition, struct piece *pieces, struct ids group);

// Tries to read a piece as two whole features that have a face in common, and returns whether it
// could.
bool split_piece(const struct recognition *recognition, const struct piece *piece,
                 struct reading halves[2]);
