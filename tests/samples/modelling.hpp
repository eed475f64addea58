// A few calls to model parts with, and the sets of parts that are made with them.
#pragma once

#include <TopoDS_Shape.hxx>
#include <gp.hxx>
#include <gp_Dir.hxx>
#include <gp_Pnt.hxx>
#include <gp_Trsf.hxx>

#include <functional>
#include <string>
#include <vector>

using Shape = TopoDS_Shape;
using Named = std::vector<std::pair<std::string, Shape>>;

Shape operator+(const Shape &a, const Shape &b);
Shape operator-(const Shape &a, const Shape &b);
Shape operator&(const Shape &a, const Shape &b);

Shape box(double length, double width, double height, const gp_Pnt &corner = {});
Shape rod(double diameter, double height, const gp_Pnt &foot = {}, const gp_Dir &axis = gp::DZ());
Shape cone(double bottom, double top, double height, const gp_Pnt &foot,
           const gp_Dir &axis = gp::DZ());
Shape ring(double diameter, double tube, double height);
// A regular polygon of that diameter across its corners, upright.
Shape prism(int sides, double diameter, double height, const gp_Pnt &foot);
// The hole for a cap screw, down from a point.
Shape counterbore(double screw, const gp_Pnt &top);
// On the edges whose middles pass the test.
using EdgeTest = std::function<bool(const gp_Pnt &middle)>;
Shape filleted(const Shape &shape, double radius, const EdgeTest &test);
Shape chamfered(const Shape &shape, double distance, const EdgeTest &test);
Shape transformed(const Shape &shape, const gp_Trsf &transformation);
gp_Trsf pose(double seed);
// The same shape, with the faces of each shell in a seeded random order.
Shape renumbered(const Shape &shape, unsigned seed);

// What the solids of a shape become in STEP: an assembly's products, or one product's bodies.
enum class Solids { PRODUCTS, BODIES };
void write_step(const Shape &shape, const std::string &path, Solids solids = Solids::PRODUCTS);
void write_all(const Named &parts, const std::string &folder, Solids solids = Solids::PRODUCTS);

// stl.cpp: a text STL file, whose facets turn by at most so many degrees from one to the next.
void write_stl(const Shape &shape, double degrees, const std::string &path);

// parts.cpp
void write_parts(const std::string &folder);
void write_formats(const std::string &folder);
void write_features(const std::string &folder);
void write_kin(const std::string &folder);

// made.cpp
void write_made(const std::string &folder);

// bodies.cpp
void write_bodies(const std::string &folder);

// sets.cpp. They are seeded.
void write_detailed(const std::string &folder);
void write_planted(const std::string &folder);
void write_crossing(const std::string &folder);
void write_large(const std::string &folder);
void write_largest(const std::string &folder);

// geometry.cpp
void write_geometry(const std::string &folder);

// feature_families.cpp: 15 families of each kind of feature, or only the first of each.
void write_feature_families(const std::string &folder);
void write_first_feature_families(const std::string &folder);

// rounded.cpp: five parts of each kind with their edges broken, or only the first of each.
void write_rounded(const std::string &folder);
void write_first_rounded(const std::string &folder);
