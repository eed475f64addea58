// A client of the first release refuses a kind or a profile that it does not know. These read what
// is packed today as that client does.
#include "common/codec/pack.h"
#include "common/model/matches.h"
#include "tests/support/check.h"

static const char *const first_kinds[] = {"hole",    "passage", "pocket", "slot", "step", "groove",
                                          "chamfer", "fillet",  "boss",   "rib",  NULL};
static const char *const first_profiles[] = {
    "none",        "circular",  "triangular", "rectangular", "hexagonal",
    "round_ended", "two_sided", "slanted",    "other",       NULL};

struct first_feature {
    uint32_t id;
    uint32_t kind;
    bool through;
    uint32_t profile;
};

struct first_pair {
    uint32_t kind;
};

extern const struct schema first_feature_schema, first_pair_schema;
SCHEMA(first_feature, SCHEMA_ROW, FIELD(first_feature, id),
       FIELD(first_feature, kind, .choices = first_kinds), FIELD(first_feature, through),
       FIELD(first_feature, profile, .choices = first_profiles));
SCHEMA(first_pair, SCHEMA_MAP, FIELD(first_pair, kind, .choices = first_kinds));

struct first_match {
    struct first_pair *paired;
    size_t paired_count;
};

extern const struct schema first_match_schema;
SCHEMA(first_match, SCHEMA_MAP,
       FIELD_LIST(first_match, paired, paired_count, .schema = &first_pair_schema));

TEST(every_kind_and_profile_is_read_exactly_today_and_nearly_by_the_first_release)
{
    for (uint32_t kind = 0; kind < FEATURE_KIND_COUNT; kind++) {
        for (uint32_t profile = 0; profile_names[profile]; profile++) {
            struct feature feature = {.id = 1, .kind = kind, .profile = profile};
            struct bytes packed = pack(arena, &feature_schema, &feature);

            struct feature today;
            assert_ok(unpack(arena, packed, &feature_schema, &today, error));
            assert_that(today.kind == kind && today.profile == profile);

            struct first_feature first;
            assert_ok(unpack(arena, packed, &first_feature_schema, &first, error));
            assert_that(first.kind == kind || kind > FEATURE_RIB);
            assert_that(first.profile == profile || profile > PROFILE_OTHER);
        }
    }
}

TEST(so_is_the_kind_in_a_machining_hit)
{
    for (uint32_t kind = 0; kind < FEATURE_KIND_COUNT; kind++) {
        struct feature_pair pair = {.query = 1, .kind = kind};
        struct machining_match match = {.paired = &pair, .paired_count = 1};
        struct bytes packed = pack(arena, &machining_match_schema, &match);

        struct first_match first;
        assert_ok(unpack(arena, packed, &machining_match_schema, &match, error));
        assert_ok(unpack(arena, packed, &first_match_schema, &first, error));
        assert_that(match.paired[0].kind == kind);
        assert_that(first.paired[0].kind == feature_kind_stand_in(kind));
    }
}
