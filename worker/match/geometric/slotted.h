// Finds the pose in which a pattern of holes lies in a part's slotted holes. The ends of the slots
// propose a pose only where all slots run one way. On a mount for motors of several sizes they
// point outwards, and the holes lie somewhere in their middles:
//
//        \o       o/
//
//        /o       o\      (o: a hole of the query)
#pragma once

#include "worker/match/geometric/posed_match.h"

// Whether the anchor or the second guide can slide, on these targets. That guide must be an offset.
bool slots_are_involved(const struct pairing *pairing, const struct plan *plan,
                        uint32_t anchor_target, uint32_t guide_target);

// Moves and turns the pose about its x, until the holes lie as nearly in their slots as they can.
struct plan_pose slots_settle(const struct pairing *pairing, struct partners *partners,
                              const struct plan *plan, struct plan_pose pose,
                              uint32_t anchor_target, uint32_t guide_target);

// What is left of the offset from a hole to a face's axis once the hole has slid along that face's
// slot, by up to its `travel`, and a screw along the hole's own `play`.
struct vec offset_after_sliding(struct vec offset, struct vec facing, double travel,
                                struct vec play);
