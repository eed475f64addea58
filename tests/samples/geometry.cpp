// Parts that only their geometry tells apart: mounts, hands and revisions.
#include "modelling.hpp"

#include <gp_Ax2.hxx>

namespace
{

using Places = std::vector<std::pair<double, double>>;

// Its top is z = 0, and its middle is the origin.
Shape plate(double side, double thickness)
{
    return box(side, side, thickness, {-side / 2, -side / 2, -thickness});
}

Shape with_holes(Shape part, double diameter, const Places &places, double depth = 100)
{
    for (const auto &[x, y] : places)
        part = part - rod(diameter, depth, {x, y, 0}, -gp::DZ());
    return part;
}

Places square(double pitch)
{
    const double half = pitch / 2;
    return {{-half, -half}, {half, -half}, {half, half}, {-half, half}};
}

// A slotted hole whose middle is there, and which runs along that direction.
Shape slot(double width, double travel, const gp_Pnt &middle, double direction)
{
    gp_Trsf turn;
    turn.SetRotation(gp::OZ(), direction);
    gp_Trsf move;
    move.SetTranslation({}, middle);
    const Shape shape = box(travel, width, 100, {-travel / 2, -width / 2, -100}) +
                        rod(width, 100, {-travel / 2, 0, 0}, -gp::DZ()) +
                        rod(width, 100, {travel / 2, 0, 0}, -gp::DZ());
    return transformed(shape, move * turn);
}

// The slots run side by side, to tension a belt, or outwards, to take motors of several sizes.
Shape with_slots(Shape part, double pitch, bool outwards)
{
    for (const auto &[x, y] : square(pitch))
        part = part - slot(5.5, 9, {x, y, 0}, outwards ? atan2(y, x) : 0);
    return part;
}

// A NEMA 23 motor has four M5 screws on a square of 47.14.
Named mounts()
{
    const double pitch = 47.14;
    const Places screws = square(pitch);
    Shape pinned = plate(70, 6);
    for (const auto &[x, y] : screws)
        pinned = pinned + rod(5, 8, {x, y, 0});
    return {
        {"mounts/mount", with_holes(plate(70, 6), 5.5, screws)},
        {"mounts/thick", with_holes(rod(110, 20, {}, -gp::DZ()), 5.5, screws)},
        {"mounts/slotted", with_slots(plate(80, 4), pitch, false)},
        {"mounts/slotted_outwards", with_slots(plate(80, 4), pitch - 2, true)},
        {"mounts/tapped", with_holes(plate(57, 40), 4.2, screws, 10)},
        {"mounts/counterbored",
         with_holes(with_holes(plate(70, 12), 5.3, screws), 10, screws, 5.4)},
        {"mounts/pinned", pinned},
        {"mounts/wrong_pitch", with_holes(plate(70, 6), 5.5, square(40))},
        {"mounts/wrong_row", with_holes(plate(70, 6), 5.5, {{-24, 0}, {-8, 0}, {8, 0}, {24, 0}})},
        {"mounts/wrong_screw", with_holes(plate(70, 6), 9, screws)},
        {"mounts/wrong_twice_the_size", with_holes(plate(140, 12), 11, square(2 * pitch))},
    };
}

// A pocket with a hole beside one of its corners has a hand.
Named hands()
{
    const Shape right = with_holes(plate(70, 14) - box(30, 16, 5, {-20, -8, -5}), 5, {{18, 14}});
    gp_Trsf mirror;
    mirror.SetMirror(gp_Ax2({}, gp::DX()));
    return {{"hands/right", right},
            {"hands/left", transformed(right, mirror)},
            {"hands/right_turned", transformed(right, pose(4))}};
}

struct Bracket {
    double length = 64;
    double counterbore_depth = 5.4;
    double first_hole_x = 24;
};

// The two outer holes keep their distance from the far end, as they do when a bracket is stretched.
Shape bracket(const Bracket &sizes)
{
    const Shape angle = box(sizes.length, 44, 9, {0, 0, -9}) + box(7, 44, 30);
    const double far = sizes.length - 9;
    const Shape drilled =
        with_holes(angle, 5.5, {{sizes.first_hole_x, 10}, {24, 34}, {far, 10}, {far, 34}});
    return with_holes(drilled, 10, {{24, 34}}, sizes.counterbore_depth) -
           rod(12, 7, {0, 22, 16}, gp::DX());
}

Named revisions()
{
    Bracket longer;
    longer.length = 75;
    Bracket deeper;
    deeper.counterbore_depth = 5.45;
    Bracket moved;
    moved.first_hole_x = 24.3;
    return {{"revisions/first", bracket({})},
            {"revisions/longer", bracket(longer)},
            {"revisions/longer_turned", transformed(bracket(longer), pose(2))},
            {"revisions/deeper", bracket(deeper)},
            {"revisions/moved", bracket(moved)},
            {"revisions/drilled", with_holes(bracket({}), 3, {{40, 22}})}};
}

Named pockets()
{
    const Shape sharp = plate(70, 16) - box(36, 20, 7, {-18, -10, -7});
    const EdgeTest on_top = [](const gp_Pnt &middle) { return fabs(middle.Z()) < 1e-6; };
    return {{"pockets/sharp", sharp},
            {"pockets/deburred", chamfered(sharp, 0.4, on_top)},
            {"pockets/larger", plate(70, 16) - box(48, 30, 11, {-24, -15, -11})}};
}

// Faces that give the matcher little to hold: no direction, no edge, or almost no size.
Named odd_faces()
{
    const Shape block = plate(30, 10);
    return {{"odd/ring", ring(30, 8, 0)},
            {"odd/spike", cone(10, 0, 200, {})},
            {"odd/sliver", block - box(10, 10, 1e-3, {-5, -5, -1e-3})},
            {"odd/pinhole", with_holes(block, 0.01, {{0, 0}})}};
}

} // namespace

void write_geometry(const std::string &folder)
{
    for (const Named &parts : {mounts(), hands(), revisions(), pockets(), odd_faces()})
        write_all(parts, folder);
}
