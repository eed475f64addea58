// The catalog method that finds lookalikes (common/kinship/copy_question.h).
#pragma once

#include "worker/catalog/catalog_kind.h"

void copies_describe(struct arena *arena, const struct change *change, const struct part *part,
                     struct buffer *cell);
void copies_build(const struct catalog_part *rows, size_t row_count, struct buffer *index);
enum status copies_answer(const struct catalog_scan *scan, struct arena *arena,
                          struct bytes *answer, struct error *error);
