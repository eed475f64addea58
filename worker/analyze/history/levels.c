// A level is the part with some of its features left out, so that a search by overall shape is not
// misled by details. Level 0 is the whole part.
//
// The next levels follow section 4.3 of Li's thesis: each round removes the leaves of the
// dependency graph, on which nothing is built, until the bounding box would change too much. Their
// descriptors are the thesis's essential shape descriptors (ESA). After those come up to two "bare"
// levels of akin's own, which leave out just the small features.
//
// Each level takes O(t log t) for the part's t triangles.
#include "common/shape/descriptors.h"
#include "common/shape/fdag.h"
#include "worker/analyze/history/structure.h"
#include "worker/analyze/history/thresholds.h"

// The most levels by the thesis's rounds, with level 0. Each one costs every shape search some
// time.
enum { MOST_LEVELS = 8 };

struct level_builder {
    struct arena *arena;
    const struct brep *brep;
    const uint32_t *owners;
    struct history *history;
    const struct ids *parents; // by id, the nodes that each is built on

    // All the nodes that are built on another, keyed by the round that removes them, and sorted.
    struct keyed *leaves_first;
    size_t removable_count;

    double whole_volume; // of the whole part's bounding box
};

// Without its bends a sheet would fall apart, so no level leaves them out.
static bool is_bend(const struct part *part, const struct node *node)
{
    return part->history.source == HISTORY_RECOVERED && node->feature > 0 &&
           part->features[node->feature - 1].kind == FEATURE_BEND;
}

// The rounds of the graph without the edges that lead to bends, which would else hold back for a
// round what they touch.
static const uint32_t *rounds_without_bends(const struct level_builder *builder)
{
    struct history graph = {.node_count = builder->history->node_count};
    EACH_IN (edge, builder->history->edges, builder->history->edge_count)
        if (!is_bend(builder->brep->part, node_with_id(builder->brep, edge->to)))
            history_add_edge(builder->arena, &graph, edge->from, edge->to);
    return fdag_rounds(builder->arena, &graph);
}

static void sort_by_round(struct level_builder *builder)
{
    const uint32_t *rounds = rounds_without_bends(builder);
    EACH_IN (node, builder->history->nodes, builder->history->node_count)
        if (builder->parents[node->id].count > 0 && !is_bend(builder->brep->part, node))
            *ARENA_PUSH(builder->arena, builder->leaves_first, builder->removable_count) =
                (struct keyed){.key = rounds[node->id], .id = node->id};
    keyed_sort(builder->leaves_first, builder->removable_count);
}

// Makes the part's surface without some nodes, in a scratch arena.
static struct defeaturing remove_nodes(struct arena *scratch, const struct level_builder *builder,
                                       struct ids nodes)
{
    const struct brep *brep = builder->brep;
    struct ids sorted = ids_sorted(scratch, nodes);
    bool *removed = ARENA_ARRAY(scratch, bool, brep->face_count);
    for (uint32_t face = 0; face < brep->face_count; face++)
        removed[face] = ids_has(sorted, builder->owners[face]);

    struct defeaturing defeaturing = {
        .arena = scratch,
        .brep = brep,
        .owners = builder->owners,
        .removed = removed,
    };

    // The patches take the place of the removed faces, and seldom have more triangles than those.
    size_t triangle_count = 0;
    EACH_IN (face, brep->faces, brep->face_count)
        triangle_count += face->triangle_count;
    defeaturing_reserve(&defeaturing, triangle_count);
    for (uint32_t face = 0; face < brep->face_count; face++)
        if (!removed[face])
            defeaturing_add_face(&defeaturing, face);
    EACH_ID (id, nodes)
        defeaturing_patch_node(&defeaturing, node_with_id(brep, id));
    return defeaturing;
}

// Returns the volume of the box around the triangles, along the axes of the whole part.
static double box_volume(const struct defeaturing *defeaturing)
{
    double volume = 1;
    EACH_IN (axis, defeaturing->brep->frame.axes, 3) {
        struct span span = span_empty();
        EACH_IN (triangle, defeaturing->triangles, defeaturing->triangle_count) {
            span_include(&span, vec_dot(triangle->a, *axis));
            span_include(&span, vec_dot(triangle->b, *axis));
            span_include(&span, vec_dot(triangle->c, *axis));
        }
        volume *= span_length(span);
    }
    return volume;
}

static struct level describe_level(const struct level_builder *builder,
                                   struct defeaturing *defeaturing, struct ids left_out)
{
    const struct frame *frame = &builder->brep->frame;
    struct level level = {
        .number = (uint32_t)builder->history->level_count,
        .left_out = ids_sorted(builder->arena, left_out),
    };
    descriptor_set_d2(&level.descriptor, defeaturing->triangles, defeaturing->triangle_count, frame,
                      CELLS_OF_A_PART);
    defeaturing_orient_patches(defeaturing);
    descriptor_set_triangles(&level.descriptor, defeaturing->triangles, defeaturing->triangle_count,
                             frame, level.number == 0 ? POINTS_OF_A_PART : POINTS_OF_A_LEVEL);
    set_level_structure(defeaturing, &level.descriptor);
    return level;
}

// Adds a level to the history, or warns and gives false if it came out with no size.
static bool keep_level(struct level_builder *builder, struct level level)
{
    struct arena *arena = builder->arena;
    if (level.descriptor.size > 0) {
        *ARENA_PUSH(arena, builder->history->levels, builder->history->level_count) = level;
        return true;
    }

    part_warn(arena, builder->brep->part,
              arena_format(arena, "level %u of its shape could not be built, and is not searched",
                           level.number));
    return false;
}

// Adds level 0, and with it the descriptor by which the whole part is compared with sub-parts.
static bool add_whole_part(struct level_builder *builder)
{
    struct arena scratch = {0};
    struct ids none = {0};
    struct defeaturing whole = remove_nodes(&scratch, builder, none);
    builder->whole_volume = box_volume(&whole);
    struct level level = describe_level(builder, &whole, none);

    struct descriptor *as_subpart = &builder->history->as_subpart;
    *as_subpart = level.descriptor;
    descriptor_set_d2(as_subpart, whole.triangles, whole.triangle_count, &builder->brep->frame,
                      CELLS_OF_A_SUBPART);
    descriptor_set_frame(as_subpart, whole.triangles, whole.triangle_count);
    const struct part *part = builder->brep->part;
    if (part_has_sharp_graph(part))
        descriptor_set_graph(as_subpart, part->faces, part->face_count, ALL_BLENDS_SMALL);

    arena_clear(&scratch);
    return keep_level(builder, level);
}

// Adds one of the thesis's levels. It gives false if that can't be done, or if the bounding box has
// changed so much that the level is no longer the same shape.
static bool add_simplified_level(struct level_builder *builder, struct ids left_out)
{
    struct arena scratch = {0};
    struct defeaturing simplified = remove_nodes(&scratch, builder, left_out);
    double change = fabs(box_volume(&simplified) - builder->whole_volume);

    bool is_added = false;
    if (change <= MOST_BOX_CHANGE * builder->whole_volume)
        is_added = keep_level(builder, describe_level(builder, &simplified, left_out));
    arena_clear(&scratch);
    return is_added;
}

// Whether a level is made after a round, from 1. With few rounds each gets one. With many the
// levels are spaced evenly, and the last round always gets one.
static bool round_gets_level(size_t round, size_t last_round)
{
    size_t steps = MOST_LEVELS - 1;
    return round * steps / last_round != (round - 1) * steps / last_round;
}

static void add_simplified_levels(struct level_builder *builder)
{
    const struct keyed *nodes = builder->leaves_first;
    size_t count = builder->removable_count;
    struct ids left_out = {0};
    for (size_t i = 0; i < count; i++) {
        ids_add(builder->arena, &left_out, nodes[i].id);
        bool ends_round = i + 1 == count || nodes[i + 1].key != nodes[i].key;
        if (!ends_round || !round_gets_level((size_t)nodes[i].key, (size_t)nodes[count - 1].key))
            continue;
        if (!add_simplified_level(builder, left_out))
            return;
    }
}

// Lists, ascending, the nodes that are small and have only such nodes built on them. Protrusions
// count only if they are asked for.
static struct ids find_details(const struct level_builder *builder, bool with_protrusions)
{
    const struct brep *brep = builder->brep;
    bool *stays = ARENA_ARRAY(builder->arena, bool, builder->history->node_count + 1);
    struct ids details = {0};

    // Leaves come first, so a node is reached after all those that are built on it.
    EACH_IN (entry, builder->leaves_first, builder->removable_count) {
        const struct node *node = node_with_id(brep, entry->id);
        bool is_large = node_area(brep, node) > LARGEST_DETAIL_SHARE * brep->part->area;
        bool is_spared = node->sign == SIGN_PLUS && !with_protrusions;
        if (stays[node->id] || is_large || is_spared) {
            EACH_ID (parent, builder->parents[node->id])
                stays[parent] = true;
        } else {
            ids_add(builder->arena, &details, node->id);
        }
    }
    return ids_sorted(builder->arena, details);
}

static bool are_equal(struct ids a, struct ids b)
{
    if (a.count != b.count)
        return false;
    for (size_t i = 0; i < a.count; i++)
        if (a.items[i] != b.items[i])
            return false;
    return true;
}

static bool has_level(const struct history *history, struct ids left_out)
{
    EACH_IN (level, history->levels, history->level_count)
        if (are_equal(level->left_out, left_out))
            return true;
    return false;
}

// Adds the level without just the details, unless there is one like it. A plain model of the part
// lacks those, however many rounds they would take. Its box may change freely, since even a short
// pin doubles that of a thin plate.
static void add_bare_level(struct level_builder *builder, bool without_protrusions)
{
    struct ids details = find_details(builder, without_protrusions);
    if (has_level(builder->history, details))
        return;

    struct arena scratch = {0};
    struct defeaturing bare = remove_nodes(&scratch, builder, details);
    struct level level = describe_level(builder, &bare, details);
    level.bare = true;
    keep_level(builder, level);
    arena_clear(&scratch);
}

void describe_levels(struct arena *arena, const struct brep *brep, const uint32_t *owners)
{
    struct history *history = &brep->part->history;
    struct level_builder builder = {
        .arena = arena,
        .brep = brep,
        .owners = owners,
        .history = history,
        .parents = fdag_links(arena, history, true),
    };
    sort_by_round(&builder);

    if (!add_whole_part(&builder))
        return;
    add_simplified_levels(&builder);

    // One bare level lacks the small cuts and blends, and the other the small protrusions too.
    bool has_features = node_with_id(brep, BASE_NODE)->faces.count < brep->face_count;
    if (has_features) {
        add_bare_level(&builder, false);
        add_bare_level(&builder, true);
    }
}
