// Removes faces with OCCT's defeaturing, which can extend faces on any surface.
#include "worker/extract/occt/simplify/removal.hpp"

#include <BRepAlgoAPI_Defeaturing.hxx>
#include <BRepCheck_Analyzer.hxx>

namespace
{

// Defeaturing reports most failures only as warnings. It can also seal a slot into a void, which
// shows as one more shell.
bool succeeded(BRepAlgoAPI_Defeaturing &defeaturing, const TopoDS_Shape &before)
{
    if (!defeaturing.IsDone() || defeaturing.HasWarnings())
        return false;

    const TopoDS_Shape &after = defeaturing.Shape();
    return has_faces(after) &&
           sub_shapes(after, TopAbs_SHELL).Extent() <= sub_shapes(before, TopAbs_SHELL).Extent() &&
           BRepCheck_Analyzer(after).IsValid();
}

// What a face has become in the result. It was changed, deleted or left alone.
Faces face_after(BRepAlgoAPI_Defeaturing &defeaturing, const TopoDS_Shape &face)
{
    Faces after;
    for (const TopoDS_Shape &piece : defeaturing.Modified(face))
        after.push_back(piece);
    if (after.empty() && !defeaturing.IsDeleted(face))
        after.push_back(face);
    return after;
}

} // namespace

bool remove_by_defeaturing(Simplification &state, const Faces &faces)
{
    BRepAlgoAPI_Defeaturing defeaturing;
    defeaturing.SetShape(state.shape);
    for (const TopoDS_Shape &face : faces)
        defeaturing.AddFaceToRemove(face);
    defeaturing.Build();
    if (!succeeded(defeaturing, state.shape))
        return false;

    const TopTools_MapOfShape removed = as_set(faces);
    state.advance(defeaturing.Shape(), [&](const TopoDS_Shape &face) {
        return removed.Contains(face) ? Faces() : face_after(defeaturing, face);
    });
    return true;
}
