// Feature search as a worker runs it. It chooses between two matchers for each part:
//
//     geometric/   akin's method, where both the query's record and the part's have geometry
//     feature/     the MDAAM: for --method paper, and for records that an earlier akin analysed
//
// A part's index entry serves both:
//
//     summary    struct summary_head | the faces' traits | the MDAAM's summary
//     body       the surface graph | the MDAAM's body
#include "worker/match/method.h"

#include "common/base/memory.h"
#include "worker/match/feature/mdaam_method.h"
#include "worker/match/geometric/geometric_matcher.h"
#include "worker/match/geometric/trait_index.h"

#include <stdlib.h>

struct summary_head {
    uint64_t traits_size; // in bytes; 0 for a record without geometry
};

struct prepared_query {
    const struct feature_query *mdaam;
    const struct geometric_query *geometric; // or NULL
};

struct scorer {
    const struct prepared_query *query;
    void *mdaam;                         // made when it is first needed
    struct geometric_matcher *geometric; // or NULL
    bool last_was_geometric;
    struct bytes last_mdaam_body;
    struct buffer unpacked; // holds the last part's graph, where the geometric matcher needs it
};

static void index_part(const struct part *part, struct buffer *summary, struct buffer *body)
{
    const struct part without_faces = {0};
    struct buffer traits = {0};
    surface_graph_build(part->has_geometry ? part : &without_faces, &traits, body);

    struct summary_head head = {.traits_size = traits.size};
    buffer_append(summary, &head, sizeof head);
    buffer_append(summary, traits.data, traits.size);
    buffer_clear(&traits);
    mdaam_method.index(part, summary, body);
}

static struct bytes traits_in(struct bytes summary)
{
    const struct summary_head *head = (const struct summary_head *)summary.data;
    return (struct bytes){.data = summary.data + sizeof *head, .size = head->traits_size};
}

static struct bytes bytes_after(struct bytes whole, size_t size)
{
    return (struct bytes){.data = whole.data + size, .size = whole.size - size};
}

static struct bytes mdaam_summary_in(struct bytes summary)
{
    return bytes_after(summary, sizeof(struct summary_head) + traits_in(summary).size);
}

static bool is_geometric(const struct prepared_query *query, struct bytes summary)
{
    return query->geometric && traits_in(summary).size > 0;
}

static enum status prepare(struct arena *arena, const struct query *query,
                           const struct kernels *kernels, const void **prepared,
                           struct error *error)
{
    struct prepared_query *made = ARENA_NEW(arena, struct prepared_query);
    TRY(feature_query_new(arena, query, kernels, &made->mdaam, error));
    if (query->method == METHOD_AKIN && query->probe.has_geometry)
        made->geometric = geometric_query_new(arena, query, made->mdaam);
    *prepared = made;
    return STATUS_OK;
}

static float bound(const void *prepared, struct bytes summary)
{
    const struct prepared_query *query = prepared;
    if (is_geometric(query, summary))
        return (float)geometric_bound(query->geometric, trait_list_in(traits_in(summary)));
    return mdaam_method.bound(query->mdaam, mdaam_summary_in(summary));
}

// The index starts with the parts that have no geometry, and the trait index follows.
struct index_head {
    uint64_t old_count;
    uint64_t old_parts[];
};

static void make_index(const struct index_entry *parts, size_t count, struct buffer *index)
{
    struct trait_list *traits = NEW_ARRAY(struct trait_list, count);
    struct index_head head = {.old_count = 0};
    for (size_t i = 0; i < count; i++) {
        traits[i] = trait_list_in(traits_in(parts[i].summary));
        head.old_count += traits[i].count == 0 ? 1 : 0;
    }

    buffer_append(index, &head, sizeof head);
    for (uint64_t i = 0; i < count; i++)
        if (traits[i].count == 0)
            buffer_append(index, &i, sizeof i);
    trait_index_build(traits, count, index);
    free(traits);
}

static bool uses_index(const void *prepared)
{
    const struct prepared_query *query = prepared;
    return query->geometric != NULL;
}

static size_t look_up(const void *prepared, struct bytes index, double least,
                      struct found_part *found)
{
    const struct prepared_query *query = prepared;
    const struct index_head *head = (const struct index_head *)index.data;
    size_t head_size = sizeof *head + head->old_count * sizeof *head->old_parts;
    size_t count =
        trait_index_look_up(bytes_after(index, head_size), query->geometric->pick, least, found);
    EACH_IN (part, head->old_parts, head->old_count)
        found[count++] = (struct found_part){.part = (uint32_t)*part, .bound = 1, .is_rough = true};
    return count;
}

static void *scorer_new(const void *prepared)
{
    struct scorer *scorer = NEW(struct scorer);
    scorer->query = prepared;
    if (scorer->query->geometric)
        scorer->geometric = geometric_matcher_new(scorer->query->geometric);
    return scorer;
}

static void scorer_destroy(void *context)
{
    struct scorer *scorer = context;
    if (scorer->mdaam)
        mdaam_method.scorer_destroy(scorer->mdaam);
    if (scorer->geometric)
        geometric_matcher_destroy(scorer->geometric);
    buffer_clear(&scorer->unpacked);
    free(scorer);
}

static double score(void *context, struct index_entry entry, double cutoff)
{
    struct scorer *scorer = context;
    const struct surface_graph *surfaces = (const struct surface_graph *)entry.body.data;
    struct index_entry mdaam = {
        .summary = mdaam_summary_in(entry.summary),
        .body = bytes_after(entry.body, surfaces->size),
    };

    scorer->last_was_geometric = is_geometric(scorer->query, entry.summary);
    if (scorer->last_was_geometric) {
        struct surface_part part = {
            .traits = trait_list_in(traits_in(entry.summary)),
            .surfaces = surfaces,
        };
        if (weighs_process_data(scorer->query->mdaam))
            part.graph = mdaam_graph_in(mdaam.body, &scorer->unpacked);
        scorer->last_mdaam_body = mdaam.body;
        return geometric_matcher_score(scorer->geometric, &part, cutoff);
    }
    if (!scorer->mdaam)
        scorer->mdaam = mdaam_method.scorer_new(scorer->query->mdaam);
    return mdaam_method.score(scorer->mdaam, mdaam, cutoff);
}

static void explain(void *context, struct arena *arena, struct hit *hit)
{
    struct scorer *scorer = context;
    if (scorer->last_was_geometric)
        geometric_matcher_explain(scorer->geometric,
                                  mdaam_graph_in(scorer->last_mdaam_body, &scorer->unpacked), arena,
                                  hit);
    else
        mdaam_method.explain(scorer->mdaam, arena, hit);
}

const struct search_method feature_method = {
    .index = index_part,
    .prepare = prepare,
    .bound = bound,
    .scorer_new = scorer_new,
    .scorer_destroy = scorer_destroy,
    .score = score,
    .explain = explain,
    .explains_late = true,
    .make_index = make_index,
    .uses_index = uses_index,
    .look_up = look_up,
};
