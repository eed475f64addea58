// Holes, pockets and bosses that lie within faces go first, by closing the loops around them, which
// is exact and takes no time. The rest needs OCCT's defeaturing. It is tried on all of them at
// once, and then on halves of what failed.
//
// Defeaturing can't be interrupted, and on some faces it runs for minutes or crashes. So each
// attempt runs in a child process under a limit of processor time, and sends its result back.
#include "worker/extract/occt/simplify.hpp"

#include "worker/extract/occt/defeature.hpp"
#include "worker/extract/occt/topology.hpp"

extern "C" {
#include "common/base/file.h"
}

#include <BRepCheck_Analyzer.hxx>
#include <BRepTools.hxx>
#include <BRepTools_ReShape.hxx>
#include <BRep_Builder.hxx>
#include <BinTools.hxx>
#include <TopTools_IndexedDataMapOfShapeListOfShape.hxx>
#include <TopTools_MapOfShape.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Iterator.hxx>

#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <deque>
#include <sstream>

namespace
{

// Seconds of processor time for all the attempts on one solid, and for each of them. With reading
// and writing, a level then takes under half a minute, and one node that hangs leaves time for
// the others.
constexpr double BUDGET = 18;
constexpr double ATTEMPT_BUDGET = 4;

using FacesByEdge = TopTools_IndexedDataMapOfShapeListOfShape;

// ---- Closing loops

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

void close_loops(TopoDS_Shape &shape, std::vector<Removal> &removals)
{
    FacesByEdge faces_by_edge;
    TopExp::MapShapesAndAncestors(shape, TopAbs_EDGE, TopAbs_FACE, faces_by_edge);
    TopTools_MapOfShape unwanted;
    for (const Removal &removal : removals)
        for (const TopoDS_Shape &face : removal.faces)
            unwanted.Add(face);

    BRepTools_ReShape reshape;
    TopTools_MapOfShape seen;
    TopTools_MapOfShape removed;
    for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next()) {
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
    const TopoDS_Shape closed = reshape.Apply(shape);
    if (!BRepCheck_Analyzer(closed).IsValid())
        return;

    // Only hosts have changed, and none of the faces that are still to be removed is one.
    shape = closed;
    for (Removal &removal : removals) {
        const auto is_gone = [&](const TopoDS_Shape &face) { return removed.Contains(face); };
        removal.faces.erase(std::remove_if(removal.faces.begin(), removal.faces.end(), is_gone),
                            removal.faces.end());
    }
}

// ---- One attempt, in a child process

// The shape and then each removal's faces, in one compound, so that they share their faces when
// they are read back.
std::string state_as_bytes(const TopoDS_Shape &shape, const std::vector<Removal> &removals)
{
    const BRep_Builder builder;
    TopoDS_Compound state;
    builder.MakeCompound(state);
    builder.Add(state, shape);
    for (const Removal &removal : removals) {
        TopoDS_Compound faces;
        builder.MakeCompound(faces);
        for (const TopoDS_Shape &face : removal.faces)
            builder.Add(faces, face);
        builder.Add(state, faces);
    }

    const bool with_triangles = false;
    const bool with_normals = false;
    std::ostringstream out;
    BinTools::Write(state, out, with_triangles, with_normals, BinTools_FormatVersion_CURRENT);
    return out.str();
}

void read_state(const std::string &bytes, TopoDS_Shape &shape, std::vector<Removal> &removals)
{
    std::istringstream in(bytes);
    TopoDS_Shape state;
    BinTools::Read(state, in);

    TopoDS_Iterator member(state);
    shape = member.Value();
    for (Removal &removal : removals) {
        member.Next();
        removal.faces.clear();
        for (TopoDS_Iterator face(member.Value()); face.More(); face.Next())
            removal.faces.push_back(face.Value());
    }
}

// Runs in the child, and gives its exit status. The timer's signal ends it.
int attempt_in_child(TopoDS_Shape shape, const Faces &faces, std::vector<Removal> removals,
                     double seconds, int output)
try {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    std::signal(SIGPROF, SIG_DFL);
    itimerval timer = {};
    timer.it_value.tv_sec = static_cast<time_t>(std::ceil(seconds));
    setitimer(ITIMER_PROF, &timer, nullptr);

    if (!try_removing(shape, faces, removals))
        return EXIT_FAILURE;
    const std::string state = state_as_bytes(shape, removals);
    struct bytes content;
    content.data = reinterpret_cast<const uint8_t *>(state.data());
    content.size = state.size();
    return file_write_all(output, content) ? EXIT_SUCCESS : EXIT_FAILURE;
} catch (...) {
    return EXIT_FAILURE;
}

std::string read_to_end(int input)
{
    std::string content;
    std::vector<char> chunk(1 << 16);
    while (true) {
        const ssize_t count = read(input, chunk.data(), chunk.size());
        if (count > 0)
            content.append(chunk.data(), static_cast<size_t>(count));
        else if (count == 0 || errno != EINTR)
            return content;
    }
}

double seconds_of(const timeval &time)
{
    return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_usec) / 1e6;
}

// As try_removing, but within the budget, from which it takes the time that it used.
bool attempt(TopoDS_Shape &shape, const Faces &faces, std::vector<Removal> &removals,
             double &budget)
{
    int ends[2];
    if (pipe(ends) != 0)
        throw Refusal(STATUS_IO, "no pipe could be made to simplify the solid");
    const pid_t child = fork();
    if (child == 0)
        _exit(attempt_in_child(shape, faces, removals, std::min(budget, ATTEMPT_BUDGET), ends[1]));

    close(ends[1]);
    const std::string state = read_to_end(ends[0]);
    close(ends[0]);
    if (child < 0)
        throw Refusal(STATUS_IO, "no process could be started to simplify the solid");

    int status = 0;
    rusage usage = {};
    while (wait4(child, &status, 0, &usage) < 0 && errno == EINTR)
        continue;
    budget -= seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime);
    if (!WIFEXITED(status) || WEXITSTATUS(status) != EXIT_SUCCESS || state.empty())
        return false;
    read_state(state, shape, removals);
    return true;
}

// ---- All the attempts

// Tries all the removals that are left, and halves of those that fail. Returns whether it would be
// worth another pass: some have failed, and others have gone since.
bool try_by_halves(TopoDS_Shape &shape, std::vector<Removal> &removals, double &budget)
{
    std::deque<std::vector<size_t>> groups(1);
    for (size_t i = 0; i < removals.size(); i++)
        if (!removals[i].faces.empty())
            groups.front().push_back(i);

    bool one_has_failed = false;
    bool is_worth_another = false;
    for (; !groups.empty() && budget > 0; groups.pop_front()) {
        const std::vector<size_t> group = groups.front();
        Faces faces;
        for (size_t i : group)
            faces.insert(faces.end(), removals[i].faces.begin(), removals[i].faces.end());
        if (faces.empty())
            continue;

        if (attempt(shape, faces, removals, budget)) {
            for (size_t i : group)
                removals[i].faces.clear();
            is_worth_another = one_has_failed;
        } else if (group.size() == 1) {
            one_has_failed = true;
        } else {
            const auto middle = group.begin() + static_cast<std::ptrdiff_t>(group.size() / 2);
            groups.emplace_back(group.begin(), middle);
            groups.emplace_back(middle, group.end());
        }
    }
    return is_worth_another;
}

} // namespace

TopoDS_Shape simplify(struct arena *arena, const TopoDS_Shape &whole, const struct part &part,
                      struct ids nodes, struct ids &kept)
{
    TopoDS_Shape shape = whole;
    std::vector<Removal> removals = list_removals(arena, shape, part, nodes);
    close_loops(shape, removals);

    double budget = BUDGET;
    while (try_by_halves(shape, removals, budget))
        continue;

    for (const Removal &removal : removals)
        if (!removal.faces.empty())
            ids_add(arena, &kept, removal.node->id);
    return shape;
}
