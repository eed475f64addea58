// Removes faces by growing the faces around them, as worker/extract/gap/gap.h explains.
#include "worker/extract/occt/simplify/gap_tables.hpp"

#include <BRepTools_ReShape.hxx>
#include <TopTools_DataMapOfShapeShape.hxx>

namespace
{

size_t count_touching_groups(const TopoDS_Shape &shape)
{
    Faces faces;
    for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next())
        faces.push_back(face.Current());
    return touching_groups(faces).size();
}

bool try_growing(Simplification &state, const Faces &faces)
{
    ScratchArena scratch;
    GapTables tables;
    if (!read_gap(&scratch.arena, state.shape, faces, tables) ||
        !gap_close(&scratch.arena, &tables.gap))
        return false;
    build_edges(tables);

    BRepTools_ReShape reshape;
    for (const TopoDS_Shape &face : faces)
        reshape.Remove(face);

    // The first host of each set has absorbed the others, and comes before them.
    TopTools_DataMapOfShapeShape grown;
    for (uint32_t host = 0; host < tables.hosts.size(); host++) {
        const uint32_t first = partition_find(tables.gap.faces, host);
        if (first != host) {
            reshape.Remove(tables.hosts[host]);
            grown.Bind(tables.hosts[host], TopoDS_Shape(grown(tables.hosts[first])));
            continue;
        }

        const TopoDS_Face face = build_face(tables, host);
        if (face.IsNull())
            return false;
        reshape.Replace(tables.hosts[host], face);
        grown.Bind(tables.hosts[host], face);
    }

    // Closing the only way into a cavity, or removing a post between two halves, parts the solid.
    const TopoDS_Shape closed = reshape.Apply(state.shape, TopAbs_FACE);
    if (count_touching_groups(closed) > count_touching_groups(state.shape))
        return false;

    const TopTools_MapOfShape removed = as_set(faces);
    state.advance(closed, [&](const TopoDS_Shape &face) {
        if (removed.Contains(face))
            return Faces();
        return Faces{grown.IsBound(face) ? grown(face) : face};
    });
    return true;
}

} // namespace

// OCCT throws where it can make no curve of a degenerate one.
bool remove_by_growing(Simplification &state, const Faces &faces)
try {
    return try_growing(state, faces);
} catch (const Standard_Failure &) {
    return false;
}
