#include "worker/extract/occt/defeature.hpp"

#include "worker/extract/occt/topology.hpp"

extern "C" {
#include "common/shape/fdag.h"
}

#include <BRepAlgoAPI_Defeaturing.hxx>
#include <BRepCheck_Analyzer.hxx>

#include <algorithm>
#include <cassert>

namespace
{

// The OCCT faces that a node's faces were merged from.
Faces pieces_of(const TopTools_IndexedMapOfShape &pieces, const struct part &part,
                const struct node &node)
{
    Faces found;
    EACH_ID (id, node.faces) {
        const struct face *face = part_face(&part, id);
        assert(face);
        EACH_IN (member, face->members, face->member_count)
            found.push_back(pieces(static_cast<int>(*member)));
    }
    return found;
}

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

// What some faces have become in the result. Each was changed, deleted or left alone.
Faces faces_after(BRepAlgoAPI_Defeaturing &defeaturing, const Faces &faces)
{
    Faces after;
    for (const TopoDS_Shape &face : faces) {
        const TopTools_ListOfShape &changed = defeaturing.Modified(face);
        for (const TopoDS_Shape &piece : changed)
            after.push_back(piece);
        if (changed.IsEmpty() && !defeaturing.IsDeleted(face))
            after.push_back(face);
    }
    return after;
}

// Returns whether all that was left is now gone.
bool try_all_at_once(TopoDS_Shape &shape, std::vector<Removal> &removals)
{
    Faces all;
    for (const Removal &removal : removals)
        all.insert(all.end(), removal.faces.begin(), removal.faces.end());
    return all.empty() || try_removing(shape, all, removals);
}

// Returns whether any node could be removed.
bool try_one_by_one(TopoDS_Shape &shape, std::vector<Removal> &removals)
{
    bool removed_any = false;
    for (Removal &removal : removals) {
        // The faces are copied, since the attempt rewrites every removal's list.
        const Faces faces = removal.faces;
        if (!faces.empty() && try_removing(shape, faces, removals)) {
            removal.faces.clear();
            removed_any = true;
        }
    }
    return removed_any;
}

const char *first_remaining_name(const std::vector<Removal> &removals)
{
    const auto remaining =
        std::find_if(removals.begin(), removals.end(),
                     [](const Removal &removal) { return !removal.faces.empty(); });
    assert(remaining != removals.end());
    return remaining->node->name;
}

} // namespace

std::vector<Removal> list_removals(struct arena *arena, const TopoDS_Shape &shape,
                                   const struct part &part, struct ids nodes)
{
    const TopTools_IndexedMapOfShape pieces = sub_shapes(shape, TopAbs_FACE);
    std::vector<Removal> removals;
    EACH_ID (id, nodes) {
        assert(id >= 1 && id <= part.history.node_count);
        Removal &removal = removals.emplace_back();
        removal.node = &part.history.nodes[id - 1];
        removal.faces = pieces_of(pieces, part, *removal.node);
    }

    const uint32_t *rounds = fdag_rounds(arena, &part.history);
    std::stable_sort(removals.begin(), removals.end(), [&](const Removal &a, const Removal &b) {
        return rounds[a.node->id] < rounds[b.node->id];
    });
    return removals;
}

bool try_removing(TopoDS_Shape &shape, const Faces &faces, std::vector<Removal> &removals)
{
    BRepAlgoAPI_Defeaturing defeaturing;
    defeaturing.SetShape(shape);
    for (const TopoDS_Shape &face : faces)
        defeaturing.AddFaceToRemove(face);
    defeaturing.Build();
    if (!succeeded(defeaturing, shape))
        return false;

    for (Removal &removal : removals)
        removal.faces = faces_after(defeaturing, removal.faces);
    shape = defeaturing.Shape();
    return true;
}

TopoDS_Shape remove_nodes(struct arena *arena, TopoDS_Shape shape, const struct part &part,
                          struct ids nodes)
{
    std::vector<Removal> removals = list_removals(arena, shape, part, nodes);
    while (!try_all_at_once(shape, removals)) {
        // A single node has just been tried alone.
        if (removals.size() == 1 || !try_one_by_one(shape, removals))
            throw Refusal(STATUS_UNSUPPORTED,
                          std::string("the solid could not be closed without ") +
                              first_remaining_name(removals));
    }
    return shape;
}
