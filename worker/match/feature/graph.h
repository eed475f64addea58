// A part's faces and adjacencies, as feature search needs them. It holds what the attributed
// adjacency matrix (MDAAM) of Ding et al. holds, but as lists. It is one run of bytes with no
// pointers, so that it can be mapped from a file:
//
//     struct graph | face_count + 1 faces | link_count links | process_count process data | padding
//
// A link is an adjacency as one of its two faces sees it. The extra face only ends the last list of
// links. Faces are known by their indices here, and by their ids outside.
#pragma once

#include "common/model/part.h"

// What the shape term compares (Ding's equation 19).
enum shape_factor { FACTOR_AREA, FACTOR_PERIMETER, FACTOR_NEIGHBOURS, FACTOR_COUNT };

// Factors are clamped to this range, so that they can be divided by each other in single precision.
static const double LEAST_FACTOR = 1e-12;
static const double GREATEST_FACTOR = 1e18;

// A face's class is its type and its convexity in one number.
enum { FACE_CLASS_COUNT = FACE_TYPE_COUNT * CONVEXITY_COUNT };

static inline uint8_t face_class_of(enum face_type type, enum convexity convexity)
{
    return (uint8_t)(type * CONVEXITY_COUNT + convexity);
}

static inline enum face_type face_class_type(size_t face_class)
{
    return (enum face_type)(face_class / CONVEXITY_COUNT);
}

static inline enum convexity face_class_convexity(size_t face_class)
{
    return (enum convexity)(face_class % CONVEXITY_COUNT);
}

struct graph_face {
    float factors[FACTOR_COUNT];
    uint32_t id;
    uint32_t first_link; // its links end where the next face's begin
    uint32_t process;    // 1 + the index of its process data, or 0 if it has none
    uint8_t type;
    uint8_t face_class;
};

// Stands for a roughness, a grade or a tolerance that a face does not have.
enum { NOT_SPECIFIED = -1 };

// What the designer has specified about the making of a face.
struct graph_process {
    float roughness;                        // Ra, in micrometres
    int32_t grade;                          // of the fit: 7 for H7
    char fit[8];                            // its name, or ""
    float tolerances[TOLERANCE_KIND_COUNT]; // the tightest of each kind, in millimetres
};

struct graph {
    uint32_t face_count;
    uint32_t link_count;
    uint32_t process_count;
    uint32_t size; // of the whole, in bytes; a multiple of 8
};

// Appends the part's graph. A neighbour that is not among the part's faces, as happens in a query,
// gets no link, but still counts in FACTOR_NEIGHBOURS.
void graph_build(const struct part *part, struct buffer *out);

// Appends a smaller graph, in which each set of equal faces is one face that has all their links
// and no process data. A plate with 100 equal holes folds into a plate with one. An adjacency can
// be placed no better in the whole graph than in the folded one, so bounds may be taken there.
// Where folding would save too little, the graph that is appended has no faces.
void graph_fold(const struct graph *graph, struct buffer *out);

static inline const struct graph_face *graph_faces(const struct graph *graph)
{
    return (const struct graph_face *)(graph + 1);
}

// The faces of a graph that the caller owns and may change.
static inline struct graph_face *graph_writable_faces(struct graph *graph)
{
    return (struct graph_face *)(graph + 1);
}

// A face's process data. For a face that has none, all of it is NOT_SPECIFIED.
const struct graph_process *graph_process(const struct graph *graph, const struct graph_face *face);

// A link has the convexity of the shared edge in its low bits, and the neighbour's index above.
enum { LINK_CONVEXITY_BITS = 2 };
_Static_assert(CONVEXITY_COUNT <= 1 << LINK_CONVEXITY_BITS, "a convexity fits in a link");

static inline uint32_t link_face(uint32_t link)
{
    return link >> LINK_CONVEXITY_BITS;
}

static inline uint32_t link_convexity(uint32_t link)
{
    return link & ((1U << LINK_CONVEXITY_BITS) - 1);
}

// The links of all faces, one face after another.
static inline const uint32_t *graph_links(const struct graph *graph)
{
    return (const uint32_t *)(graph_faces(graph) + graph->face_count + 1);
}

// A face's degree is its number of links.
static inline uint32_t graph_degree(const struct graph *graph, uint32_t face)
{
    const struct graph_face *own = &graph_faces(graph)[face];
    return own[1].first_link - own->first_link;
}

struct link_list {
    const uint32_t *items;
    size_t count;
};

// One face's links, in ascending order.
static inline struct link_list graph_links_of(const struct graph *graph, uint32_t face)
{
    return (struct link_list){
        .items = graph_links(graph) + graph_faces(graph)[face].first_link,
        .count = graph_degree(graph, face),
    };
}

// Whether two faces meet at an edge of that convexity. It takes O(log degree) time.
bool graph_has_edge(const struct graph *graph, uint32_t from, uint32_t to, uint32_t convexity);
