// The tolerances and thresholds by which parts are aligned and compared. Most are shares of a face
// or of a part, so that they serve for a watch screw as for a gearbox. A part's size, in all of
// them, is the square root of its area.
#pragma once

// mm². The least that a part's area counts as, so that it can be divided by.
#define LEAST_AREA 1e-30

// When two faces are the same.

// The share by which their areas, and their perimeters, may differ. Exporters approximate curves
// differently, which moves areas by about a tenth of this.
#define SAME_MEASURE 2e-3

// The share of the part's size by which their centres may lie apart. More would forgive coarser
// exporters, and would take a hole that was moved a little for the same hole.
#define SAME_POSITION 2e-4

// mm. It is added to that margin, so that even a part without area has one.
#define LEAST_POSITION_MARGIN 1e-9

// When two parts are copies.

// The share by which their sizes may differ before one counts as scaled. Less would take the
// noise of exporters for a change of scale, and more would miss a small one.
#define SAME_SIZE 2e-4

// One face in this many may differ, if only because its border was drawn elsewhere.
#define FACES_FOR_EACH_MOVED_BORDER 20

// The least weight, from 0 to 1, of such a face with its counterpart: they agree to about 1%.
#define MOVED_BORDER_LEAST_WEIGHT 0.99

// The share by which the summed area of those faces may differ. It is tighter than SAME_MEASURE,
// because what one of them gains, its neighbour loses.
#define MOVED_BORDER_SAME_AREA 5e-4

// In a fingerprint.

// How many times wider than those above the margins of profiles are, for the sake of rounding.
#define PROFILE_LEEWAY 1.25

// Two faces may differ by a share of their measure plus a fixed margin. With these added, that is a
// share alone, and so a fixed margin of their logarithms.
#define PROFILE_AREA_OFFSET (SAME_POSITION * SAME_POSITION / SAME_MEASURE)
#define PROFILE_PERIMETER_OFFSET (SAME_POSITION / SAME_MEASURE)

// The steps to which a form rounds positions, as a share of the part's size, and the logarithms of
// measures. Each is a quarter of its margin. Finer ones would give more copies different forms.
#define FORM_POSITION_STEP (SAME_POSITION / 4)
#define FORM_MEASURE_STEP (SAME_MEASURE / 4)

// It is added to a measure of the part at unit size, so that even 0 has a logarithm.
#define FORM_LEAST_MEASURE 1e-8

// With fewer faces, the centres lie in a plane and can't pin a free-form one down.
#define FORM_FEWEST_FREE_FORM_FACES 4

// When a mesh is an export of another part.

// The share of the margins in exports.h that parts without free-form faces get.
#define EXPORT_LEAST_LEEWAY 0.15

// From this share of free-form area on, the sides of their boxes agree within a share of the
// longest.
#define EXPORT_MOSTLY_FREE_FORM 0.9
#define EXPORT_SIZE_MARGIN 0.02

// The share by which two faces on one surface may differ in area with no further cause.
#define EXPORT_SAME_AREA 0.01

// Radians by which a hole or a pin falls short of a whole turn at most.
#define EXPORT_WIDEST_GAP 2.5

// Degrees from flat within which a mesh may hide an edge. Its own facets meet at up to 41°.
#define EXPORT_GENTLE_ANGLE 42

// The least ratio of the areas of a face and of what stands in its place.
#define EXPORT_CHANGED_AREA_RATIO 0.5

// Radians by which a cylinder has to turn, to be taken for a fillet or the like.
#define EXPORT_LEAST_ARC 0.7

// The share of a face's area that a strip of it has at most.
#define EXPORT_STRIP_SHARE 0.25

// The share by which the sizes of two meshes may differ before one counts as scaled. Their areas
// are less exact than those of solids.
#define SAME_SIZE_OF_MESHES 1e-3

// The share of the part's area up to which a face is a sliver, which a mesh may lack or add.
#define EXPORT_SLIVER_SHARE 1e-4

// When a face is a changed version of another.

// Its centre may have moved by its own size, and by this share of the part's size. Without the
// latter, a tiny face that moved a little would be listed as removed and added.
#define CHANGED_FACE_EXTRA_REACH 0.02

// The share of its weight that it loses by moving all that way.
#define CHANGED_FACE_MOVE_PENALTY 0.5

// The factor on its weight where the type of its surface has changed.
#define CHANGED_FACE_TYPE_FACTOR 0.5

// Its weight stays below 1, which is kept for faces that are the same.
#define CHANGED_FACE_MOST_WEIGHT 0.999

// Below this weight two faces are unrelated. A lower limit follows larger edits, and pairs more
// faces that only happen to lie near each other.
#define CHANGED_FACE_LEAST_WEIGHT 0.15

// It points within 45° of the way that the other does.
#define CHANGED_FACE_LEAST_COSINE 0.7

// When one revision is laid on another by its surfaces.

// Two directions are the same within about a quarter of a degree, which is below any draft.
#define SAME_DIRECTION_COSINE 0.99999

// The cosines of two angles between faces are the same within this.
#define SAME_SLANT 0.005

// The sine of the angle from which a second face fixes the turn about the first accurately.
#define ASKEW_SINE 0.3

// A large face is looked for among those with at least this share of its area, or the inverse.
#define REVISED_FACE_LEAST_AREA_RATIO 0.3

// What is left of a face's say about a pose if it does not stay on its plane or axis.
#define MOVED_SURFACE_FACTOR 0.6

// A pose has to be this many times as good to replace one that was found before it. Those of a
// symmetrical part differ only by noise.
#define CLEARLY_BETTER_POSE 1.001

// The greatest share of a part that another can have without being a copy of it.
#define MOST_SHARE_OF_ANOTHER_PART 0.999999

// When a difference is reported to the user.

// The share by which a dimension has to differ, and the millimetres beyond that. Less is the noise
// of exporters, and of measuring on a mesh.
#define REPORTED_DIMENSION_CHANGE 1e-4
#define LEAST_DIMENSION_CHANGE 2e-3

// The share by which a changed face's area or perimeter has to differ. Less would report the noise
// of exporters.
#define REPORTED_MEASURE_CHANGE 1e-3

// The share by which a roughness or a tolerance has to differ. People type these in, so only the
// rounding of a change of units is forgiven.
#define REPORTED_PROCESS_CHANGE 1e-6

// How a surface is measured for its descriptor. Lengths are over its root mean square radius.

// mm². A triangle whose area is outside this range is degenerate, and is left out.
#define LEAST_TRIANGLE_AREA 1e-24
#define MOST_TRIANGLE_AREA 1e30

// The least spread in any direction, as a share of the greatest. So whitening stretches a sheet by
// at most 1,000, and leaves a flat surface flat.
#define FLATTEST_SPREAD 1e-6

// The next three keep noise from choosing between the equal sides and the right angles that CAD
// meshes are full of, so none is a round number. They are the factor by which a side is shorter
// than another; the cosine from which a triangle stands the other way up; and how far into its own
// step along the surface a point lies, from the end.
#define CLEARLY_SHORTER_SIDE 1.0013
#define TURNED_TRIANGLE_COSINE (-0.013)
#define FIRST_POINT_OFFSET 0.4937

// The cosine from which two triangles have one normal. They are then within 0.0001 radians.
#define SAME_TRIANGLE_NORMAL (1 - 5e-9)

// Keeps a squared length that is divided by from being zero.
#define LEAST_SQUARED_LENGTH 1e-12

// A squared height. A face that is nearer than its root to the centroid's plane looks up as much as
// down, since noise would decide which side of that plane it is on.
#define LEVEL_WITH_CENTROID 1e-6

// The range of walls. The thinnest is a foil, and the thickest is from end to end of a bar.
#define THINNEST_WALL 1e-3
#define THICKEST_WALL 4

// The doublings of the mean wall that the bins of walls reach each way, and those that the bins of
// clearances reach from and to.
#define WALL_OCTAVES 3
#define LEAST_CLEARANCE_OCTAVES (-1.5)
#define MOST_CLEARANCE_OCTAVES 4

// An axis whose misfit is greater than the best one's by this has 1/e of its weight. With less,
// rounding the edges of a bar would swing its axis round.
#define TIED_MISFIT 0.02

// The weight below which an axis changes no bin.
#define NEGLIGIBLE_AXIS_WEIGHT 1e-4

// The misfit of a cylinder of about 20 facets. One that is well below it is as good as none.
#define FACETED_MISFIT 0.008

// The skewness of the heights from which one end is clearly the longer.
#define CLEAR_SKEWNESS 0.03

// Where the last ring and the last slice lie, in root mean squares of the radii and of the heights;
// and the first and the last shell. Little of any part lies beyond them.
#define OUTERMOST_RING 1.7
#define FARTHEST_SLICE 1.9
#define INNERMOST_SHELL 0.25
#define OUTERMOST_SHELL 1.7

// Degrees within which two faces meet at a right angle. It is below the usual drafts.
#define SQUARE_MARGIN 0.37

// Degrees in one step of the other angles, and the share of a step by which they are shifted, so
// that no whole or half degree lies near the end of one.
#define ANGLE_STEP 4
#define ANGLE_STEP_SHIFT 0.56

// The share of a part's mean wall up to which a blend is small. That mean is a third of a cube's
// side, so any blend of up to a tenth of the real wall is within it.
#define SMALL_BLEND_SHARE 0.33

// How a shape's own frame is chosen.

// By how much two axes' misfits have to differ for the shape to tell them apart.
#define DISTINCT_MISFITS 0.003

// The amplitude from which the flat faces about the axis say how the shape is turned. It is the
// share of the area that they would have, if they all had one direction.
#define TELLING_AMPLITUDE 0.02

// The factor by which a higher order has to be stronger than a lower one, to be taken for it.
#define CLEARLY_STRONGER_ORDER 1.07
