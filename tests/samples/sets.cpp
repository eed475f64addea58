// Labelled sets of many parts, to measure searches on.
#include "dice.hpp"
#include "modelling.hpp"

#include <BRepAdaptor_Surface.hxx>
#include <BRepBndLib.hxx>
#include <BRepExtrema_DistShapeShape.hxx>
#include <BRepIntCurveSurface_Inter.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <TopoDS_Compound.hxx>
#include <gp_Lin.hxx>

#include <fstream>
#include <optional>

namespace
{

Named bases()
{
    return {{"plate", box(100, 70, 10)},
            {"block", box(60, 50, 40)},
            {"bar", box(160, 26, 20)},
            {"disc", rod(90, 14)},
            {"drum", rod(56, 50)},
            {"angle", box(80, 60, 10) + box(10, 60, 60)},
            {"channel", box(90, 60, 40) - box(90, 40, 30, {0, 10, 10})},
            {"hub", rod(90, 12) + rod(36, 44)},
            {"pedestal", box(80, 80, 12) + rod(32, 40, {40, 40, 0})},
            {"tray", box(90, 70, 30) - box(78, 58, 24, {6, 6, 6})},
            {"hexagon", prism(6, 80, 22, {})},
            {"tee", box(100, 60, 10) + box(100, 10, 50, {0, 25, 0})}};
}

// The height of the level face that is on top there.
std::optional<double> top_at(const Shape &shape, double x, double y)
{
    BRepIntCurveSurface_Inter hits;
    std::optional<double> top;
    for (hits.Init(shape, gp_Lin({x, y, 0}, gp::DZ()), 1e-7); hits.More(); hits.Next())
        top = std::max(top.value_or(-1e9), hits.Pnt().Z());
    return top;
}

// A point on top of the shape with level ground all round it, if one is found.
std::optional<gp_Pnt> clearing(const Shape &shape, double radius, Dice &dice)
{
    Bnd_Box bounds;
    BRepBndLib::Add(shape, bounds);
    for (int attempt = 0; attempt < 60; attempt++) {
        const double x = dice.between(bounds.CornerMin().X(), bounds.CornerMax().X()),
                     y = dice.between(bounds.CornerMin().Y(), bounds.CornerMax().Y());
        const std::optional<double> top = top_at(shape, x, y);
        bool level = top.has_value();
        for (int i = 0; i < 12 && level; i++)
            level = std::abs(top_at(shape, x + radius * cos(i * M_PI / 6),
                                    y + radius * sin(i * M_PI / 6))
                                 .value_or(-1e9) -
                             top.value_or(0)) < 1e-6;
        if (level && top)
            return gp_Pnt(x, y, *top);
    }
    return std::nullopt;
}

Shape with_details(Shape shape, int count, Dice &dice)
{
    for (int i = 0; i < count; i++) {
        const double size = dice.between(4, 15), depth = dice.between(2, 5),
                     kind = dice.between(0, 6);
        const std::optional<gp_Pnt> top = clearing(shape, size * 0.8, dice);
        if (!top)
            continue;
        const gp_Pnt floor = top->Translated({0, 0, -depth});
        shape = kind < 2   ? shape - rod(size, 100, *top, -gp::DZ())
                : kind < 3 ? shape - counterbore(size / 3, *top)
                : kind < 4
                    ? shape - box(size, size, depth, floor.Translated({-size / 2, -size / 2, 0}))
                : kind < 5 ? shape - prism(6, size, depth, floor)
                           : shape + rod(size, depth, *top);
    }
    return shape;
}

Shape stretched(const Shape &shape, double factor)
{
    gp_Trsf scale;
    scale.SetScale(gp::Origin(), factor);
    return transformed(shape, scale);
}

Shape tapered_head(const gp_Pnt &foot)
{
    return rod(14, 3, foot) + cone(10, 5, 8, foot.Translated({0, 0, 3}));
}

} // namespace

// CLASS/N.step are the detailed parts, and queries/CLASS.step their bare bases.
void write_detailed(const std::string &folder)
{
    Dice dice;
    for (const auto &[name, base] : bases()) {
        write_all({{"queries/" + name, base}}, folder);
        for (int i = 0; i < 10; i++)
            write_all({{"parts/" + name + "/" + std::to_string(i),
                        transformed(with_details(stretched(base, dice.between(0.85, 1.15)),
                                                 6 + 2 * i, dice),
                                    pose(i))}},
                      folder);
    }
}

// head.step is the sub-part, with/N.step the hosts that have it, and without/N.step others.
void write_planted(const std::string &folder)
{
    Dice dice;
    const Named shapes = bases();
    write_all({{"head", tapered_head({})}}, folder);
    for (size_t i = 0, planted = 0; planted < 20; i++) {
        const Shape host = stretched(shapes[i % shapes.size()].second, dice.between(0.9, 1.4));
        const std::optional<gp_Pnt> foot = clearing(host, 9, dice);
        write_all({{"without/" + std::to_string(i), with_details(host, 5, dice)}}, folder);
        if (!foot)
            continue;
        // Details keep off the head, whose place is taken while they are made.
        const Shape guard = cone(22, 0, 200, *foot),
                    detailed = with_details(host + guard, 4, dice) - guard;
        write_all({{"with/" + std::to_string(planted++),
                    transformed(detailed + tapered_head(*foot), pose(static_cast<double>(i)))}},
                  folder);
    }
}

// Blocks with cuts that may cross. N.txt has a line for each cut: its width, by which it can be
// told, and the earlier cuts whose volumes meet its own by OCCT's exact Booleans.
void write_crossing(const std::string &folder)
{
    Dice dice;
    const Shape stock = box(100, 80, 40);
    for (int part = 0; part < 25; part++) {
        std::ofstream truth(folder + "/" + std::to_string(part) + ".txt");
        std::vector<Shape> volumes;
        Shape shape = stock;
        for (int cut = 0; cut < 5; cut++) {
            const double width = 6 + 1.5 * cut, x = dice.between(15, 70), y = dice.between(15, 50),
                         z = dice.between(10, 30), kind = dice.between(0, 5);
            const Shape tool = kind < 1   ? rod(width, 40, {x, y, 0})
                               : kind < 2 ? rod(width, 80, {x, 0, z}, gp::DY())
                               : kind < 3 ? box(100, width, 40, {0, y, z + 5})
                               : kind < 4 ? box(22, width, 40, {x, y, z})
                                          : rod(width, 100, {0, y, z}, gp::DX());
            volumes.push_back(tool & stock);
            shape = shape - tool;
            truth << width;
            for (int other = 0; other < cut; other++)
                if (BRepExtrema_DistShapeShape(volumes.back(), volumes[static_cast<size_t>(other)])
                        .Value() < 1e-6)
                    truth << ' ' << 6 + 1.5 * other;
            truth << '\n';
        }
        write_all({{std::to_string(part), shape}}, folder);
    }
}

// N.step has about N faces: a bar with teeth along it and a blind hole in each, so that no single
// face grows with it but its two sides.
namespace
{

// A plate with rows of pockets, each with a blind hole in its floor. Slots part the rows, so that
// no face has thousands of edges: OCCT's reading and meshing take the square of their number.
Shape pocketed_plate(int faces)
{
    const int faces_per_pocket = 7;
    const int pockets = faces / faces_per_pocket;
    const int per_row = static_cast<int>(std::sqrt(pockets));
    const int rows = (pockets + per_row - 1) / per_row;

    BRep_Builder builder;
    TopoDS_Compound cuts;
    TopoDS_Compound holes;
    builder.MakeCompound(cuts);
    builder.MakeCompound(holes);
    for (int row = 1; row < rows; row++)
        builder.Add(cuts, box(10.0 * per_row, 2, 3, {0, 14.0 * row - 1, 17}));
    for (int i = 0; i < pockets; i++) {
        const int row = i / per_row;
        const double x = 10.0 * (i % per_row) + 5;
        const double y = 14.0 * row + 7;
        builder.Add(cuts, box(6, 8, 4.0 + i % 5, {x - 3, y - 4, 16.0 - i % 5}));
        builder.Add(holes, rod(3, 12, {x, y, 6}));
    }
    return box(10.0 * per_row, 14.0 * rows, 20) - cuts - holes;
}

void write_plates(const std::string &folder, std::initializer_list<int> face_counts)
{
    for (const int faces : face_counts)
        write_all({{std::to_string(faces), pocketed_plate(faces)}}, folder);
}

} // namespace

void write_large(const std::string &folder)
{
    write_plates(folder, {500, 4000});
}

void write_largest(const std::string &folder)
{
    write_plates(folder, {1000, 2500, 5000, 10000});
}
