// Tells how two parts are related, by the cheapest test that settles it. Only lookalikes need their
// records, of which the last few stay in memory.
#pragma once

#include "broker/library/request.h"
#include "common/base/text_map.h"
#include "common/kinship/copy_question.h"

// A part is aligned with the few leaders that are near it in signature, as was the part before it.
enum { RECORDS_KEPT = 32 };

// A part, or one body of it as a part of its own.
struct loaded_part {
    struct arena arena;
    struct digest record;
    const char *body;
    uint64_t last_use;
    bool is_missing; // Its record is gone or damaged, and the rest is empty.
    struct part part;
    struct descriptor shape;
};

// With only the first two set, it is ready.
struct aligner {
    const struct blobs *blobs;
    const struct request *request; // Once that is abandoned, all that needs a record fails.

    struct loaded_part loaded[RECORDS_KEPT];
    uint64_t use_count;
    struct arena arena;
    struct text_map verdicts; // by the forms of two solids
    struct text_map missing;  // the records that could not be read, in hexadecimal
};

struct verdict {
    enum part_relation relation;
    bool process_differs;
    bool is_unverified; // A record is missing, so they count as unrelated.
};

void aligner_clear(struct aligner *aligner);

// The result lasts until RECORDS_KEPT others have been loaded.
enum status aligner_load(struct aligner *aligner, struct digest record, const char *body,
                         const struct loaded_part **loaded, struct error *error);

// Whether B is identical to A, or a mirrored or scaled copy.
enum status aligner_relate_copies(struct aligner *aligner, const struct printed_part *a,
                                  const struct printed_part *b, struct verdict *verdict,
                                  struct error *error);

// How two parts are related of which one or both are meshes, and that are in no class together.
enum status aligner_relate_export(struct aligner *aligner, const struct printed_part *a,
                                  const struct printed_part *b, struct verdict *verdict,
                                  struct error *error);

// Gives RELATION_NEAR if `compare` scores two whole parts at least so high in both directions, and
// the lower of the two scores.
enum status aligner_relate_near(struct aligner *aligner, const struct printed_part *a,
                                const struct printed_part *b, double min_score,
                                struct verdict *verdict, double *score, struct error *error);
