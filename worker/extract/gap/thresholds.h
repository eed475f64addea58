// The tolerances by which a gap in a solid is closed.
#pragma once

#include "worker/analyze/thresholds.h"

// ---- Tracks

// Millimetres to which a point is brought onto a surface, and the most steps that this may take.
#define ON_SURFACE 1e-9
#define SETTLING_STEPS 30
// The sine (about a degree) of the least angle at which two surfaces cross, or a track a surface.
// Where they all but touch, rounding decides where they meet.
#define CROSSING_MIN_SINE TANGENT_ANGLE
// Radians that a traced track turns between two of its points. A cubic spline through them then
// misses it by less than a millionth of its radius.
#define TRACE_TURN 0.04
// A traced track's first step, and its shortest one, as shares of its reach.
#define TRACE_FIRST_STEP 1e-3
#define TRACE_LEAST_STEP 1e-7
// Points that a traced track has at most, which is over ten turns.
#define TRACE_MAX_POINTS 2000
// Millimetres within which a track has to follow a line or a circle to be one.
#define TRACK_FIT 1e-5
// A track is searched for a surface in this many steps. They grow with their square, since most
// edges have only a little way to go.
#define CROSSING_STEPS 48

// ---- Closing

// Millimetres within which two corners are one, or a corner lies on a track. Real files place their
// vertices no better.
#define SAME_CORNER (2 * FIT_MARGIN)
// An edge grows by at most this many times the size of the gap. It admits the fillet on a wedge of
// 30 degrees, and keeps a full round from closing in a far point.
#define REACH_PER_GAP_SIZE 2.5
// Loose edges that one gap has at most. The time grows with their cube.
#define GAP_MAX_LOOSE_EDGES 256
// Times that a loose edge may run into a side, for each that the gap had at first. A plain gap
// needs at most one, so more show that it is growing and not closing.
#define STOPS_PER_LOOSE_EDGE 2
// The share of a side's length at which it shows the way that it leaves a corner.
#define LEAVING_SHARE 0.2
