// Parts with sharp edges, each beside itself with all of those edges rounded, and with all of them
// chamfered. KIND-N/ holds sharp.step, rounded.step and chamfered.step.
#include "dice.hpp"
#include "modelling.hpp"

#include <BRepCheck_Analyzer.hxx>
#include <ShapeUpgrade_UnifySameDomain.hxx>

#include <stdexcept>

namespace
{

enum { PARTS_OF_EACH_KIND = 5 };

// One part of each kind. No wall of any is thinner than `wall`.
Named sharp_parts(double wall, Dice &dice)
{
    const double length = wall * dice.between(9, 16), width = wall * dice.between(6, 9),
                 height = wall * dice.between(3, 6), bore = wall * dice.between(1, 2);
    const Shape plate = box(length, width, wall);
    const Shape holes = rod(bore, height, {length * 0.3, width / 2, 0}) +
                        rod(bore, height, {length * 0.75, width / 2, 0});
    const Shape hollow = box(length - 2 * wall, width - 2 * wall, height, {wall, wall, wall});
    return {
        {"bar", box(length, wall * dice.between(1, 3), wall)},
        {"plate", plate - holes},
        {"angle", plate + box(wall, width, height) - holes},
        {"channel",
         box(length, width, height) - box(length, width - 2 * wall, height, {0, wall, wall})},
        {"tray", box(length, width, height) - hollow},
        {"washer", rod(width, wall) - rod(2 * bore, wall)},
        {"tube", rod(width, length) - rod(width - 2 * wall, length)},
        {"hub", rod(length, wall) + rod(bore + 3 * wall, height) - rod(bore, height)},
        {"nut", prism(6, (bore + 2 * wall) / cos(M_PI / 6), 2 * wall, {}) - rod(bore, height)},
        {"shaft", rod(wall, length) + rod(wall * dice.between(1.5, 2.5), height)},
    };
}

// A Boolean leaves the sides of its two operands as separate faces, whose seam can't be blended.
Shape unified(const Shape &shape)
{
    ShapeUpgrade_UnifySameDomain unifier(shape);
    unifier.Build();
    return unifier.Shape();
}

Shape checked(const Shape &shape, const std::string &name)
{
    if (!BRepCheck_Analyzer(shape).IsValid())
        throw std::runtime_error("the blends of " + name + " are not valid");
    return shape;
}

void write_some(const std::string &folder, int parts_of_each_kind)
{
    const EdgeTest every_edge = [](const gp_Pnt &) { return true; };
    Dice dice;
    for (int number = 0; number < parts_of_each_kind; number++) {
        // The first three have the largest blends, of a tenth of the wall.
        const double wall = dice.between(2, 10);
        const double size = wall * (number < 3 ? 0.1 : dice.between(0.03, 0.1));
        for (const auto &[kind, modelled] : sharp_parts(wall, dice)) {
            const std::string name = kind + "-" + std::to_string(number);
            const Shape sharp = unified(modelled);
            const Shape round = checked(filleted(sharp, size, every_edge), name);
            const Shape bevelled = checked(chamfered(sharp, size, every_edge), name);
            write_all({{name + "/sharp", sharp},
                       {name + "/rounded", transformed(round, pose(number))},
                       {name + "/chamfered", transformed(bevelled, pose(number + 7))}},
                      folder);
        }
    }
}

} // namespace

void write_rounded(const std::string &folder)
{
    write_some(folder, PARTS_OF_EACH_KIND);
}

void write_first_rounded(const std::string &folder)
{
    write_some(folder, 1);
}
