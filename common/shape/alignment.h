// Lays one part on another by the centres of their faces. That tells whether they are copies, for
// `duplicates` and check-ins, and which faces differ, for `compare`.
#pragma once

#include "common/model/catalog.h"

// The proportions in the signatures of two copies differ by no more than this. They are logarithms,
// so it allows about 0.1%. A wider margin misses fewer copies, and aligns more parts in vain.
#define PROPORTION_MARGIN 1e-3

// How part B is related to part A, however the two are turned and moved.
enum part_relation {
    RELATION_NONE,
    RELATION_IDENTICAL,
    RELATION_MIRRORED,
    RELATION_SCALED,
    RELATION_SCALED_MIRRORED,
    RELATION_NEAR,     // never given here: `duplicates` decides it from a comparison's scores
    RELATION_EXPORTED, // one is a mesh of the other, or both are of one solid, in any unit
};

enum change_kind { FACE_SAME, FACE_CHANGED, FACE_ONLY_IN_A, FACE_ONLY_IN_B };

// A face of A with its counterpart in B, or a face that only one of them has.
struct face_change {
    enum change_kind status; // of its geometry alone
    uint32_t a;              // the face's id in A, or 0
    uint32_t b;              // the face's id in B, or 0
    double weight;           // 1 for the same face, less for a changed one, and 0 for a lone one
    const char *differences; // such as "area 12 against 14, H7 against H9"; or NULL
};

struct comparison {
    enum part_relation relation;
    double a_in_b;        // the share of A's area that B has too; each face counts by its weight
    double b_in_a;        // the same the other way round
    bool process_differs; // some pair of faces differs in roughness, fit or tolerances
    struct face_change *faces;
    size_t face_count;
    double placement[12];     // a matrix of three rows of four, which takes A's points to B's
    const char **differences; // as dimensions, such as "hole moved by 0.5"; none between copies
    size_t difference_count;
};

// The words for the relations in JSON. The list ends with NULL.
extern const char *const part_relation_names[];
extern const struct schema comparison_schema;

// What the part shares with all its copies. O(n) for n faces.
struct signature signature_of(const struct part *part);

// Whether every face of A has its counterpart in B, once A is turned, moved, and perhaps mirrored
// or scaled. For a copy, `process_differs` says whether roughness, fits or tolerances differ.
enum part_relation parts_relation(const struct part *a, const struct part *b,
                                  bool *process_differs);

// Compares two parts face by face, in the pose in which they agree best.
struct comparison parts_compare(struct arena *arena, const struct part *a, const struct part *b);
