// The copy index has all the parts of a library that are copies of others, sorted into sets at two
// levels:
//
//     class      the same geometry, but for size and mirroring
//       group    the same size and hand too, so identical but for pose
//
// A mesh is never in the class of a solid. *Links* relate groups of different classes: a mesh to
// what it was exported from, or near copies. Each body of a part of several solids is a member of
// its own. A part that is related to no other is left out.
//
// It is one run of bytes without pointers, which the broker keeps in a cache file. It is for all
// users and all filters; copy_groups.h takes from it what one question is about.
#pragma once

#include "common/base/cache_file.h"
#include "common/kinship/copy_question.h"

// A group, and its class. No two sets in an index have had the same number.
struct copy_set {
    uint32_t class_id, group_id;
};

// Where a part stands among its copies.
struct copy_place {
    struct copy_set set;
    uint32_t finish;    // Members of a group with equal numbers have the same process data.
    bool is_mirrored;   // against the part that its class began with
    bool is_alone;      // in its class
    bool is_unverified; // It could not be aligned with a lookalike, for lack of a record.
};

struct copy_member {
    uint32_t name, body; // offsets into the texts; a whole part's body is at 0
    struct copy_place place;
    uint32_t first_dismissal, dismissal_count;
    bool is_preferred, is_mesh;
    double area, volume, proportion;
};

struct copy_link {
    struct copy_set from, to; // Unless they are near copies, the first is of a mesh.
    enum part_relation relation;
    double score;
    double mesh_area, gap; // Links are in the order of these.
};

struct copy_index_header {
    uint64_t id; // random
    struct log_position position;
    uint64_t member_count, link_count, dismissal_count;
    uint32_t next_set_id;
};

// Zeroed, it is empty.
struct copy_index {
    struct copy_index_header header;
    const struct copy_member *members; // in the order of part_names_compare
    const struct copy_link *links;
    const uint64_t *dismissals;
    const char *texts;

    // One of these has the bytes.
    struct cache_file file;
    struct buffer made;
};

// A part that is to become a member.
struct placed_part {
    struct printed_part part;
    struct copy_place place;
};

struct copy_index_changes {
    struct log_position position;
    uint32_t next_set_id;
    struct ids dropped_classes; // ascending; their members and links go
    struct placed_part **parts;
    size_t part_count;
    struct copy_link *links;
    size_t link_count;
    bool always_rewrites; // even if they make no difference
};

// Makes the index that of an open file, which it takes over.
void copy_index_adopt(struct copy_index *index, struct cache_file file);

// Makes the changes, in O(n), and gives whether they made a difference. If so the index has a new
// id, and its bytes are in `made`. The list of parts is reordered.
bool copy_index_change(struct copy_index *index, struct copy_index_changes *changes);

void copy_index_clear(struct copy_index *index);

static inline const char *copy_member_name(const struct copy_index *index, size_t member)
{
    return index->texts + index->members[member].name;
}

// NULL for a whole part.
static inline const char *copy_member_body(const struct copy_index *index, size_t member)
{
    return index->members[member].body ? index->texts + index->members[member].body : NULL;
}

// The first member that does not come before this part or body, or the number of members.
size_t copy_index_lower_bound(const struct copy_index *index, const char *name, const char *body);

// The member for a part or a body, or NULL.
const struct copy_member *copy_index_find(const struct copy_index *index, const char *name,
                                          const char *body);

// Whether two members were dismissed together.
bool copy_members_share_dismissal(const struct copy_index *index, size_t a, size_t b);

// Whether a member holds this dismissal.
bool copy_member_holds_dismissal(const struct copy_index *index, size_t member, uint64_t dismissal);
