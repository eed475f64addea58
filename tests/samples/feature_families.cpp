// Families of parts with one feature each, to measure how feature search ranks them. A family is a
// folder such as 007_dovetail, which holds:
//
//     query     the feature on a plate, whose top is z = 0 and whose middle is the origin
//     true_*    the same feature on another host, in another thickness or pose, or with small
//     blends miss_*    the query's own plate, with one diameter, angle or spacing off by 10% to 25%
#include "dice.hpp"
#include "modelling.hpp"

#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepBuilderAPI_MakePolygon.hxx>
#include <BRepPrimAPI_MakePrism.hxx>

#include <filesystem>
#include <map>

namespace
{

// A feature's dimensions by name, in millimetres and degrees.
using Sizes = std::map<std::string, double>;

// mm. No feature reaches further than this from the origin, unless it runs right across its host.
const double REACH = 42;

// mm. A tool that goes through is this long.
const double FAR = 400;

// mm. Within this, an edge lies at a height.
const double LEVEL = 1e-4;

struct Kind {
    std::string name;
    std::map<std::string, std::pair<double, double>> ranges;
    std::vector<std::string> critical; // the dimensions of which a near miss has one wrong
    std::function<Shape(const Shape &host, const Sizes &)> make;
    // Whether it has inner corners at its `depth`, in which a cutter would leave a radius.
    bool has_floor = false;
};

double tangent(double degrees)
{
    return tan(degrees * M_PI / 180);
}

Shape drilled(double diameter, double x = 0, double y = 0)
{
    return rod(diameter, FAR, {x, y, 0}, -gp::DZ());
}

// A channel along y, from the right half of its section, which is given as x and depth.
Shape channel(const std::vector<std::pair<double, double>> &half)
{
    BRepBuilderAPI_MakePolygon outline;
    for (const auto &[x, depth] : half)
        outline.Add({x, -FAR / 2, -depth});
    for (auto corner = half.rbegin(); corner != half.rend(); ++corner)
        if (corner->first != 0)
            outline.Add({-corner->first, -FAR / 2, -corner->second});
    outline.Close();
    return BRepPrimAPI_MakePrism(BRepBuilderAPI_MakeFace(outline.Wire()).Face(), gp_Vec(0, FAR, 0))
        .Shape();
}

Shape through_hole(const Shape &host, const Sizes &s)
{
    return host - drilled(s.at("diameter"));
}

Shape counterbored_hole(const Shape &host, const Sizes &s)
{
    return host - drilled(s.at("diameter")) - rod(s.at("bore"), s.at("depth"), {}, -gp::DZ());
}

Shape countersunk_hole(const Shape &host, const Sizes &s)
{
    const double depth = s.at("sink") / 2 / tangent(s.at("angle") / 2);
    return host - drilled(s.at("diameter")) - cone(s.at("sink"), 0, depth, {}, -gp::DZ());
}

Shape blind_hole(const Shape &host, const Sizes &s)
{
    const double diameter = s.at("diameter");
    const double tip = diameter / 2 / tangent(s.at("angle") / 2);
    return host - rod(diameter, s.at("depth"), {}, -gp::DZ()) -
           cone(diameter, 0, tip, {0, 0, -s.at("depth")}, -gp::DZ());
}

Shape motor_mount(const Shape &host, const Sizes &s)
{
    Shape part = host - drilled(s.at("bore"));
    for (double x : {-1, 1})
        for (double y : {-1, 1})
            part = part - drilled(s.at("diameter"), x * s.at("along") / 2, y * s.at("across") / 2);
    return part;
}

// Only the first hole has the dimension `first`, as a share of the others' diameter.
Shape bolt_circle(const Shape &host, const Sizes &s)
{
    const int count = static_cast<int>(s.at("count"));
    Shape part = host;
    for (int i = 0; i < count; i++) {
        const double angle = 2 * M_PI * i / count;
        part = part - drilled(s.at("diameter") * (i == 0 ? s.at("first") : 1),
                              s.at("circle") / 2 * cos(angle), s.at("circle") / 2 * sin(angle));
    }
    return part;
}

Shape slotted_hole(const Shape &host, const Sizes &s)
{
    const double width = s.at("diameter");
    const double travel = s.at("travel");
    return host - box(travel, width, FAR, {-travel / 2, -width / 2, -FAR}) -
           drilled(width, -travel / 2) - drilled(width, travel / 2);
}

Shape pocket(const Shape &host, const Sizes &s)
{
    return host - box(s.at("length"), s.at("width"), s.at("depth"),
                      {-s.at("length") / 2, -s.at("width") / 2, -s.at("depth")});
}

Shape hexagon_socket(const Shape &host, const Sizes &s)
{
    return host - prism(6, s.at("diameter"), s.at("depth"), {0, 0, -s.at("depth")});
}

Shape square_slot(const Shape &host, const Sizes &s)
{
    return host - channel({{s.at("width") / 2, 0}, {s.at("width") / 2, s.at("depth")}});
}

Shape dovetail(const Shape &host, const Sizes &s)
{
    const double neck = s.at("width") / 2;
    return host -
           channel({{neck, 0}, {neck + s.at("depth") / tangent(s.at("angle")), s.at("depth")}});
}

Shape vee_groove(const Shape &host, const Sizes &s)
{
    return host - channel({{s.at("depth") * tangent(s.at("angle") / 2), 0}, {0, s.at("depth")}});
}

Shape t_slot(const Shape &host, const Sizes &s)
{
    const double neck = s.at("neck") / 2;
    const double head = s.at("width") / 2;
    const double lip = s.at("depth") / 2;
    return host - channel({{neck, 0}, {neck, lip}, {head, lip}, {head, s.at("depth")}});
}

Shape bored_boss(const Shape &host, const Sizes &s)
{
    return (host + rod(s.at("diameter"), s.at("height"))) -
           rod(s.at("bore"), FAR, {0, 0, s.at("height")}, -gp::DZ());
}

std::vector<Kind> kinds()
{
    const std::pair<double, double> depth = {4, 8};
    return {
        {"hole", {{"diameter", {3, 30}}}, {"diameter"}, through_hole},
        {"counterbore",
         {{"diameter", {4, 9}}, {"bore", {15, 20}}, {"depth", depth}},
         {"diameter", "bore"},
         counterbored_hole,
         true},
        {"countersink",
         {{"diameter", {3, 6}}, {"sink", {10, 13}}, {"angle", {82, 100}}},
         {"diameter", "sink", "angle"},
         countersunk_hole},
        {"blind_hole",
         {{"diameter", {4, 8}}, {"depth", {4, 6}}, {"angle", {115, 135}}},
         {"diameter", "angle"},
         blind_hole},
        {"motor_mount",
         {{"diameter", {3, 5}}, {"bore", {10, 18}}, {"along", {26, 42}}, {"across", {26, 42}}},
         {"diameter", "bore", "along", "across"},
         motor_mount},
        {"bolt_circle",
         {{"diameter", {3, 7}}, {"circle", {36, 56}}, {"count", {3, 9}}, {"first", {1, 1}}},
         {"diameter", "circle", "first"},
         bolt_circle},
        {"slotted_hole",
         {{"diameter", {4, 12}}, {"travel", {6, 30}}},
         {"diameter", "travel"},
         slotted_hole},
        {"pocket",
         {{"length", {28, 50}}, {"width", {12, 22}}, {"depth", depth}},
         {"length", "width"},
         pocket,
         true},
        {"hexagon", {{"diameter", {12, 30}}, {"depth", depth}}, {"diameter"}, hexagon_socket, true},
        {"slot", {{"width", {6, 24}}, {"depth", depth}}, {"width"}, square_slot, true},
        {"dovetail",
         {{"width", {10, 24}}, {"depth", depth}, {"angle", {50, 65}}},
         {"width", "angle"},
         dovetail,
         true},
        {"vee", {{"depth", depth}, {"angle", {60, 110}}}, {"angle"}, vee_groove, true},
        {"t_slot",
         {{"neck", {6, 10}}, {"width", {17, 24}}, {"depth", {7, 9}}},
         {"neck", "width"},
         t_slot,
         true},
        {"boss",
         {{"diameter", {16, 30}}, {"bore", {4, 10}}, {"height", {5, 15}}},
         {"diameter", "bore"},
         bored_boss},
    };
}

Shape plate(double length, double width, double thickness)
{
    return box(length, width, thickness, {-length / 2, -width / 2, -thickness});
}

// A disc, an angle bracket or a plate with other holes, in turn.
Shape other_host(size_t which, double thickness, Dice &dice)
{
    const double side = dice.between(124, 160);
    if (which % 3 == 0)
        return rod(side, thickness, {}, -gp::DZ());
    Shape host = plate(side, dice.between(100, 140), thickness);
    if (which % 3 == 1)
        return host + box(8, 60, 40, {side / 2 - 8, -30, 0});
    for (double y : {-30, 0, 30})
        host = host - drilled(dice.between(3, 9), side / 2 - 10, y);
    return host;
}

bool is_on_feature_at(const gp_Pnt &middle, double height)
{
    return fabs(middle.Z() - height) < LEVEL && hypot(middle.X(), middle.Y()) < REACH;
}

// The edges where the feature meets its host's top are broken.
Shape with_broken_rim(const Shape &part, Dice &dice)
{
    const EdgeTest on_rim = [](const gp_Pnt &middle) { return is_on_feature_at(middle, 0); };
    const double size = dice.between(0.2, 0.5);
    return dice.toss() ? chamfered(part, size, on_rim) : filleted(part, size, on_rim);
}

// The edges of the floor, and the upright ones that lead down to it, get a cutter's radius.
Shape with_cutter_radii(const Shape &part, const Kind &kind, double depth, Dice &dice)
{
    const bool has_corners = kind.name == "pocket" || kind.name == "hexagon";
    return filleted(part, dice.between(0.3, 0.9), [=](const gp_Pnt &middle) {
        return is_on_feature_at(middle, -depth) ||
               (has_corners && is_on_feature_at(middle, -depth / 2));
    });
}

Named family(const Kind &kind, size_t number, Dice &dice)
{
    Sizes sizes;
    for (const auto &[name, range] : kind.ranges)
        sizes[name] = dice.between(range.first, range.second);
    const double length = dice.between(90, 130);
    const double width = dice.between(90, 130);
    const double thickness = dice.between(12, 16);
    const Shape host = plate(length, width, thickness);
    const Shape query = kind.make(host, sizes);

    const Shape thicker = kind.make(plate(length, width, thickness * dice.between(1.5, 3)), sizes);
    const Shape elsewhere = kind.make(other_host(number, dice.between(11, 30), dice), sizes);
    Named parts = {
        {"query", query},
        {"true_thickness", thicker},
        {"true_host", transformed(elsewhere, pose(dice.between(0, 100)))},
        {"true_pose", transformed(query, pose(dice.between(0, 100)))},
        {"true_rim", transformed(with_broken_rim(thicker, dice), pose(dice.between(0, 100)))},
    };
    if (kind.has_floor)
        parts.emplace_back("true_radii", with_cutter_radii(query, kind, sizes.at("depth"), dice));

    for (const std::string &name : kind.critical) {
        // A third of the misses are off by just the 10%.
        const double off = std::max(dice.between(0.025, 0.25), 0.1);
        Sizes wrong = sizes;
        wrong[name] *= dice.toss() ? 1 + off : 1 - off;
        parts.emplace_back("miss_" + name, kind.make(host, wrong));
    }
    return parts;
}

void write_rounds(const std::string &folder, size_t rounds)
{
    Dice dice;
    size_t number = 1000; // its last three digits are the name
    for (size_t round = 0; round < rounds; round++)
        for (const Kind &kind : kinds()) {
            const std::string name = std::to_string(number).substr(1) + "_" + kind.name;
            write_all(family(kind, number++, dice), std::filesystem::path(folder) / name);
        }
}

} // namespace

void write_feature_families(const std::string &folder)
{
    write_rounds(folder, 15);
}

void write_first_feature_families(const std::string &folder)
{
    write_rounds(folder, 1);
}
