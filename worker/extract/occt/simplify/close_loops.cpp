// Removes what lies within faces, such as most holes, pockets and bosses, by dropping the inner
// loops around it. Nothing has to grow for that, so all of it goes in one pass, on any surface.
#include "worker/extract/occt/simplify/removal.hpp"

#include <BRepCheck_Analyzer.hxx>
#include <BRepTools.hxx>
#include <BRepTools_ReShape.hxx>
#include <TopTools_IndexedDataMapOfShapeListOfShape.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Face.hxx>
#include <TopoDS_Wire.hxx>

namespace
{

using FacesByEdge = TopTools_IndexedDataMapOfShapeListOfShape;

// Some faces to remove that touch each other, and the wires of the faces around them.
// NOLINTNEXTLINE(bugprone-exception-escape): OCCT's maps are copied where they would be moved
struct Patch {
    TopTools_IndexedMapOfShape faces;
    TopTools_IndexedMapOfShape rim; // the edges that they share with faces that stay
    TopTools_IndexedMapOfShape hosts;
};

Patch patch_from(const TopoDS_Shape &seed, const TopTools_MapOfShape &unwanted,
                 const FacesByEdge &faces_by_edge)
{
    Patch patch;
    patch.faces.Add(seed);
    for (int i = 1; i <= patch.faces.Extent(); i++) {
        const TopoDS_Shape face = patch.faces(i);
        for (TopExp_Explorer edge(face, TopAbs_EDGE); edge.More(); edge.Next()) {
            for (const TopoDS_Shape &other : faces_by_edge.FindFromKey(edge.Current())) {
                if (unwanted.Contains(other)) {
                    patch.faces.Add(other);
                } else {
                    patch.rim.Add(edge.Current());
                    patch.hosts.Add(other);
                }
            }
        }
    }
    return patch;
}

// Lists the hosts' inner wires that lie on the rim, and returns whether they are all of it.
bool find_closing_wires(const Patch &patch, Faces &wires)
{
    int edges_on_wires = 0;
    for (int i = 1; i <= patch.hosts.Extent(); i++) {
        const TopoDS_Face &host = TopoDS::Face(patch.hosts(i));
        TopoDS_Shape outer;
        for (TopExp_Explorer wire(host, TopAbs_WIRE); wire.More(); wire.Next()) {
            const TopTools_IndexedMapOfShape edges = sub_shapes(wire.Current(), TopAbs_EDGE);
            int on_rim = 0;
            for (int edge = 1; edge <= edges.Extent(); edge++)
                on_rim += patch.rim.Contains(edges(edge)) ? 1 : 0;
            if (on_rim == 0)
                continue;

            if (outer.IsNull())
                outer = BRepTools::OuterWire(host);
            if (on_rim < edges.Extent() || wire.Current().IsSame(outer))
                return false;
            wires.push_back(wire.Current());
            edges_on_wires += on_rim;
        }
    }
    return edges_on_wires > 0 && edges_on_wires == patch.rim.Extent();
}

} // namespace

void close_loops(Simplification &state)
{
    FacesByEdge faces_by_edge;
    TopExp::MapShapesAndAncestors(state.shape, TopAbs_EDGE, TopAbs_FACE, faces_by_edge);
    const TopTools_MapOfShape unwanted = as_set(state.unwanted());

    BRepTools_ReShape reshape;
    TopTools_MapOfShape seen;
    TopTools_MapOfShape removed;
    for (TopExp_Explorer face(state.shape, TopAbs_FACE); face.More(); face.Next()) {
        if (!unwanted.Contains(face.Current()) || seen.Contains(face.Current()))
            continue;
        const Patch patch = patch_from(face.Current(), unwanted, faces_by_edge);
        Faces wires;
        const bool closes = find_closing_wires(patch, wires);
        for (int i = 1; i <= patch.faces.Extent(); i++) {
            seen.Add(patch.faces(i));
            if (closes && removed.Add(patch.faces(i)))
                reshape.Remove(patch.faces(i));
        }
        if (closes)
            for (const TopoDS_Shape &wire : wires)
                reshape.Remove(wire);
    }
    if (removed.IsEmpty())
        return;

    // Closing the only way into a cavity, or removing a post between two halves, parts the shell.
    const TopoDS_Shape closed = reshape.Apply(state.shape);
    if (!BRepCheck_Analyzer(closed).IsValid())
        return;

    // Only hosts have changed, and none of the faces that are still to be removed is one.
    state.advance(closed, [&](const TopoDS_Shape &face) {
        return removed.Contains(face) ? Faces() : Faces{face};
    });
}
