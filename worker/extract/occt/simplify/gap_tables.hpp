// The gap that some faces leave in a shape, as the tables of worker/extract/gap/gap.h, with the
// OCCT shape behind each of their rows.
#pragma once

#include "worker/extract/occt/simplify/removal.hpp"

extern "C" {
#include "worker/extract/gap/gap.h"
}

#include <TopoDS_Edge.hxx>
#include <TopoDS_Face.hxx>
#include <TopoDS_Vertex.hxx>

struct GapTables {
    struct gap gap = {};
    std::vector<TopoDS_Face> hosts;
    std::vector<TopoDS_Edge> edges; // by half-edge, and oriented as it is; null for a mere link
    std::vector<TopoDS_Vertex> vertices;
};

// gap_read.cpp. Fills the tables. Returns false if the hosts' loops are faulty.
bool read_gap(struct arena *arena, const TopoDS_Shape &shape, const Faces &removed,
              GapTables &tables);

// gap_build.cpp. Builds the vertices and the edges that closing the gap has added to the tables.
void build_edges(GapTables &tables);

// gap_build.cpp. Builds the face that a host has grown into, with the others that it has absorbed.
// Returns a null face if that is not valid.
TopoDS_Face build_face(const GapTables &tables, uint32_t host);
