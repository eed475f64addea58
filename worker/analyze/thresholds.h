// The tolerances by which analysis compares surfaces and fits them to splines. Those that only
// recognition or the history needs are in their own folders.
#pragma once

// Comparing geometry.

// Millimetres within which two places or lengths are the same. It allows for the digits that a file
// rounds away, and is far below anything that is machined.
#define SAME_PLACE 1e-4

// Radians within which two directions are the same, or at right angles.
#define SAME_DIRECTION 2e-4

// Radians between the normals of two faces, up to which their edge is smooth. It is about a degree.
// More would hide a slight draft, and less would make the edges of approximated fillets sharp.
#define TANGENT_ANGLE 0.02

// Radians within which the axes of two surfaces are parallel. It is stricter than SAME_DIRECTION,
// since an error in the axis grows along the length of a face.
#define SAME_SURFACE_AXIS (SAME_DIRECTION / 10)

// The origin of a surface, such as a cone's apex, may lie far from its face, where a small error in
// direction moves it further. So origins may differ by this many times the margin for lengths.
#define SURFACE_ORIGIN_LENIENCY 10

// Millimetres. A fitted surface's slack is taken to act over this length, to turn it into an angle.
#define SLACK_LEVER_ARM 2

// A positive floor for a length or an area that is divided by, so that zero gives no NaN.
#define LEAST_DIVISOR 1e-30

// Fitting analytic surfaces and curves to splines.

// Millimetres by which a spline may miss the analytic form that it stands for. More would take
// gently curved freeform faces for analytic ones, and less would miss coarse approximations.
#define FIT_MARGIN 2e-3

// Radians by which the spline's normals may miss those of the form.
#define FIT_NORMAL_MARGIN 0.01

// Millimetres. A fitted radius beyond this comes from the noise on something flat or straight.
#define FIT_LARGEST_RADIUS 1e5

// A fitted surface's slack, as a multiple of the most that it misses a sample by. Its radius and
// axis can be further off than its points are, above all where a face covers little of it.
#define FIT_SLACK_PER_MISS 4

// The share of its chord by which a line may bend. Without it, any edge that is short enough to lie
// within FIT_MARGIN of its chord would be a line.
#define FIT_LINE_BEND 1e-3

// Loops and surface groups.

// Millimetres by which two surfaces' distances from one point may differ, for the surfaces still to
// be compared in full. It has to cover the slack of two fitted ones; more only costs time.
#define SURFACE_GROUP_WINDOW (20 * FIT_MARGIN)

// A loop is a hole only if its face's normals along it point against its winding by more than this
// cosine, on average. That is within 60 degrees.
#define INNER_LOOP_COSINE 0.5
