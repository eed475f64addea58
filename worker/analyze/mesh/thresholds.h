// The thresholds by which a mesh is mended and its faces are recovered. A part's size is the
// diagonal of its box. The tolerance is how far a point may miss the surface that it was taken
// from.
#pragma once

// Mending.

// The share of the part's size that the precision of its coordinates is at worst taken to be.
#define COARSEST_PRECISION 1e-4

// The share of the part's size across which open edges are welded. More would close real slits.
#define WIDEST_CRACK 2e-5

// The share of the triangles that have to have a back, for the file to be written double-sided.
#define DOUBLE_SIDED_SHARE 0.95

// Radians within which two triangles at one edge lie against each other.
#define TOUCHING_ANGLE 1e-3

// The tolerance.

// It is this multiple of the precision. A point is off by up to 0.87 of that, and a fit adds some.
#define TOLERANCE_PER_PRECISION 1.5

// It is at least this share of the part's size, for files that were moved or converted after they
// had been rounded. More lets primitives fit more of a free-form face.
#define LEAST_TOLERANCE 2e-6

// Multiples of it: within which a facet is worth a new fit; within which two regions are of one
// surface; and within which a leftover facet goes to the curved face beside it.
#define TRIAL_TOLERANCES 5
#define MERGE_TOLERANCES 3
#define STRAY_TOLERANCES 20

// A leftover facet of several triangles may be a small plane. It goes to the curved face only if it
// also misses that by less than this share of its own size.
#define STRAY_WIDTH_SHARE 0.005

// Curved faces.

// Radians between two facets of one curved face at most. It is 41°, so that a circle may have as
// few as nine sides, and an octagon and a chamfer of 45° stay what they are.
#define SHARPEST_SMOOTH_BEND 0.72

// Radians between a facet and its surface at most. It keeps the end of a pin off its cylinder.
#define STEEPEST_LEAN 0.72

// The multiple of the part's size beyond which a radius is only the noise on something flat.
#define LARGEST_RADIUS 100

// Radians by which a cone differs at least from a cylinder and from a plane: a tenth of a degree.
#define LEAST_CONE_ANGLE 1.7e-3

// The radius of a torus's ring, as a share of its tube's, below which it is a sphere.
#define LEAST_RING_SHARE 1e-3

// The ratio of the widest step of an arc to its narrowest, up to which they are even.
#define EVEN_STEP_RATIO 1.25

// How many times as wide as the steps of a cylinder a facet has to be, to be a flat on it.
#define FLAT_STEP_RATIO 1.8

// A facet continues a surface if their normals differ by no more than this share of its bend.
#define TANGENT_SHARE 0.02

// How many times as far as its own points the facets beyond a true face miss its surface, and the
// share of its border along which they may miss it by less.
#define ABRUPT_RATIO 25
#define MOST_GRADUAL_BORDER 0.2

// Planes.

// Radians between two leftover facets from which they are taken for different planes.
#define LEAST_BEND_OF_PLANES 0.5

// How many times the area of its smooth neighbours a facet needs, to be a plane; and how many if it
// has a lot of triangles.
#define PLANE_AREA_RATIO 5
#define SURE_PLANE_AREA_RATIO 0.2

// Lining up.

// Radians, and multiples of the tolerance, within which a direction or an axis is tried for
// another.
#define NEAR_DIRECTION 0.01
#define NEAR_AXIS_TOLERANCES 200

// The share of the tolerance by which lining up may raise a region's typical miss.
#define LINE_UP_TOLERANCE_SHARE 0.3

// The millimetres and the radians, a quarter of a degree, that designers' sizes are multiples of.
#define ROUND_RADIUS 0.005
#define ROUND_ANGLE (M_PI / 720)

// Edges.

// Radians by which the border of two faces may turn at a point, and still be one edge.
#define SHARPEST_TURN_OF_AN_EDGE 0.9

// The sine of the angle between two surfaces from which their intersection is well defined.
#define LEAST_CROSSING_SINE 0.2

// How far a curve may bulge from the middle of its chord, as a share of that. It is an arc of 90°.
#define GREATEST_BULGE 0.21

// Radians between a free-form face's triangle and the next face, up to which their edge is smooth.
#define FREE_FORM_TANGENT_ANGLE 0.3

// The share of a free-form face's bending that must be left when its two ways have cancelled, for
// it to be convex or concave.
#define ONE_WAY_SHARE 0.5

// Scans.

// A mesh is taken for a scan if less than this share of its area is in faces that are analytic and
// have more than a few triangles.
#define LEAST_RECOVERED_SHARE 0.05
