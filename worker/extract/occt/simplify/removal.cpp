#include "worker/extract/occt/simplify/removal.hpp"

extern "C" {
#include "common/shape/fdag.h"
}

#include <TopTools_DataMapOfShapeInteger.hxx>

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

} // namespace

TopTools_MapOfShape as_set(const Faces &faces)
{
    TopTools_MapOfShape set;
    for (const TopoDS_Shape &face : faces)
        set.Add(face);
    return set;
}

Faces Simplification::unwanted() const
{
    Faces all;
    TopTools_MapOfShape listed;
    for (const Removal &removal : removals)
        for (const TopoDS_Shape &face : removal.faces)
            if (listed.Add(face))
                all.push_back(face);
    return all;
}

void Simplification::advance(const TopoDS_Shape &changed,
                             const std::function<Faces(const TopoDS_Shape &)> &become)
{
    shape = changed;
    for (Removal &removal : removals) {
        Faces after;
        TopTools_MapOfShape listed;
        for (const TopoDS_Shape &face : removal.faces)
            for (const TopoDS_Shape &piece : become(face))
                if (listed.Add(piece))
                    after.push_back(piece);
        removal.faces = after;
    }
}

Simplification start_simplification(struct arena *arena, const TopoDS_Shape &shape,
                                    const struct part &part, struct ids nodes)
{
    const TopTools_IndexedMapOfShape pieces = sub_shapes(shape, TopAbs_FACE);
    Simplification state;
    state.shape = shape;
    EACH_ID (id, nodes) {
        assert(id >= 1 && id <= part.history.node_count);
        Removal &removal = state.removals.emplace_back();
        removal.node = &part.history.nodes[id - 1];
        removal.faces = pieces_of(pieces, part, *removal.node);
    }

    const uint32_t *rounds = fdag_rounds(arena, &part.history);
    std::stable_sort(state.removals.begin(), state.removals.end(),
                     [&](const Removal &a, const Removal &b) {
                         return rounds[a.node->id] < rounds[b.node->id];
                     });
    return state;
}

std::vector<Faces> touching_groups(const Faces &faces)
{
    ScratchArena scratch;
    uint32_t *partition = partition_new(&scratch.arena, faces.size());
    TopTools_DataMapOfShapeInteger first_face_at;
    for (uint32_t i = 0; i < faces.size(); i++) {
        for (TopExp_Explorer vertex(faces[i], TopAbs_VERTEX); vertex.More(); vertex.Next()) {
            if (const int *first = first_face_at.Seek(vertex.Current()))
                partition_join(partition, i, static_cast<uint32_t>(*first));
            else
                first_face_at.Bind(vertex.Current(), static_cast<int>(i));
        }
    }

    std::vector<Faces> groups;
    const struct ids *sets = partition_sets(&scratch.arena, partition, faces.size());
    EACH_IN (set, sets, faces.size()) {
        if (set->count == 0)
            continue;
        Faces &group = groups.emplace_back();
        EACH_ID (i, *set)
            group.push_back(faces[i]);
    }
    return groups;
}
