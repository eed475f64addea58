// The tolerances by which geometry is read and measured. Those that the analysis uses too, such as
// FIT_MARGIN, are in worker/analyze. How densely a file samples a face or an edge is set at its
// top.
#pragma once

// Reading

// Millimetres across which loose faces are sewn together. More would close the shells of coarser
// exports, but also real gaps.
constexpr double SEWING_GAP = 0.01;

// The share by which a closed shell's volume may differ from a solid's, for it to be that solid's
// own surface once more. It allows for a copy that is written as splines.
constexpr double SKIN_VOLUME_SHARE = 1e-3;

// The share by which a FreeCAD link may scale a part, for that to be rounding and the same part.
constexpr double SCALE_ROUNDING = 1e-6;

// Faces and edges

// Curvature, per millimetre, below which a surface counts as flat: a radius of a kilometre.
constexpr double FLAT_CURVATURE = 1e-6;

// The length of the cross product of a surface's two derivatives below which it has no normal, as
// at the apex of a cone. Square millimetres per unit of each parameter.
constexpr double MIN_NORMAL_LENGTH = 1e-12;

// The length below which OCCT takes a derivative for zero when it computes curvatures. Millimetres
// per unit of the parameter.
constexpr double DERIVATIVE_RESOLUTION = 1e-9;

// The relative errors that are asked of the adaptive integration of areas and of lengths. They are
// far below the differences by which parts are told apart; smaller ones would only cost time.
constexpr double AREA_ERROR = 1e-6;
constexpr double LENGTH_ERROR = AREA_ERROR / 10;

// The turns that arcs must add up to for a circle. It is just under 1, since their lengths are
// measured or fitted.
constexpr double WHOLE_TURN = 0.9999;

// The share by which two splines' curvatures may differ across an edge, for them to be pieces of
// one surface. More would also join a blend to the curved faces that it runs into.
constexpr double SAME_CURVATURE = 0.1;

// The mesh

// How far a triangle may lie from its face, as a share of the square root of the part's area, so
// that a part gets the same mesh at any scale. Less gives more triangles for all later steps.
constexpr double MESH_DEFLECTION_SHARE = 1.5e-3;

// Millimetres. A part with next to no area still needs a deflection that the mesher can work to.
constexpr double MIN_MESH_DEFLECTION = 1e-5;

// Radians by which the mesh may turn from one segment to the next. It keeps small holes round.
constexpr double MESH_ANGLE = 0.6;

// The bounding box

// How near a curved face's mesh must come to a side of the box, as a share of the face's own
// extent, for the face to be measured exactly. More would measure more faces that can't reach that
// side.
constexpr double NEAR_SIDE_SHARE = 0.03;
