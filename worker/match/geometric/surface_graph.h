// A part's surfaces and their sharp graph, as the geometric matcher needs them. Like graph.h's
// graph it has no pointers, and the two number the faces alike.
//
// The traits of a face are all that can be said of it without a pose. Real parts repeat their
// faces, so each different set of traits is kept once, and that list is the part's summary.
#pragma once

#include "worker/match/feature/graph.h"

// An extent has 0, 1 or 2 closed ends.
enum { END_COUNTS = 3 };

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

// What only a face that does not go all round its axis has.
struct surface_side {
    float facing[3]; // from the axis to the middle of the face
    float travel;    // mm to the other end of a slotted hole, against `facing`; else 0
};

enum { TRAIT_INDEX_BITS = 27 };

// A face in space. A direction that it lacks is zero.
struct surface_face {
    float point[3];       // from the graph's origin; on the axis, or else the centre
    float direction[3];   // the axis, or else the normal
    uint32_t first_link;  // its links end where the next face's begin
    uint32_t side_offset; // in bytes from this face to its side, which may be all zero
    uint32_t traits : TRAIT_INDEX_BITS; // the index in the summary
    bool has_direction : 1;
    bool is_oriented : 1; // its direction could not as well be the opposite one
    bool has_facing : 1;
    bool is_whole_hole : 1;
    bool ends_slot : 1;
};

static inline const struct surface_side *surface_side_of(const struct surface_face *face)
{
    return (const struct surface_side *)((const uint8_t *)face + face->side_offset);
}

static inline struct vec surface_facing(const struct surface_face *face)
{
    return vec_from_floats(surface_side_of(face)->facing);
}

static inline float surface_travel(const struct surface_face *face)
{
    return face->ends_slot ? surface_side_of(face)->travel : 0;
}

// How two faces of the sharp graph meet. A part has few different joints, and keeps each once. A
// blend is a face too, with its own links to the two faces that it joins.
struct joint {
    uint32_t convexity;
    float angle;      // radians between the faces
    float blend_size; // as struct neighbour has it
};

// It is followed by face_count + 1 faces, their links, the joints and the sides.
//
// A link is an adjacency as one of its two faces sees it, in 32 bits. From the highest down, those
// are the other face, the joint's index, and as in graph.h the convexity. Each face's links ascend.
struct surface_graph {
    double origin[3]; // single precision is enough from here, however far off the part lies
    uint32_t face_count;
    uint32_t link_count;
    uint32_t greatest_degree;
    uint32_t face_shift; // how many bits of a link lie below the face's
    uint64_t size;       // of the whole, in bytes; a multiple of 8
};

// Appends the part's different traits to one buffer, and its graph to the other. Neighbours that
// are not among the part's faces, as in a query, get no link.
void surface_graph_build(const struct part *part, struct buffer *traits, struct buffer *graph);

static inline const struct surface_face *surface_faces(const struct surface_graph *graph)
{
    return (const struct surface_face *)(graph + 1);
}

static inline const uint32_t *surface_links(const struct surface_graph *graph)
{
    return (const uint32_t *)(surface_faces(graph) + graph->face_count + 1);
}

static inline struct link_list surface_links_of(const struct surface_graph *graph, uint32_t face)
{
    const struct surface_face *faces = surface_faces(graph);
    return (struct link_list){
        .items = surface_links(graph) + faces[face].first_link,
        .count = faces[face + 1].first_link - faces[face].first_link,
    };
}

// The face that a link leads to.
static inline uint32_t linked_face(const struct surface_graph *graph, uint32_t link)
{
    return link >> graph->face_shift;
}

static inline const struct joint *link_joint(const struct surface_graph *graph, uint32_t link)
{
    const struct joint *joints = (const struct joint *)(surface_links(graph) + graph->link_count);
    return &joints[(link & ((1U << graph->face_shift) - 1)) >> LINK_CONVEXITY_BITS];
}

// How two faces meet, or NULL if they don't. An adjacency is the same from both sides, so the
// shorter list is searched, in O(log degree) time.
static inline const struct joint *surface_joint_between(const struct surface_graph *graph,
                                                        uint32_t from, uint32_t to)
{
    struct link_list links = surface_links_of(graph, from);
    if (surface_links_of(graph, to).count < links.count) {
        links = surface_links_of(graph, to);
        to = from;
    }

    const uint32_t *first = links.items;
    for (size_t count = links.count; count > 1; count -= count / 2)
        first += linked_face(graph, first[count / 2]) <= to ? count / 2 : 0;
    if (links.count == 0 || linked_face(graph, *first) != to)
        return NULL;
    return link_joint(graph, *first);
}

// All that the matcher knows of one part.
struct surface_part {
    struct trait_list traits;
    const struct surface_graph *surfaces;
    // For the faces' ids and their process data. It may be NULL while a part is scored by its
    // shape alone.
    const struct graph *graph;
};

static inline const struct face_traits *surface_traits(const struct surface_part *part,
                                                       uint32_t face)
{
    return &part->traits.items[surface_faces(part->surfaces)[face].traits];
}
