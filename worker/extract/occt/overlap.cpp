#include "worker/extract/occt/overlap.hpp"

#include <BRepBndLib.hxx>
#include <BRep_Tool.hxx>
#include <ShapeAnalysis_Surface.hxx>

namespace
{

// A face is sampled on a square grid over its parameters. A narrow face, such as a thin ring, may
// miss all of a coarse grid, which is then refined. The finest one bounds the time that this takes.
constexpr int COARSEST_GRID = 3;
constexpr int FINEST_GRID = 81;
constexpr int GRID_REFINEMENT = 3;

// More samples would find smaller overlaps, but each is projected onto the other face's surface.
constexpr size_t MAX_SAMPLES = 9;

// Where a sample lies in its cell. It is a little off the middle, since a symmetrical face often
// has an edge or a hole just there.
constexpr double CELL_U = 0.47;
constexpr double CELL_V = 0.53;

// Whether two faces may lie on one surface. The side that they face does not count, since a tool's
// face is turned over in what it cuts. Splines can't be compared, so any two may.
bool may_share_surface(struct surface a, const struct surface &b)
{
    if (!face_type_is_analytic(a.type))
        return !face_type_is_analytic(b.type);

    a.convexity = b.convexity;
    if (a.type == FACE_PLANE && vec_dot(a.axis, b.axis) < 0)
        a.axis = vec_scale(a.axis, -1);
    return surfaces_same(&a, &b);
}

} // namespace

SampledFace::SampledFace(const TopoDS_Face &face) : geometry(face)
{
    const bool use_mesh = false;
    BRepBndLib::Add(face, box, use_mesh);
}

bool SampledFace::overlaps(SampledFace &other)
{
    if (box.IsOut(other.box) || !may_share_surface(geometry.surface, other.geometry.surface))
        return false;
    return other.covers_any_sample_of(*this) || covers_any_sample_of(other);
}

// Whether a point of its surface is within its outline.
bool SampledFace::contains(const gp_Pnt2d &uv)
{
    if (!outline)
        outline = std::make_unique<BRepTopAdaptor_FClass2d>(geometry.face, SAME_PLACE);
    return outline->Perform(uv) == TopAbs_IN;
}

// Whether a point in space lies on the face.
bool SampledFace::covers(const gp_Pnt &point)
{
    if (box.IsOut(point))
        return false;

    ShapeAnalysis_Surface projector(BRep_Tool::Surface(geometry.face));
    const gp_Pnt2d uv = projector.ValueOfUV(point, SAME_PLACE);
    return projector.Gap() <= FIT_MARGIN && contains(uv);
}

bool SampledFace::covers_any_sample_of(SampledFace &other)
{
    for (const gp_Pnt &point : other.samples())
        if (covers(point))
            return true;
    return false;
}

// Keeps the first points of a grid that fall inside the face.
void SampledFace::sample_on_grid(int size)
{
    for (int row = 0; row < size; row++) {
        for (int column = 0; column < size; column++) {
            const gp_Pnt2d uv = geometry.uv_at((row + CELL_U) / size, (column + CELL_V) / size);
            if (contains(uv))
                inner_points.push_back(geometry.point(uv));
            if (inner_points.size() == MAX_SAMPLES)
                return;
        }
    }
}

// A few points inside the face, from the coarsest grid that has any there.
const std::vector<gp_Pnt> &SampledFace::samples()
{
    for (int size = COARSEST_GRID; inner_points.empty() && size <= FINEST_GRID;
         size *= GRID_REFINEMENT)
        sample_on_grid(size);
    return inner_points;
}
