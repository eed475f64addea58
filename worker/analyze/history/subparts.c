// A sub-part is a feature with all that is built on it, such as a boss with its hole and chamfer.
// fdag.c finds them in the dependency graph, by section 5.3 of Li's thesis. This file gives each
// its faces and two descriptors, the thesis's partial shape descriptors (PSA): one of its faces
// alone, and one of the solid that they make when they are closed where it is attached.
#include "common/shape/descriptors.h"
#include "common/shape/fdag.h"
#include "worker/analyze/history/structure.h"
#include "worker/analyze/history/thresholds.h"

#include <string.h>

// How many different sub-parts are remembered, so that their copies need not be described. It
// bounds the search for a copy; one that is missed is only described again.
enum { RECENT_SUBPARTS = 64 };

// The sub-parts that were described last. Once it is full, each new one replaces the oldest.
struct recent {
    double fingerprints[RECENT_SUBPARTS];
    const struct subpart *subparts[RECENT_SUBPARTS];
    size_t added; // in all
};

// Sums up a sub-part in one number that does not change when it is moved or turned, so that the
// members of a pattern can be told without describing each. The terms have no meaning but to differ
// between different shapes; a face's type enters by its number.
static double fingerprint_of(const struct brep *brep, struct ids faces, bool is_depression)
{
    struct vec centre = brep_centre(brep, faces);
    double sum = 0;
    EACH_ID (index, faces) {
        const struct face *face = &brep->part->faces[index];
        sum += sqrt(face->area) * (1.0 + face->type) + face->perimeter +
               vec_distance(vec_from(face->centre), centre) + (double)face->neighbour_count;
    }
    return is_depression ? -sum : sum;
}

// Returns a sub-part that has this fingerprint and is searched by the same methods, or NULL.
static const struct subpart *recent_find(const struct recent *recent, double fingerprint,
                                         bool is_articulation)
{
    const struct subpart *found = NULL;
    for (size_t i = 0; i < recent->added && i < RECENT_SUBPARTS; i++)
        if (fabs(recent->fingerprints[i] - fingerprint) <= SAME_FINGERPRINT * fabs(fingerprint) &&
            recent->subparts[i]->articulation == is_articulation)
            found = recent->subparts[i];
    return found;
}

static void recent_add(struct recent *recent, double fingerprint, const struct subpart *subpart)
{
    size_t slot = recent->added % RECENT_SUBPARTS;
    recent->fingerprints[slot] = fingerprint;
    recent->subparts[slot] = subpart;
    recent->added++;
}

// Returns the ids of the faces of all the sub-part's nodes, ascending.
static struct ids faces_of(struct arena *arena, const struct brep *brep,
                           const struct subpart *subpart)
{
    struct ids faces = {0};
    EACH_ID (id, subpart->nodes)
        ids_add_all(arena, &faces, node_with_id(brep, id)->faces);
    return ids_sorted(arena, faces);
}

// Returns the ids of the faces outside the sub-part that border it.
static struct ids hosts_of(struct arena *arena, const struct brep *brep, struct ids faces,
                           const bool *is_member)
{
    struct ids hosts = {0};
    EACH_ID (face, faces) {
        EACH_ID (index, brep->faces[face].edges) {
            uint32_t neighbour = edge_beyond(&brep->edges[index], face);
            if (!is_member[neighbour])
                ids_add(arena, &hosts, neighbour);
        }
    }
    return brep_ids(arena, brep, hosts);
}

static void describe_triangles(const struct defeaturing *defeaturing, struct descriptor *descriptor)
{
    descriptor_set_triangles(descriptor, defeaturing->triangles, defeaturing->triangle_count,
                             &defeaturing->brep->frame, POINTS_OF_A_SUBPART);
    descriptor_set_frame(descriptor, defeaturing->triangles, defeaturing->triangle_count);
}

// Makes both descriptors. The patches that would close the gap in the part, if the sub-part were
// removed, are also the ones that close the sub-part.
static void make_descriptors(const struct brep *brep, const uint32_t *owners, struct ids faces,
                             const bool *is_member, struct subpart *subpart)
{
    struct arena scratch = {0};
    struct defeaturing defeaturing = {
        .arena = &scratch,
        .brep = brep,
        .owners = owners,
        .removed = is_member,
    };

    struct face *records = ARENA_ARRAY(&scratch, struct face, faces.count);
    for (size_t i = 0; i < faces.count; i++) {
        records[i] = brep->part->faces[faces.items[i]];
        defeaturing_add_face(&defeaturing, faces.items[i]);
    }
    descriptor_set_d2(&subpart->surface, defeaturing.triangles, defeaturing.triangle_count,
                      &brep->frame, CELLS_OF_A_SUBPART);
    describe_triangles(&defeaturing, &subpart->surface);
    describe_faces(brep->part, records, faces.count, ALL_BLENDS_SMALL, &subpart->surface);

    size_t own_count = defeaturing.triangle_count;
    EACH_ID (id, subpart->nodes)
        defeaturing_patch_node(&defeaturing, node_with_id(brep, id));
    descriptor_set_d2(&subpart->solid, defeaturing.triangles, defeaturing.triangle_count,
                      &brep->frame, CELLS_OF_A_SUBPART);
    set_solid_structure(&defeaturing, faces, subpart->subtractive, &subpart->solid);

    // The solid of a depression lies on the other side of its own faces than the part does, and
    // that of a protrusion on the other side of its patches.
    defeaturing_orient_patches(&defeaturing);
    if (subpart->subtractive)
        defeaturing_turn_over(&defeaturing, 0, own_count);
    else
        defeaturing_turn_over(&defeaturing, own_count, defeaturing.triangle_count);
    describe_triangles(&defeaturing, &subpart->solid);

    arena_clear(&scratch);
}

// A copy of an earlier sub-part is not searched. It gets only the histograms, by which an older
// akin knows it for a copy.
static struct descriptor histograms_of(const struct descriptor *descriptor)
{
    struct descriptor copy = {.size = descriptor->size};
    memcpy(copy.bins, descriptor->bins, sizeof copy.bins);
    return copy;
}

static void set_flags(bool *flags, struct ids faces, bool value)
{
    EACH_ID (face, faces)
        flags[face] = value;
}

void describe_subparts(struct arena *arena, const struct brep *brep, const uint32_t *owners)
{
    struct history *history = &brep->part->history;
    fdag_find_subparts(arena, history);

    // One array of flags serves them all, since a new one for each would cost faces times
    // sub-parts.
    bool *is_member = ARENA_ARRAY(arena, bool, brep->face_count);
    struct recent recent = {0};
    EACH_IN (subpart, history->subparts, history->subpart_count) {
        subpart->faces = faces_of(arena, brep, subpart);
        struct ids faces = brep_indices(arena, brep, subpart->faces);
        set_flags(is_member, faces, true);
        subpart->attached_to = hosts_of(arena, brep, faces, is_member);

        double fingerprint = fingerprint_of(brep, faces, subpart->subtractive);
        const struct subpart *twin = recent_find(&recent, fingerprint, subpart->articulation);
        if (twin) {
            subpart->solid = histograms_of(&twin->solid);
            subpart->surface = histograms_of(&twin->surface);
        } else if (faces.count > 0) {
            make_descriptors(brep, owners, faces, is_member, subpart);
            recent_add(&recent, fingerprint, subpart);
        }
        set_flags(is_member, faces, false);
    }
}
