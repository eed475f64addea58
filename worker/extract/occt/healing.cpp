// Limits the repairs, or "healing", that OCCT makes to each shape that it reads.
//
// Two of its checks try every pair of edges or of wires in a face, which takes minutes on a face
// with thousands. Neither changes a face's type, area or neighbours in a solid that a CAD system
// has written.
#include "worker/extract/occt/model.hpp"

#include <ShapeAlgo.hxx>
#include <ShapeAlgo_AlgoContainer.hxx>
#include <ShapeAlgo_ToolContainer.hxx>
#include <ShapeFix_Face.hxx>
#include <ShapeFix_Shape.hxx>
#include <ShapeFix_Wire.hxx>
#include <XSAlgo.hxx>

namespace
{

// OCCT's readers get their healer from this factory. A mode of 0 turns a repair off.
struct QuickHealing : ShapeAlgo_ToolContainer {
    Handle(ShapeFix_Shape) FixShape() const override
    {
        Handle(ShapeFix_Shape) fix = new ShapeFix_Shape;
        fix->FixWireTool()->FixNonAdjacentIntersectingEdgesMode() = 0;
        fix->FixFaceTool()->FixIntersectingWiresMode() = 0;
        return fix;
    }
};

} // namespace

void limit_healing()
{
    XSAlgo::Init();
    ShapeAlgo::AlgoContainer()->SetToolContainer(new QuickHealing);
}
