// A part's surfaces and their sharp graph, as the geometric matcher needs them. Like graph.h's
// graph it has no pointers, and the two number the faces alike.
//
// The traits of a face are all that can be said of it without a pose. Real parts repeat their
// faces, so each different set of traits is kept once, and that list is the part's summary.
#pragma once

#include "worker/match/feature/graph.h"

// Sizes are natural logarithms of millimetres.
struct face_traits {
    float radius; // 0 for a face that has none
    float form;   // what else defines the surface, without scale, and already weighted as a loss
    float extents[2];
    float area;
    uint8_t face_class;
    uint8_t closed_ends[2]; // of each extent
    uint8_t padding;
};

struct trait_list {
    const struct face_traits *items;
    size_t count;
};

static inline struct trait_list trait_list_in(struct bytes bytes)
{
    return (struct trait_list){
        .items = (const struct face_traits *)bytes.data,
        .count = bytes.size / sizeof(struct face_traits),
    };
}

// Exporters differ in whether they write a free-form face as a spline, so that is not in its class.
// Whether it was extruded is, and takes the place of the type that is then spare.
static const enum face_type CLASS_TYPE_FREE_FORM = FACE_SPLINE;
static const enum face_type CLASS_TYPE_EXTRUDED = FACE_OTHER;

struct face_traits face_traits_of(const struct face *face);

// A face in space. A direction that it lacks is zero.
struct surface_face {
    float point[3];      // from the graph's origin; on the axis, or else the centre
    float direction[3];  // the axis, or else the normal
    float facing[3];     // from the axis to the middle of a face that does not go all round
    float travel;        // mm to the other end of a slotted hole, against `facing`; else 0
    uint32_t traits;     // the index in the summary
    uint32_t first_link; // its links end where the next face's begin
    bool has_direction;
    bool is_oriented; // its direction could not as well be the opposite one
    bool has_facing;
    bool is_whole_hole;
};

// An adjacency of the sharp graph, as one of its two faces sees it. A blend is a face too, with its
// own links to the two faces that it joins.
struct surface_link {
    uint32_t link;    // the other face and the convexity, as in graph.h
    float angle;      // radians between the faces
    float blend_size; // as struct neighbour has it
};

// It is followed by face_count + 1 faces, and then by the links, each face's in ascending order.
struct surface_graph {
    double origin[3]; // single precision is enough from here, however far off the part lies
    uint32_t face_count;
    uint32_t link_count;
    uint32_t greatest_degree;
    uint32_t size; // of the whole, in bytes; a multiple of 8
};

// Appends the part's different traits to one buffer, and its graph to the other. Neighbours that
// are not among the part's faces, as in a query, get no link.
void surface_graph_build(const struct part *part, struct buffer *traits, struct buffer *graph);

static inline const struct surface_face *surface_faces(const struct surface_graph *graph)
{
    return (const struct surface_face *)(graph + 1);
}

struct surface_links {
    const struct surface_link *items;
    size_t count;
};

static inline struct surface_links surface_links_of(const struct surface_graph *graph,
                                                    uint32_t face)
{
    const struct surface_face *faces = surface_faces(graph);
    const struct surface_link *all = (const struct surface_link *)(faces + graph->face_count + 1);
    return (struct surface_links){
        .items = all + faces[face].first_link,
        .count = faces[face + 1].first_link - faces[face].first_link,
    };
}

// The link between two faces, or NULL. It takes O(log degree) time.
const struct surface_link *surface_link_between(const struct surface_graph *graph, uint32_t from,
                                                uint32_t to);

// All that the matcher knows of one part.
struct surface_part {
    struct trait_list traits;
    const struct surface_graph *surfaces;
    const struct graph *graph; // for the faces' ids and their process data
};

static inline const struct face_traits *surface_traits(const struct surface_part *part,
                                                       uint32_t face)
{
    return &part->traits.items[surface_faces(part->surfaces)[face].traits];
}
