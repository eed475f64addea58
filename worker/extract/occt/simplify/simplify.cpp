// The quick ways to remove faces go first, and OCCT's defeaturing gets what they leave.
#include "worker/extract/occt/simplify/simplify.hpp"

#include "worker/extract/occt/simplify/attempt.hpp"

#include <BRepAlgoAPI_Cut.hxx>
#include <BRepCheck_Analyzer.hxx>
#include <ShapeUpgrade_UnifySameDomain.hxx>

#include <algorithm>
#include <ctime>

namespace
{

// Seconds of processor time. With reading and writing, a level then takes under half a minute.
//
// All the attempts at removing faces from one solid share the budget. Growing hosts may use most of
// it, and stops by itself well before it would be ended and lose its work. One defeaturing gets
// little, since it seldom succeeds once it has run that long.
constexpr double BUDGET = 10;
constexpr double GROWING_LIMIT = 8;
constexpr double GROWING_PAUSE = 5;
constexpr double DEFEATURING_LIMIT = 1.5;
// These have time of their own: tidying the edges, and cutting a sub-part out.
constexpr double TIDYING_LIMIT = 3;
constexpr double CUTTING_LIMIT = 12;

// A child process starts with none.
double processor_seconds()
{
    return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

// Tries the groups that some faces fall into, and returns whether any was removed. The groups do
// not touch, so removing one leaves the faces of the others as they are.
bool grow_over_each_group(Simplification &state, const Faces &faces)
{
    bool removed_any = false;
    for (const Faces &group : touching_groups(faces))
        if (processor_seconds() < GROWING_PAUSE && remove_by_growing(state, group))
            removed_any = true;
    return removed_any;
}

// Faces that touch are best removed together, as the blends that meet at a corner are. Where that
// fails, each node is tried alone, which may clear the way for the others.
bool remove_quickly(Simplification &state)
{
    close_loops(state);
    bool removed_any = true;
    while (removed_any) {
        removed_any = grow_over_each_group(state, state.unwanted());
        for (const Removal &removal : state.removals)
            if (grow_over_each_group(state, removal.faces))
                removed_any = true;
    }
    return true;
}

// The smallest nodes go first, since they are the quickest and the likeliest to succeed.
void defeature_the_rest(Simplification &state, double &budget)
{
    std::vector<size_t> order;
    for (size_t i = 0; i < state.removals.size(); i++)
        order.push_back(i);
    std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) {
        return state.removals[a].faces.size() < state.removals[b].faces.size();
    });

    for (const size_t i : order) {
        const Faces faces = state.removals[i].faces;
        const Step step = [&](Simplification &own) { return remove_by_defeaturing(own, faces); };
        if (!faces.empty())
            attempt(state, step, DEFEATURING_LIMIT, budget);
    }
}

// An edge that has grown is in two pieces, which a CAD system would show as two edges.
bool join_edges(Simplification &state)
{
    const bool unify_edges = true;
    const bool unify_faces = false;
    ShapeUpgrade_UnifySameDomain unifier(state.shape, unify_edges, unify_faces);
    unifier.Build();
    state.shape = unifier.Shape();
    return BRepCheck_Analyzer(state.shape).IsValid();
}

// Runs a step that needs only a shape. Returns a null shape if it fails.
TopoDS_Shape changed_by(const TopoDS_Shape &shape, const Step &step, double limit)
{
    Simplification state;
    state.shape = shape;
    double budget = limit;
    return attempt(state, step, limit, budget) ? state.shape : TopoDS_Shape();
}

} // namespace

TopoDS_Shape simplify(struct arena *arena, const TopoDS_Shape &whole, const struct part &part,
                      struct ids nodes, struct ids &kept)
{
    if (nodes.count == 0)
        return whole;

    Simplification state = start_simplification(arena, whole, part, nodes);
    double budget = BUDGET;
    attempt(state, remove_quickly, GROWING_LIMIT, budget);
    defeature_the_rest(state, budget);

    for (const Removal &removal : state.removals)
        if (!removal.faces.empty())
            ids_add(arena, &kept, removal.node->id);

    const TopoDS_Shape tidied = changed_by(state.shape, join_edges, TIDYING_LIMIT);
    return tidied.IsNull() ? state.shape : tidied;
}

TopoDS_Shape solid_of_subpart(struct arena *arena, const TopoDS_Shape &whole,
                              const struct part &part, const struct subpart &subpart)
{
    struct ids kept = {};
    const TopoDS_Shape without = simplify(arena, whole, part, subpart.nodes, kept);
    if (kept.count > 0)
        throw Refusal(STATUS_UNSUPPORTED, std::string("the solid could not be closed without ") +
                                              part.history.nodes[kept.items[0] - 1].name);

    const Step cut = [&](Simplification &state) {
        if (subpart.subtractive)
            state.shape = BRepAlgoAPI_Cut(without, whole).Shape();
        else
            state.shape = BRepAlgoAPI_Cut(whole, without).Shape();
        return has_faces(state.shape) && BRepCheck_Analyzer(state.shape).IsValid();
    };
    TopoDS_Shape solid = changed_by(whole, cut, CUTTING_LIMIT);
    if (solid.IsNull())
        throw Refusal(STATUS_UNSUPPORTED,
                      "the sub-part leaves no valid solid of its own in the finished part");
    return solid;
}
