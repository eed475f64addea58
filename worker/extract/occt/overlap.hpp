// Tells whether faces of two different shapes overlap: whether they lie on one surface and share
// some area. That is how a face is traced from one step of a design back to the step before it.
//
// The test is by samples. It takes a few points inside each face and asks whether the other covers
// any, so it finds a face that is part of another, but may miss two that share only a corner.
#pragma once

#include "worker/extract/occt/face.hpp"

#include <BRepTopAdaptor_FClass2d.hxx>
#include <Bnd_Box.hxx>

#include <memory>
#include <vector>

// A face that is ready for the test. Its outline and its samples are costly, so they are made when
// they are first needed, and kept.
class SampledFace
{
  public:
    explicit SampledFace(const TopoDS_Face &face);

    bool overlaps(SampledFace &other);

  private:
    bool contains(const gp_Pnt2d &uv);
    bool covers(const gp_Pnt &point);
    bool covers_any_sample_of(SampledFace &other);
    void sample_on_grid(int size);
    const std::vector<gp_Pnt> &samples();

    FaceGeometry geometry;
    Bnd_Box box;
    std::unique_ptr<BRepTopAdaptor_FClass2d> outline;
    std::vector<gp_Pnt> inner_points;
};
