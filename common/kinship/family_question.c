#include "common/kinship/family_question.h"

#include <stdlib.h>
#include <string.h>

static const char *const kind_names[] = {"count",   "sample_checksums", "sample",
                                         "tallies", "members",          NULL};

SCHEMA(family_question, SCHEMA_MAP, FIELD(family_question, kind, .choices = kind_names),
       FIELD(family_question, halvings), FIELD(family_question, scope),
       FIELD(family_question, tree_id),
       FIELD_LIST(family_question, families, family_count, .schema = &family_schema),
       FIELD(family_question, leaf), FIELD(family_question, after), FIELD(family_question, limit));

SCHEMA(sampled_part, SCHEMA_ROW, FIELD(sampled_part, name),
       FIELD(sampled_part, shape, .schema = &family_shape_schema));

SCHEMA(family_tally, SCHEMA_ROW, FIELD(family_tally, count), FIELD(family_tally, least_likeness));

SCHEMA(family_member, SCHEMA_ROW, FIELD(family_member, name), FIELD(family_member, leaf));

SCHEMA(family_answer, SCHEMA_MAP, FIELD(family_answer, searched), FIELD(family_answer, lacks_tree),
       FIELD_ARRAY(family_answer, checksums),
       FIELD_LIST(family_answer, sample, sample_count, .schema = &sampled_part_schema),
       FIELD_LIST(family_answer, tallies, tally_count, .schema = &family_tally_schema),
       FIELD_LIST(family_answer, members, member_count, .schema = &family_member_schema));

static int compare_members(const void *a, const void *b)
{
    return strcmp(((const struct family_member *)a)->name, ((const struct family_member *)b)->name);
}

size_t family_members_keep_first(struct family_member *members, size_t count, size_t limit)
{
    if (count > 0)
        qsort(members, count, sizeof *members, compare_members);
    return count < limit ? count : limit;
}
