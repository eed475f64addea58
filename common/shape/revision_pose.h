// Lays one revision of a part on another where few of their faces are the same. When a bracket is
// made longer, all its large faces change their areas and centres, and pose.h has only some holes
// to go by. But those faces still lie in the same planes, so this goes by surfaces instead:
//
//       A   |_________          B   |______________
//           |__o___o__|             |__o________o__|
//
// Two large faces that are not parallel propose a rotation. Along each of its three directions,
// part A is then shifted to where the most area stays in its plane or on its axis.
#pragma once

#include "common/shape/pose.h"

// How well B's face passes for a changed version of A's in this pose: from 0 to just below 1.
double changed_face_weight(const struct overlay *overlay, const struct pose *pose,
                           const struct face *a, const struct face *b);

// Whether the pose puts A's face in the plane of B's, or on its axis.
bool faces_share_surface(const struct overlay *overlay, const struct pose *pose,
                         const struct face *a, const struct face *b);

// Gives a pose in which the parts' large faces agree clearly better than in `start`, or else
// `start`. It looks at a fixed number of faces, after sorting them. Both parts must have geometry.
struct pose revision_pose(struct arena *arena, const struct overlay *overlay, struct pose start);
