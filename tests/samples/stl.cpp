// Exports a part as a mesh, at a fineness of the caller's choice.
#include "modelling.hpp"

#include <BRepMesh_IncrementalMesh.hxx>
#include <BRep_Tool.hxx>
#include <Poly_Triangulation.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Face.hxx>

#include <fstream>

namespace
{

void write_face(std::ofstream &file, const TopoDS_Face &face)
{
    TopLoc_Location location;
    const Handle(Poly_Triangulation) &mesh = BRep_Tool::Triangulation(face, location);
    for (int i = 1; !mesh.IsNull() && i <= mesh->NbTriangles(); i++) {
        int a, b, c;
        mesh->Triangle(i).Get(a, b, c);
        if (face.Orientation() == TopAbs_REVERSED)
            std::swap(b, c);

        file << "facet normal 0 0 0\nouter loop\n";
        for (int node : {a, b, c}) {
            const gp_Pnt point = mesh->Node(node).Transformed(location);
            file << "vertex " << point.X() << ' ' << point.Y() << ' ' << point.Z() << '\n';
        }
        file << "endloop\nendfacet\n";
    }
}

} // namespace

void write_stl(const Shape &shape, double degrees, const std::string &path)
{
    // OCCT lets facets turn by half of its angle. The deflection is so large that it never decides.
    IMeshTools_Parameters fineness;
    fineness.Angle = 2 * degrees * M_PI / 180;
    fineness.AngleInterior = fineness.Angle;
    fineness.Deflection = 1e3;
    fineness.MinSize = 1e-4;
    BRepMesh_IncrementalMesh mesher(shape, fineness);

    std::ofstream file(path);
    file.precision(9);
    file << "solid\n";
    for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next())
        write_face(file, TopoDS::Face(face.Current()));
    file << "endsolid\n";
}
