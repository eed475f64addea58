// The thresholds of feature recognition. Most of them draw a line that the trade leaves vague, such
// as the one between a boss and a rib, so each says what lies on its two sides. The tolerances of
// the geometry itself (SAME_PLACE, FIT_MARGIN and the others) are in surface.h.
#pragma once

#include "worker/analyze/surface.h"

// ---- All features

// Steps to a millimetre or a degree in which dimensions are given, so that 8 is not 7.9999999.
#define DIMENSION_STEPS 1e4

// ---- Ties

// The share by which two sizes may differ and still be tied, so that rounding, which changes with
// the part's pose, never decides between them. For places, it is a share of the root of the part's
// area. It is ten times the error to which areas are integrated.
#define TIE_TOLERANCE 1e-5
// The share of the root of the part's area by which a face's centre has to be off the axes so far,
// to anchor another. The direction to a nearer one would be mostly rounding.
#define ANCHOR_MIN_OFFSET 1e-3

// ---- The stock

// A part is a block if it has faces on this many of its box's six sides, and they cover this share
// of the box's surface. Asking for more would lose heavily milled blocks, and asking for less would
// take brackets and frames for blocks.
#define BLOCK_MIN_SIDES 5
#define BLOCK_MIN_COVER 0.2

// ---- Grooves

// Radians that a groove runs round its axis. It need not close, since a keyway may cross it.
#define GROOVE_MIN_TURN (1.5 * M_PI)
// A wall that is more than this many times as tall as the other is a shoulder of the part.
#define GROOVE_MAX_WALL_RATIO 3

// ---- Holes

// Radians that a bore wraps round its axis: a little more than the half turn at the end of a slot.
#define BORE_MIN_TURN (M_PI + 0.05)
// A flat that is more than this many times as wide as a bore in it is no shoulder of a counterbore,
// but the floor of something else that the bore was drilled into.
#define COUNTERBORE_MAX_RATIO 4
// Two pieces of one bore are separate holes if the gap between them is more than this many times
// their joint length, as in the two cheeks of a wide fork.
#define BORE_MAX_GAP_RATIO 2
// The cosine to the axis from which a face closes a bore, and does not just run along it.
#define BORE_END_MIN_COSINE 0.1

// ---- Fillets

// Radians (about 137 degrees) that a fillet turns at most. A face that turns further is the round
// end of something.
#define FILLET_MAX_TURN 2.4
// Millimetres by which the radii along one run of fillets may differ, since some are fitted.
#define FILLET_SAME_RADIUS (10 * FIT_MARGIN)
// A spline has no radius to go by. It is a fillet if it is narrower than this share of the part's
// width; a wider one is part of the shape.
#define SPLINE_FILLET_MAX_WIDTH 0.1

// ---- Chamfers

// Edges that a chamfer has at most. Every pair of them is tried.
#define CHAMFER_MAX_EDGES 24
// The cosine (about 73 degrees) below which the two faces beside a chamfer count as square.
#define CHAMFER_SQUARE_COSINE 0.3
// Between faces that are not square, a chamfer leans equally on both, to within this difference of
// cosines, and bends away from each by more than this cosine (about 14 degrees).
#define CHAMFER_SAME_LEAN (TANGENT_ANGLE / 10)
#define CHAMFER_MAX_LEAN 0.97
// A chamfer bends away from neither face by more than this cosine (about 66 degrees). That admits
// the common 30 by 60 degrees, and keeps walls out.
#define CHAMFER_MIN_LEAN 0.4
// A narrow bevel has less than this share of the breadth of the broader face beside it.
#define CHAMFER_MAX_WIDTH 0.5
// Degrees, and the share of the width, by which the faces of one run of chamfers may differ. The
// width is only estimated, and a mitred corner changes the estimate.
#define CHAMFER_SAME_ANGLE 0.1
#define CHAMFER_SAME_WIDTH 0.2

// ---- Bosses and ribs

// A protrusion that is this many times as long as it is wide is a rib, give or take this share for
// rounding.
#define RIB_MIN_SLENDERNESS 4
#define RIB_SLENDERNESS_ROUNDING 1e-6
// The cosine (about 26 degrees) within which a face's own axis is taken for the direction of a boss
// on a curved face.
#define BOSS_AXIS_MIN_COSINE 0.9
// Edges that the crest of a web has at most. Every pair of them is tried.
#define CREST_MAX_EDGES 8
// The two sides of a web look opposite ways to within this cosine, which leaves each about 6
// degrees of draft, and their areas differ by this share at most.
#define WEB_OPPOSITE_COSINE (-0.98)
#define WEB_SAME_AREA 0.1
// The end of a web is less than this many times as wide as its crest. Draft widens it at the foot.
#define WEB_END_MAX_WIDTH 1.5

// ---- The air in front of faces

// Millimetres by which a face may reach behind another's surface without being hidden by it.
#define HIDDEN_MIN_DEPTH (10 * FIT_MARGIN)
// A curved face is stood in for by tangent planes whose normals are this cosine (about 18 degrees)
// apart or more. They are moved into the air by this share of the radius, so that the flat
// triangles of the face's own mesh stay behind them.
#define TANGENT_SPACING_COSINE 0.95
#define TANGENT_INSET 0.06
// Millimetres by which the air in front of flat faces is thickened, so that it has a volume.
#define AIR_FILM (20 * FIT_MARGIN)
// Millimetres past the stock that the air is followed, so that the stock's own faces lie inside it.
#define STOCK_OVERSHOOT 1
// A line of sight starts this share of the part's length in front of a face, to be clear of it.
#define SIGHT_STANDOFF 1e-3
// Half the thickness of a line of sight, in millimetres for a part of that length. It has to exceed
// the touching margin, or nothing would be left of it.
#define SIGHT_HALF_WIDTH(part_length) (10 * SAME_PLACE + 1e-4 * (part_length))
// Millimetres that a triangle may reach into a volume, and still only touch it.
#define TOUCHING_MARGIN(part_length) (10 * SAME_PLACE + 1e-5 * (part_length))

// ---- Pockets, passages, slots and steps

// Surfaces that one depression has at most. One with more stays unnamed.
#define PRISM_MAX_SURFACES 64
// The sine (about 10 degrees) of the most draft that the walls of a pocket may have.
#define WALL_MAX_DRAFT 0.18
// A normal belongs to a wall, and not to the floor, below this cosine (60 degrees) to the axis.
#define WALL_MAX_AXIS_COSINE 0.5
// Radians (about half a degree) within which two angles between walls are equal.
#define WALL_SAME_ANGLE 0.01
// Radians of opening above which one round wall on a floor is a step. A quarter circle leaves 1.5
// pi open, and the half circle at the end of a slot leaves pi.
#define ROUND_STEP_MIN_OPENING (1.4 * M_PI)
// Radians of opening above which a round wall is too shallow for a slot, unless it is in a block.
#define ROUND_SLOT_MAX_OPENING (1.6 * M_PI)
// The cosine (about 32 degrees) within which the faces beside a V look the way that it opens.
#define NOTCH_RIM_MIN_COSINE 0.85
// Surfaces up to which a depression with a chamfered rim is taken to be convex: as many as a
// hexagonal pocket has.
#define FLARED_MAX_SURFACES 7

// ---- Joining and splitting the pieces of depressions

// Pairs of pieces that are tried in one part, which bounds the time that joining takes.
#define JOIN_MAX_PAIRS 200000
// In a part with fewer faces than this, pieces on one surface are tried together even where they
// are far apart. In a larger one, that would spend all the pairs on features that never met.
#define FAR_JOIN_FACE_LIMIT 512
// Surfaces that each half of a two-sided step has at most: the floor and two walls.
#define TWO_SIDED_MAX_SURFACES 3
// Faces up to which a piece is read again without each of its bevels in turn, and up to which it is
// tried for a split at each of its faces. Both cost at least one reading for each face.
#define BEVEL_TRIAL_MAX_FACES 12
#define SPLIT_MAX_FACES 12

// ---- Patterns

// The share of the pitch by which a feature may miss its place in a pattern.
#define PATTERN_LEEWAY 0.01

// ---- Features that meet

// Steps after which two hulls with no plane found between them are taken to meet.
#define HULL_MAX_STEPS 400
// Pairs of hulls that are tested in one part, which bounds the time that the test takes.
#define HULL_MAX_PAIRS 200000
