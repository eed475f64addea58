#include "common/filter/facts.h"

SCHEMA(feature_group, SCHEMA_ROW, FIELD(feature_group, count),
       FIELD(feature_group, feature, .schema = &feature_schema));

SCHEMA(facts, SCHEMA_ROW, FIELD_ARRAY(facts, size), FIELD(facts, area), FIELD(facts, volume),
       FIELD(facts, faces), FIELD_LIST(facts, groups, group_count, .schema = &feature_group_schema),
       FIELD_LIST(facts, fits, fit_count), FIELD(facts, roughness),
       FIELD_LIST(facts, tolerances, tolerance_count, .schema = &tolerance_schema),
       FIELD(facts, form, .choices = form_kind_names), FIELD(facts, thickness),
       FIELD(facts, geometry, .choices = geometry_kind_names));

// Recognition lists equal features together, so only the last group can be this feature's.
static void add_feature(struct arena *arena, struct facts *facts, const struct feature *feature)
{
    if (facts->group_count > 0) {
        struct feature_group *last = &facts->groups[facts->group_count - 1];
        if (features_equal(&last->feature, feature)) {
            last->count++;
            return;
        }
    }

    *ARENA_PUSH(arena, facts->groups, facts->group_count) = (struct feature_group){
        .count = 1,
        .feature = {.kind = feature->kind,
                    .through = feature->through,
                    .profile = feature->profile,
                    .dimensions = feature->dimensions},
    };
}

static void add_tolerance(struct arena *arena, struct facts *facts,
                          const struct tolerance *tolerance)
{
    EACH_IN (known, facts->tolerances, facts->tolerance_count) {
        if (known->kind == tolerance->kind) {
            known->value = fmin(known->value, tolerance->value);
            return;
        }
    }
    *ARENA_PUSH(arena, facts->tolerances, facts->tolerance_count) =
        (struct tolerance){.kind = tolerance->kind, .value = tolerance->value};
}

static void add_fit(struct arena *arena, struct facts *facts, const char *fit)
{
    EACH_IN (known, facts->fits, facts->fit_count)
        if (text_equal(*known, fit))
            return;
    *ARENA_PUSH(arena, facts->fits, facts->fit_count) = fit;
}

static void add_process_data(struct arena *arena, struct facts *facts, const struct face *face)
{
    if (face->roughness > 0 && (facts->roughness == 0 || face->roughness < facts->roughness))
        facts->roughness = face->roughness;
    if (face->fit)
        add_fit(arena, facts, face->fit);
    EACH_IN (tolerance, face->tolerances, face->tolerance_count)
        add_tolerance(arena, facts, tolerance);
}

struct facts facts_of(struct arena *arena, const struct part *part)
{
    struct facts facts = {
        .size = {part->size[0], part->size[1], part->size[2]},
        .area = part->area,
        .volume = part->volume,
        .faces = (uint32_t)part->face_count,
        .form = part->form.kind,
        .thickness = part->form.thickness,
        .geometry = part->geometry,
    };

    EACH_IN (feature, part->features, part->feature_count)
        add_feature(arena, &facts, feature);
    EACH_IN (tolerance, part->tolerances, part->tolerance_count)
        add_tolerance(arena, &facts, tolerance);
    EACH_IN (face, part->faces, part->face_count)
        add_process_data(arena, &facts, face);
    return facts;
}
