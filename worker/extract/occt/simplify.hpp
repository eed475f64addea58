// Builds the solid of a simplified level, as far as that can be done within a budget of time.
#pragma once

#include "worker/extract/occt/interop.hpp"

#include <TopoDS_Shape.hxx>

// The part's shape without as many of those nodes as can be removed. The ids of those that stay
// are added to `kept`. Whatever is removed, the solid stays valid.
TopoDS_Shape simplify(struct arena *arena, const TopoDS_Shape &whole, const struct part &part,
                      struct ids nodes, struct ids &kept);
