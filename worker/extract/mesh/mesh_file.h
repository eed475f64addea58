// A mesh file as it has been read, whatever its format: its objects, and where it places them.
//
// Assimp reads STL, OBJ and glTF. It takes a cut-off file for a whole one, so those are checked
// first. PLY and 3MF have readers here: Assimp misreads a binary PLY whose first byte is a line
// feed, and passes over the units of a 3MF file and which of its objects are only supports.
#pragma once

#include "common/formats/cad/source.h"
#include "common/model/extraction.h"
#include "worker/analyze/mesh/polyhedron.h"
#include "worker/extract/formats/transform.h"

struct mesh_object {
    const char *name; // or NULL
    struct triangle_soup soup;
    struct transform *placements; // none where the file does not use it
    size_t placement_count;
};

struct mesh_file {
    struct mesh_object *objects;
    size_t object_count;
    double unit; // mm; or 0 where the file declares none
};

// mesh_file.c. Reads the request's file. Its indices are in range, and its coordinates finite.
enum status mesh_file_read(struct arena *arena, const struct extract_request *request,
                           enum source_format format, struct mesh_file *file, struct error *error);

// What the readers share, in mesh_file.c.

// A file may place its objects so many times in all. Nested groups multiply them without bound.
enum { MOST_MESH_PLACEMENTS = 1000000 };

// Refuses a count of triangles that is over the limit.
enum status check_triangle_count(uint64_t count, const struct limits *limits, struct error *error);

// All that a number in a text may have. Some exporters write a decimal comma.
#define NUMBER_CHARACTERS "0123456789+-.,eE"

// Refuses a coordinate that is infinite, or no number.
enum status refuse_coordinate(struct error *error);

// Refuses a corner that names a point which the file does not have.
enum status refuse_index(struct error *error);

// Refuses a file that has too many placements.
enum status refuse_placements(struct error *error);

// Moves a buffer of corners into the soup.
void soup_take_corners(struct arena *arena, struct triangle_soup *soup, struct buffer *corners);

// The millimetres in a unit of this name, such as "inch" or "Meters"; or 0.
double unit_of_name(const char *name, size_t length);

// The readers. The content is followed by a NUL.

// stl.c. Checks that an STL file is whole, and rewrites a text in the one spelling that Assimp
// knows.
enum status stl_prepare(struct arena *arena, struct bytes *content, const struct limits *limits,
                        struct error *error);

// obj.c. Does the same for an OBJ file in UTF-8, as far as a cut can be told there.
enum status obj_prepare(struct arena *arena, struct bytes *content, struct error *error);

// gltf.c. The buffers are looked for beside the request's file.
enum status gltf_read(struct arena *arena, struct bytes content,
                      const struct extract_request *request, struct mesh_file *file,
                      struct error *error);

// ply.c and three_mf.c.
enum status ply_read(struct arena *arena, struct bytes content, const struct limits *limits,
                     struct mesh_file *file, struct error *error);
enum status three_mf_read(struct arena *arena, struct bytes content, const struct limits *limits,
                          struct mesh_file *file, struct error *error);

// polygon.c. Appends the triangles of a flat polygon, convex or not, to a buffer of corners. The
// polygon's own list is used up.
void polygon_triangulate(const struct vec *points, struct ids polygon, struct buffer *corners);

struct named_bytes {
    const char *name;
    struct bytes content;
};

// Assimp reads a name only up to its first space, so it gets this in place of each.
enum { STAND_IN_FOR_SPACE = '\1' };

// assimp.c. Reads the first of the files, whose suffix tells its format. Assimp can open nothing
// but these, so it follows no name of a texture, of a file of materials or of a URL.
enum status assimp_read(struct arena *arena, const struct named_bytes *files, size_t count,
                        const struct limits *limits, struct mesh_file *file, struct error *error);
