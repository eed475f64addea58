// Small questions about how an OCCT shape is put together.
//
// A TopoDS_Shape is a light reference: a pointer to shared topology (its TShape), with a location
// and an orientation. Shapes nest, from compounds through solids, shells and faces down to edges.
#pragma once

#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_IndexedMapOfShape.hxx>
#include <TopoDS_Builder.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Shape.hxx>

// Tells a shape from others, wherever it is placed and whichever way it faces.
using ShapeKey = const TopoDS_TShape *;

inline ShapeKey key_of(const TopoDS_Shape &shape)
{
    return shape.TShape().get();
}

inline bool has_faces(const TopoDS_Shape &shape)
{
    return !shape.IsNull() && TopExp_Explorer(shape, TopAbs_FACE).More();
}

inline bool has_solids(const TopoDS_Shape &shape)
{
    return !shape.IsNull() && TopExp_Explorer(shape, TopAbs_SOLID).More();
}

// The shapes of one kind within a shape, each once, numbered from 1. For faces these are the
// numbers that users see, in akin as in FreeCAD.
inline TopTools_IndexedMapOfShape sub_shapes(const TopoDS_Shape &shape, TopAbs_ShapeEnum kind)
{
    TopTools_IndexedMapOfShape shapes;
    TopExp::MapShapes(shape, kind, shapes);
    return shapes;
}

inline TopoDS_Compound empty_compound()
{
    TopoDS_Compound compound;
    TopoDS_Builder().MakeCompound(compound);
    return compound;
}
