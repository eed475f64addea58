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

// Radians that a face covers if it runs all the way round, as far as its mesh shows.
#define FULL_TURN (2 * M_PI - 0.8)

// ---- Sheets and tubes

// The share of the thickness by which it may vary, since some models round their radii.
#define SHEET_SAME_THICKNESS 0.02
// Points of a face at which the thickness is measured, at most.
#define SHEET_SAMPLES 12
// The face behind the largest has at least this share of its area. Markings and pockets take some.
#define SKIN_MIN_AREA_RATIO 0.5
// The shares by which a part's volume and area may differ from those of a plain sheet. A flat part
// with more is a milled plate. A bent one is a sheet in any case, and may have studs or louvres.
#define FLAT_SHEET_LEEWAY 0.03
#define BENT_SHEET_LEEWAY 0.15
// A sheet is no thicker than this share of the part's width. A flat one is no thicker than this
// many millimetres either, a quarter of an inch, above which the trade speaks of plate.
#define SHEET_MAX_SHARE 0.2
#define FLAT_SHEET_MAX_THICKNESS 6.4
// A tube's wall is at most this share of its least size, and the length of a round one at least
// this multiple. Anything stouter is a bush or a ring.
#define TUBE_MAX_WALL 0.25
#define TUBE_MIN_LENGTH 2
// The share of an end's edges, by length, that lie round its bore at least. In a square tube whose
// wall is a sixth of its width it is 0.4, and in a profile with a small bore far less.
#define TUBE_MIN_BORE 0.38

// ---- Turned parts and profiles

// The share of a turned part's area that turns about its axis. Teeth and pockets take the rest.
#define TURNED_MIN_SHARE 0.55
// Nothing reaches past this multiple of its largest turned radius, which allows for a gear's teeth.
#define TURNED_MAX_REACH 1.12
// The largest convex round faces whose axes are tried. Each costs a pass over the part's points.
#define TURNED_AXES_TRIED 3
// A cone on the outline is a chamfer, and no taper, up to this share of its radius in width.
#define TURNED_CHAMFER_MAX_WIDTH 0.25
// A profile is at least this many times as long as it is wide. It only has to be that many times
// as long as its walls are thick, if they are on average at most this share of its width.
#define PROFILE_MIN_LENGTH 2.5
#define PROFILE_MAX_WALL 0.1
// Its walls run this share of its length, and with its ends they are this share of its area.
#define PROFILE_MIN_SHARE 0.9

// ---- Markings

// Millimetres that text is engraved or raised at most, and the same as a share of a glyph's size.
#define MARKING_MAX_DEPTH 2.05
#define GLYPH_MAX_RELIEF 0.5
// Faces that one glyph has at most, and the share of its host's area that any of them has.
#define GLYPH_MAX_FACES 400
#define GLYPH_MAX_SHARE 0.25
// The share by which the depths within one text may differ, as they do on a curved face.
#define GLYPH_SAME_DEPTH 0.1
// A glyph belongs to the text of a stroke within this many of that stroke's sizes, which reaches
// across a space, unless it is more than this many times as large.
#define GLYPH_MAX_SPACING 2
#define GLYPH_MAX_SIZE_RATIO 2
// Pairs of glyphs that are compared in one part, which bounds the time that it takes.
#define GLYPH_MAX_PAIRS 4000000
// A stroke winds if its perimeter is this many times its size. A straight one has little over 2,
// and an L has 2.8. It is thin if its mean width is at most this share of its size.
#define STROKE_MIN_PERIMETER 2.5
#define STROKE_MAX_WIDTH 0.22
// Faces that a stroke has at least, as the O of a plain font has; a round groove has fewer.
#define STROKE_MIN_FACES 5
// The share by which the areas or the sizes of two strokes differ, if they are different letters.
#define STROKE_SAME_SIZE 0.02

// ---- Threads

// Radians between the axis and the flank of a thread of 60 degrees, and the leeway that admits
// Whitworth's 55 and keeps out the 40 of a ribbed belt's pulley.
#define THREAD_FLANK (M_PI / 3)
#define THREAD_FLANK_LEEWAY 0.09
// A ring has at most two flanks, a root and a crest, with radii between them.
#define RING_MAX_FACES 8
// Rings that a thread has at least, and the share of the pitch that they are deep at least.
#define THREAD_MIN_RINGS 4
#define THREAD_MIN_DEPTH 0.25
// The share by which the pitch may vary along one thread.
#define THREAD_SAME_PITCH 0.03
// The share of the diameter that the pitch is at most, which admits a lead screw of four starts.
#define THREAD_MAX_PITCH 1.05
// Pitches that a helical thread is long at least.
#define THREAD_MIN_TURNS 1.5
// Radians that an edge winds at least to count as a helix, and the share of the pitch by which its
// points may miss one.
#define HELIX_MIN_TURN 1.2
#define HELIX_LEEWAY 0.05
// The round faces beside a spline whose axes are tried.
#define HELIX_AXES_TRIED 8
// Steps to a millimetre in which a helix's pitch is given, since splines only approximate it.
#define PITCH_STEPS 1e3

// ---- The stock

// A part is a block if it has faces on this many of its box's six sides, and they cover this share
// of the box's surface. Asking for more would lose heavily milled blocks, and asking for less would
// take brackets and frames for blocks.
#define BLOCK_MIN_SIDES 5
#define BLOCK_MIN_COVER 0.2

// ---- Grooves

// Radians that a groove runs round its axis. It need not close, since a keyway may cross it.
#define GROOVE_MIN_TURN (1.5 * M_PI)
// A wall that is more than this many times as tall as the other, and taller than the groove is
// wide, is a shoulder of the part.
#define GROOVE_MAX_WALL_RATIO 3
// A recess that is wider than this many of its diameters is a step of the shaft or the bore.
#define GROOVE_MAX_WIDTH 1.5
// Radians (80 degrees) from upright beyond which the flank of a V is a taper of the part.
#define GROOVE_MAX_LEAN 1.4
// Grooves that lie in each other's floors at most.
#define GROOVE_MAX_NESTING 16
// A face with more edges than this is a main face of the part, and is not searched edge by edge
// from each of the features on it. That keeps the time from growing with their square.
#define CONTOUR_MAX_EDGES 64
// A groove along a path is at least this many times as long as it is wide. This share of its edges
// have it as wide as its mean, to within this share.
#define PATH_MIN_SLENDERNESS 8
#define PATH_MIN_EVEN 0.75
#define PATH_SAME_WIDTH 0.1
// Edges that its floor has at most. Each of them is tried against all the others.
#define PATH_MAX_EDGES 256

// ---- Holes

// Radians that a bore wraps round its axis: a little more than the half turn at the end of a slot.
#define BORE_MIN_TURN (M_PI + 0.05)
// Radians (300 degrees) that it wraps at least if it runs on smoothly into other walls.
#define SLIT_BORE_MIN_TURN 5.23
// The chamfer on a hole's mouth is at most this share of its diameter wide, and bends away from its
// wall by less than this many degrees.
#define MOUTH_CHAMFER_MAX_WIDTH 0.5
#define MOUTH_CHAMFER_MAX_BEND 70
// The roof of a teardrop hole is flats that reach no farther from its axis than this many radii.
#define TEARDROP_MAX_REACH 1.6
// Pieces of one bore in two cheeks are two holes, if the gap is more than this share of their
// length.
#define CHEEKS_MIN_GAP 0.7
// Millimetres within which a diameter is a listed clearance, and the size of screw up to which any
// diameter in that range is one, as in printed parts.
#define SCREW_SAME_DIAMETER 0.051
#define SCREW_MAX_UNLISTED 6
// The seat of a screw's head is at least this many times as wide as its hole.
#define SCREW_MIN_HEAD 1.4
// The corner that a relief clears lies within this multiple of its radius from its axis.
#define RELIEF_MAX_OFFSET 1.05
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

// Radians that a full round turns at most, and that a fillet with one sharp side does.
#define FULL_ROUND_MAX_TURN (M_PI + 0.05)
#define HALF_FILLET_MAX_TURN 1.75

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
// Radians of opening up to which the walls on a face's outline stand round a boss: half a turn, as
// when one of its sides is flush with the part's.
#define EDGE_BOSS_MAX_OPENING (M_PI + 0.05)
// Faces that such a boss has at most.
#define EDGE_BOSS_MAX_FACES 48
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
// Radians of opening above which a round wall is too shallow for a slot, unless it is cut from a
// box.
#define ROUND_SLOT_MAX_OPENING (1.6 * M_PI)
// The cosine (about 32 degrees) within which the faces beside a V look the way that it opens.
#define NOTCH_RIM_MIN_COSINE 0.85
// Surfaces up to which a depression with a chamfered rim is taken to be convex: as many as a
// hexagonal pocket has.
#define FLARED_MAX_SURFACES 7

// The sine (15 degrees) by which a wall on a floor may lean and still be upright, and the sine by
// which the mesh of a wall along an axis may seem to lean.
#define UPRIGHT_MAX_SINE 0.26
#define WALL_MAX_ERROR 0.03
// Radians (a tenth of a degree) from which a lean is draft.
#define DRAFT_MIN_ANGLE 0.0017
// Radians (41 degrees) by which the flanks of a slot lean at most. At 45, its floor is a chamfer in
// a square corner.
#define CHANNEL_MAX_LEAN 0.72
// Faces that one side of a T-slot has at most, with its blends.
#define CHANNEL_MAX_SIDE_FACES 8

// ---- Floors

// The share of a floor's walls, by length, that are upright.
#define FLOOR_MIN_UPRIGHT 0.5
// The shares of its outline that have walls at least: in a pocket, a slot and a step.
#define POCKET_MIN_WALLED 0.65
#define SLOT_MIN_WALLED 0.15
#define STEP_MIN_WALLED 0.1
// The share of a floor's length that the walls of a step or a slot run along. A short wall on a
// long face is something that stands beside it.
#define WALL_MIN_RUN 0.5
// A floor that covers less than this share of the walls' outline is a sliver that another cut left.
#define FLOOR_MIN_COVER 0.05
// Radians by which the walls of a slot may close in on its exit (20 degrees), or open out (45).
#define SLOT_MAX_TAPER 0.35
#define SLOT_MAX_FLARE 0.79
// Radians of opening above which a step's wall runs straight through.
#define STEP_THROUGH_OPENING (1.75 * M_PI)
// The cosine (60 degrees) within which the two ends of an exit lie opposite each other.
#define JAMB_MIN_COSINE 0.5
// Exits up to which a floor is split into slots. Each is compared with all the others.
#define SPLIT_MAX_EXITS 64
// Points of a floor from which the way up is tried.
#define FLOOR_VIEWPOINTS 8
// Radians of opening up to which walls without a floor are a slot (a V of 80 degrees), and up to
// which they are a step (a corner of 140). A blunter corner is just the part's shape.
#define SLOT_MAX_OPENING (M_PI + 1.4)
#define NOTCH_MAX_OPENING (M_PI + 2.45)
// The width of a notch's mouth, as a share of the length of its walls. With less it is all but
// shut.
#define NOTCH_MIN_MOUTH 0.02
// The share of a blend's border that it has with its owner at least; one long side is about half.
#define OWNER_MIN_BORDER 0.3

// ---- Joining and splitting the pieces of depressions

// The nearest pieces that each is tried with. Pieces of one feature have few others between them,
// and more would only cost time.
#define JOIN_NEIGHBOURS 24
// Rounds in which the pieces of one region are tried at most, which bounds the time of joining.
#define JOIN_MAX_ROUNDS 24
// Surfaces that each half of a two-sided step has at most: the floor and two walls.
#define TWO_SIDED_MAX_SURFACES 3
// Faces up to which a piece is read again without each of its bevels in turn, and up to which it is
// tried for a split at each of its faces. Both cost at least one reading for each face.
#define BEVEL_TRIAL_MAX_FACES 12
#define SPLIT_MAX_FACES 12

// ---- Patterns

// The share of the pitch by which a feature may miss its place in a pattern.
#define PATTERN_LEEWAY 0.01
// What an empty place costs a layout, where a full one counts 1.
#define PATTERN_GAP_COST 0.5
// The nearest neighbours with which a place proposes layouts; a grid has eight round each place.
#define PATTERN_NEIGHBOURS 8
// Up to this many places, all propose before the best layout is taken. With more, one at a time.
#define PATTERN_ALL_SEEDS 48
// Places that a circle has at most.
#define CIRCLE_MAX_PLACES 1000
// Times that a place is tried against a layout in one part, which bounds the time of the search.
#define PATTERN_MAX_STEPS 4000000

// ---- Features that meet

// Steps after which two hulls with no plane found between them are taken to meet.
#define HULL_MAX_STEPS 400
// Pairs of hulls that are tested in one part, which bounds the time that the test takes.
#define HULL_MAX_PAIRS 200000
