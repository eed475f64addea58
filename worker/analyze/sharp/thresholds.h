// The thresholds by which the sharp graph and the faces' extents are found.
#pragma once

// Radians by which the surface may turn across a blend. One that turns further is the round end of
// something, and the edge that it would stand for lies far away.
static const double WIDEST_BLEND_TURN = 2.4;

// Radians by which the two supports of a blend differ at least. With less, their edge could lie
// almost anywhere.
static const double NARROWEST_BLEND_TURN = 0.15;

// Radians by which a chamfer leans against each of its supports at least. A face that leans less is
// a taper or has draft.
static const double LEAST_CHAMFER_LEAN = 0.2;

// How much a chamfer may take off a support, as a share of what is left of that. The sides of an
// octagonal bar take 0.7, and are no chamfers. This and the next are no round numbers, since
// designers choose those, and noise would then decide.
static const double LARGEST_CHAMFER_SHARE = 0.53;

// How much a fillet may take off its wider support, as a multiple of what is left of that. A cutter
// can leave little of a small pocket's walls, but a still larger arc is the shape itself.
static const double LARGEST_FILLET_MULTIPLE = 4.3;

// A face with more edges than this is not tried as a blend, since that takes each pair of them.
enum { MOST_EDGES_OF_A_BLEND = 48 };

// Millimetres within which an edge reaches the end of an extent, or keeps its distance from an
// axis. It allows for splines that stand for plain curves.
static const double END_MARGIN = 0.01;

// The share by which two lengths may differ and still tie, when the frame of a plane is chosen.
static const double TIE_SHARE = 1e-4;

// Radians within which straight edges run one way. It allows for short edges, whose directions are
// uncertain, and is well below any draft.
static const double SAME_EDGE_DIRECTION = 2e-3;

// So many tied frames of a plane are tried. More than that tie only by symmetry, as on a gear.
enum { MOST_TIED_FRAMES = 12 };

// A curved outline has a long direction if it is this many times as long as it is wide.
static const double LEAST_ELONGATION = 1.05;

// Radians by which the end of a slot may differ from a half turn. The ends of a curved slot, or of
// one that tapers a little, are within it.
static const double SLOT_END_MARGIN = 0.35;

// The sine of the angle by which the triangles of an extruded surface may lean, on average. A mesh
// whose upper and lower points don't line up leans a little.
static const double EXTRUSION_LEAN = 0.03;

// The length of the mean of a free-form face's unit normals, from which it faces one way. That of a
// half cylinder is 0.64, and that of a closed surface is 0.
static const double LEAST_FLATNESS = 0.2;
