// Lays one part on another by the centres of their faces, to tell copies and to compare.
#pragma once

#include "common/model/catalog.h"

// Copies' proportions differ by less.
#define PROPORTION_MARGIN 1e-3

enum part_relation {
    RELATION_NONE,
    RELATION_IDENTICAL,
    RELATION_MIRRORED,
    RELATION_SCALED,
    RELATION_SCALED_MIRRORED,
    RELATION_NEAR,
};

enum change_kind { FACE_SAME, FACE_CHANGED, FACE_ONLY_IN_A, FACE_ONLY_IN_B };

struct face_change {
    enum change_kind status;
    uint32_t a, b; // ids, or 0
    double weight;
    const char *differences;
};

struct comparison {
    enum part_relation relation;
    double a_in_b, b_in_a; // the mean weight of each part's faces, by area
    bool process_differs;
    struct face_change *faces;
    size_t face_count;
    double placement[12]; // three rows that take A's points to B's
};

extern const char *const part_relation_names[];
extern const struct schema comparison_schema;

struct signature signature_of(const struct part *part);

// Whether every face has its counterpart, once B is turned, moved, and perhaps mirrored or scaled.
enum part_relation parts_relation(const struct part *a, const struct part *b,
                                  bool *process_differs);
// Face by face, in the pose in which most of them agree.
struct comparison parts_compare(struct arena *arena, const struct part *a, const struct part *b);
