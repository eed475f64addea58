// Builds the solid of a simplified level or of a sub-part, within a budget of time.
#pragma once

#include "worker/extract/occt/interop.hpp"

#include <TopoDS_Shape.hxx>

// The part's shape without as many of those nodes as can be removed. The ids of those that stay
// are added to `kept`. Whatever is removed, the solid stays valid.
TopoDS_Shape simplify(struct arena *arena, const TopoDS_Shape &whole, const struct part &part,
                      struct ids nodes, struct ids &kept);

// The difference between the part with a sub-part and the part without it: the material of a boss,
// or the air of a pocket. It throws a Refusal where there is no such solid.
TopoDS_Shape solid_of_subpart(struct arena *arena, const TopoDS_Shape &whole,
                              const struct part &part, const struct subpart &subpart);
