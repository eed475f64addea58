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

// A face that is left over may fit a primitive as a whole within this multiple of it, since the
// points on an edge that a CAD system had to approximate miss their surfaces.
#define LOOSE_TOLERANCES 20

// How many times its typical miss a region may come to have by taking in facets on trial.
#define MOST_WORSENING 8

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

// How many times as far from a surface as its own facets one has to lie, to be a flat on it. On a
// cylinder it is then 1.5 times as wide as they are.
#define FLAT_SAG_RATIO 2.25

// The share of a region's area that may be such flats, however many they are.
#define MOST_FLAT_SHARE 0.15

// A facet continues a surface if their normals differ by no more than this share of its bend.
#define TANGENT_SHARE 0.02

// The plane that a fillet runs into has at least this many times the area of one of its facets.
#define LEAST_SUPPORT_RATIO 1.5

// How many times as far as its own points the facets beyond a true face miss its surface, and the
// share of its border along which they may miss it by less.
#define ABRUPT_RATIO 25
#define MOST_GRADUAL_BORDER 0.2

// The length of the mean of a cylinder's normals, below which it is round for sure. It is that of
// 150°.
#define WRAPPING_FLATNESS 0.74

// Pieces of free-form faces.

// The share by which the radii of two slices of a fillet differ at most, and the ratio of their
// areas.
#define SLICE_RADIUS_SHARE 0.03
#define SLICE_AREA_RATIO 5

// The area of a short slice at most, over the square of its radius.
#define LARGEST_SHORT_SLICE 1.5

// Radians by which a region has to turn, for that alone to show that it is round.
#define LEAST_FIRM_TURN 1.0

// The ratio within which steps are equal but for rounding.
#define EQUAL_STEP_RATIO 1.002

// A mesh bends on past a region's border as before, if it bends by no more than so many of its
// steps.
#define RUNNING_STEP_RATIO 2

// The share of its border along which it may do so, for a region that turns far and for another.
#define MOST_RUNNING_BORDER 0.5
#define MOST_RUNNING_BORDER_IF_SLIGHT 0.15

// The share of the tolerance within which points typically lie on a surface that they were taken
// from.
#define EXACT_TOLERANCE_SHARE 0.2

// Planes.

// Radians between two leftover facets from which they are taken for different planes.
#define LEAST_BEND_OF_PLANES 0.5

// The same for a lone triangle and any neighbour.
#define LEAST_BEND_OF_A_TRIANGLE 0.15

// How many times the area of a smooth neighbour a facet needs, to be of another face than that.
#define PLANE_AREA_RATIO 5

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

// The share of a chord's length that the next one needs, to tell how the curve bends there.
#define LEAST_TELLING_STEP 0.4

// How far a curve may bulge from the middle of its chord, as a share of that. It is an arc of 90°.
#define GREATEST_BULGE 0.21

// Radians between a free-form face's triangle and the next face, up to which their edge is smooth.
#define FREE_FORM_TANGENT_ANGLE 0.3

// The share of a free-form face's bending that must be left when its two ways have cancelled, for
// it to be convex or concave.
#define ONE_WAY_SHARE 0.5

// Scans.

// A mesh is taken for a scan if less than this share of its area is in analytic faces; or where it
// has many faces, if less than the second is in those of more than a few triangles.
#define LEAST_ANALYTIC_SHARE 0.002
#define LEAST_SURE_SHARE 0.05
