// Reads a file from memory with Assimp, and copies its scene. The meshes of one node, which Assimp
// keeps apart by their materials, become one object.
#include "worker/extract/mesh/mesh_file.h"

#include "common/base/text_map.h"

#include <assimp/cfileio.h>
#include <assimp/cimport.h>
#include <assimp/scene.h>
#include <inttypes.h>
#include <string.h>

// All that Assimp can open.
struct memory_files {
    struct aiFileIO io; // first, so that a pointer to it is one to the whole
    struct arena *arena;
    const struct named_bytes *files;
    size_t count;
};

struct open_file {
    struct aiFile file; // first, as above
    struct bytes content;
    size_t place;
};

static size_t read_items(struct aiFile *file, char *items, size_t size, size_t count)
{
    struct open_file *open = (struct open_file *)file;
    size_t left = size > 0 ? (open->content.size - open->place) / size : 0;
    count = count < left ? count : left;
    if (count > 0)
        memcpy(items, open->content.data + open->place, size * count);
    open->place += size * count;
    return count;
}

static size_t tell_place(struct aiFile *file)
{
    return ((struct open_file *)file)->place;
}

static size_t tell_size(struct aiFile *file)
{
    return ((struct open_file *)file)->content.size;
}

// A step back comes as a huge offset, which wraps round.
static enum aiReturn seek(struct aiFile *file, size_t offset, enum aiOrigin origin)
{
    struct open_file *open = (struct open_file *)file;
    if (origin == aiOrigin_CUR)
        offset += open->place;
    else if (origin == aiOrigin_END)
        offset += open->content.size;
    if (offset > open->content.size)
        return aiReturn_FAILURE;
    open->place = offset;
    return aiReturn_SUCCESS;
}

static struct aiFile *open_file(struct aiFileIO *io, const char *name, const char *mode)
{
    struct memory_files *memory = (struct memory_files *)io;
    EACH_IN (file, memory->files, memory->count) {
        if (mode[0] != 'r' || !text_equal(name, file->name))
            continue;
        struct open_file *open = ARENA_NEW(memory->arena, struct open_file);
        open->content = file->content;
        open->file = (struct aiFile){.ReadProc = read_items,
                                     .TellProc = tell_place,
                                     .FileSizeProc = tell_size,
                                     .SeekProc = seek};
        return &open->file;
    }
    return NULL;
}

static void close_file(struct aiFileIO *io, struct aiFile *file)
{
    (void)io;
    (void)file;
}

// Assimp drops the triangles of a glTF file whose indices are out of range, and only logs that.
static void note_message(const char *message, char *has_dropped_triangles)
{
    if (strstr(message, "out-of-range indices"))
        *has_dropped_triangles = true;
}

struct copier {
    struct arena *arena;
    const struct limits *limits;
    const struct aiScene *scene;
    struct mesh_file *file;
    struct text_map objects; // their indices, by the list of their meshes
    uint64_t triangle_count;
    size_t placement_count;
};

static enum status append_mesh(struct copier *copier, const struct aiMesh *mesh,
                               struct triangle_soup *soup, struct buffer *corners,
                               struct error *error)
{
    uint32_t first = (uint32_t)soup->point_count;
    EACH_IN (vertex, mesh->mVertices, mesh->mNumVertices)
        soup->points[soup->point_count++] = vec_at(vertex->x, vertex->y, vertex->z);

    struct ids polygon = {0};
    EACH_IN (face, mesh->mFaces, mesh->mNumFaces) {
        if (face->mNumIndices < 3)
            continue;
        copier->triangle_count += face->mNumIndices - 2;
        TRY(check_triangle_count(copier->triangle_count, copier->limits, error));

        uint32_t triangle[3];
        polygon.items = face->mNumIndices > 3
                            ? ARENA_ARRAY(copier->arena, uint32_t, face->mNumIndices)
                            : triangle;
        polygon.count = 0;
        EACH_IN (index, face->mIndices, face->mNumIndices) {
            if (*index >= soup->point_count - first)
                return refuse_index(error);
            polygon.items[polygon.count++] = first + *index;
        }
        polygon_triangulate(soup->points, polygon, corners);
    }
    return STATUS_OK;
}

// Assimp makes up names in angle brackets, and by the places of things in a glTF file.
static const char *name_of(struct arena *arena, const struct aiString *name)
{
    static const char *const made_up[] = {"<", "defaultobject", "nodes[", "meshes[", "mesh."};
    EACH_IN (start, made_up, COUNT_OF(made_up))
        if (text_starts_with(name->data, *start))
            return NULL;

    char *copy = arena_text(arena, name->data);
    for (char *space = copy; (space = strchr(space, STAND_IN_FOR_SPACE));)
        *space = ' ';
    return copy[0] ? copy : NULL;
}

static enum status copy_object(struct copier *copier, const struct aiNode *node,
                               struct mesh_object *object, struct error *error)
{
    struct aiMesh *const *meshes = copier->scene->mMeshes;
    object->name = name_of(copier->arena, &node->mName);
    if (!object->name)
        object->name = name_of(copier->arena, &meshes[node->mMeshes[0]]->mName);

    size_t point_count = 0;
    EACH_IN (index, node->mMeshes, node->mNumMeshes)
        point_count += meshes[*index]->mNumVertices;
    object->soup.points = ARENA_ARRAY(copier->arena, struct vec, point_count);

    struct buffer corners = {0};
    enum status status = STATUS_OK;
    for (size_t i = 0; i < node->mNumMeshes && status == STATUS_OK; i++)
        status = append_mesh(copier, meshes[node->mMeshes[i]], &object->soup, &corners, error);
    soup_take_corners(copier->arena, &object->soup, &corners);
    return status;
}

static enum status place_meshes(struct copier *copier, const struct aiNode *node,
                                struct transform transform, struct error *error)
{
    struct buffer list = {0};
    EACH_IN (index, node->mMeshes, node->mNumMeshes)
        buffer_format(&list, "%u ", *index);
    const char *key = (const char *)buffer_finish(&list, copier->arena).data;

    struct mesh_file *file = copier->file;
    size_t *index = text_map_get(&copier->objects, key);
    if (!index) {
        index = arena_copy(copier->arena, &file->object_count, sizeof *index);
        text_map_set(copier->arena, &copier->objects, key, index);
        TRY(copy_object(copier, node, ARENA_PUSH(copier->arena, file->objects, file->object_count),
                        error));
    }
    struct mesh_object *object = &file->objects[*index];
    *ARENA_PUSH(copier->arena, object->placements, object->placement_count) = transform;
    return STATUS_OK;
}

static enum status copy_node(struct copier *copier, const struct aiNode *node,
                             struct transform outer, uint32_t depth, struct error *error)
{
    if (depth > copier->limits->max_nesting)
        return FAIL(error, STATUS_LIMIT, "its nodes are nested over max-nesting (%" PRIu32 ")",
                    copier->limits->max_nesting);
    if (++copier->placement_count > MOST_MESH_PLACEMENTS)
        return refuse_placements(error);

    const struct aiMatrix4x4 *m = &node->mTransformation;
    struct transform own = {.axes = {vec_at(m->a1, m->b1, m->c1), vec_at(m->a2, m->b2, m->c2),
                                     vec_at(m->a3, m->b3, m->c3)},
                            .origin = vec_at(m->a4, m->b4, m->c4)};
    struct transform transform = transform_compose(outer, own);
    if (node->mNumMeshes > 0)
        TRY(place_meshes(copier, node, transform, error));
    for (size_t i = 0; i < node->mNumChildren; i++)
        TRY(copy_node(copier, node->mChildren[i], transform, depth + 1, error));
    return STATUS_OK;
}

static enum status explain_failure(struct arena *arena, struct error *error)
{
    const char *message = aiGetErrorString();
    if (strstr(message, "index out of range"))
        return refuse_index(error);
    return FAIL(error, STATUS_INVALID, "it is damaged or cut off (%s)",
                text_as_utf8(arena, arena_format(arena, "%.200s", message)));
}

enum status assimp_read(struct arena *arena, const struct named_bytes *files, size_t count,
                        const struct limits *limits, struct mesh_file *file, struct error *error)
{
    struct memory_files memory = {.io = {.OpenProc = open_file, .CloseProc = close_file},
                                  .arena = arena,
                                  .files = files,
                                  .count = count};
    char has_dropped_triangles = false;
    aiAttachLogStream(
        &(struct aiLogStream){.callback = note_message, .user = &has_dropped_triangles});
    const unsigned no_processing = 0;
    const struct aiScene *scene = aiImportFileEx(files[0].name, no_processing, &memory.io);
    aiDetachAllLogStreams();

    struct copier copier = {.arena = arena, .limits = limits, .scene = scene, .file = file};
    enum status status = STATUS_OK;
    if (has_dropped_triangles)
        status = refuse_index(error);
    else if (!scene)
        status = explain_failure(arena, error);
    else if (scene->mRootNode)
        status = copy_node(&copier, scene->mRootNode, transform_identity(), 0, error);
    aiReleaseImport(scene);
    return status;
}
