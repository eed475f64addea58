// The catalog method that samples parts and sorts them into families
// (common/kinship/family_question.h).
#pragma once

#include "worker/catalog/catalog_kind.h"

void families_describe(struct arena *arena, const struct change *change, const struct part *part,
                       struct buffer *cell);
void families_build(const struct catalog_part *rows, size_t row_count, struct buffer *index);
enum status families_answer(const struct catalog_scan *scan, struct arena *arena,
                            struct bytes *packed, struct error *error);
