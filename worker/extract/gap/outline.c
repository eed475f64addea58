// The rim is followed along a host's loop. Where the loop leaves the rim, it does so by a loose
// edge, and the walk goes on in the host on the other side of that.
#include "worker/extract/gap/outline.h"

#include "worker/extract/gap/thresholds.h"

struct side *outline_add_side(struct outline *outline, uint32_t host, struct front front)
{
    struct side *side = ARENA_NEW(outline->arena, struct side);
    *side = (struct side){.host = host, .front = front};
    *ARENA_PUSH(outline->arena, outline->sides, outline->side_count) = side;
    return side;
}

struct loose_edge *outline_add_loose_edge(struct outline *outline, struct side *before,
                                          struct side *after, uint32_t tip)
{
    struct loose_edge *edge = ARENA_NEW(outline->arena, struct loose_edge);
    *edge = (struct loose_edge){
        .before = before,
        .after = after,
        .tip = tip,
        .crossings = ARENA_ARRAY(outline->arena, struct crossings *, outline->gap->host_count),
    };
    before->last = edge;
    after->first = edge;
    *ARENA_PUSH(outline->arena, outline->loose_edges, outline->loose_edge_count) = edge;
    return edge;
}

static bool is_on_rim(const struct half_edge *half_edge)
{
    return half_edge->point_count > 0;
}

// The diagonal of the box round the rim.
static double size_of(const struct gap *gap)
{
    struct span box[3] = {span_empty(), span_empty(), span_empty()};
    EACH_IN (half_edge, gap->half_edges, gap->half_edge_count) {
        EACH_IN (point, half_edge->points, half_edge->point_count) {
            span_include(&box[0], point->x);
            span_include(&box[1], point->y);
            span_include(&box[2], point->z);
        }
    }
    return vec_length(vec_at(span_length(box[0]), span_length(box[1]), span_length(box[2])));
}

// Adds the rim from a half-edge on to a side's front. Returns the first half-edge that is not on
// the rim, or that has been walked before.
static uint32_t walk_rim(struct outline *outline, struct side *side, uint32_t index,
                         bool *is_walked)
{
    const struct half_edge *half_edges = outline->gap->half_edges;
    for (; is_on_rim(&half_edges[index]) && !is_walked[index]; index = half_edges[index].next) {
        front_add(outline->arena, &side->front, half_edges[index].points,
                  half_edges[index].point_count);
        is_walked[index] = true;
    }
    return index;
}

// A line or a circle goes on as it is, also where its two faces are tangent or one and the same.
static struct track track_beyond(const struct outline *outline, const struct loose_edge *edge)
{
    const struct track *own = &outline->gap->half_edges[edge->leaving].track;
    if (own->type == CURVE_LINE)
        return track_line(own->start, own->heading, outline->reach);
    if (own->type == CURVE_CIRCLE)
        return *own;
    return track_between(outline->arena, side_surface(outline, edge->before),
                         side_surface(outline, edge->after), own->start, own->heading,
                         outline->reach);
}

// Walks once round a ring of the outline, from one of its loose edges back to that. Returns false
// if one of them has no host on its other side.
static bool walk_ring(struct outline *outline, uint32_t first_leaving, bool *is_walked)
{
    struct gap *gap = outline->gap;
    struct side *last =
        outline_add_side(outline, gap->half_edges[first_leaving].host, (struct front){0});
    struct side *before = last;
    uint32_t leaving = first_leaving;

    do {
        uint32_t arriving = gap->half_edges[leaving].twin;
        if (arriving == NO_HALF_EDGE || outline->loose_edge_count == GAP_MAX_LOOSE_EDGES)
            return false;

        uint32_t tip = gap->half_edges[leaving].from;
        struct side found = {.host = gap->half_edges[arriving].host};
        front_add(outline->arena, &found.front, &gap->vertices[tip], 1);
        uint32_t next_leaving =
            walk_rim(outline, &found, gap->half_edges[arriving].next, is_walked);

        struct side *after = last;
        if (next_leaving == first_leaving)
            last->front = found.front;
        else
            after = outline_add_side(outline, found.host, found.front);

        struct loose_edge *edge = outline_add_loose_edge(outline, before, after, tip);
        edge->arriving = arriving;
        edge->leaving = leaving;
        before = after;
        leaving = next_leaving;
    } while (leaving != first_leaving);
    return true;
}

bool outline_init(struct outline *outline, struct arena *arena, struct gap *gap)
{
    *outline =
        (struct outline){.arena = arena, .gap = gap, .reach = REACH_PER_GAP_SIZE * size_of(gap)};
    bool *is_walked = ARENA_ARRAY(arena, bool, gap->half_edge_count);

    for (uint32_t i = 0; i < gap->half_edge_count; i++) {
        const struct half_edge *half_edge = &gap->half_edges[i];
        bool ends_side = is_on_rim(half_edge) && !is_on_rim(&gap->half_edges[half_edge->next]);
        if (ends_side && !is_walked[i] && !walk_ring(outline, half_edge->next, is_walked))
            return false;
    }

    // What is left of the rim are whole loops of their hosts.
    for (uint32_t i = 0; i < gap->half_edge_count; i++)
        if (is_on_rim(&gap->half_edges[i]) && !is_walked[i])
            walk_rim(outline, outline_add_side(outline, gap->half_edges[i].host, (struct front){0}),
                     i, is_walked);

    EACH_IN (side, outline->sides, outline->side_count)
        if ((*side)->first && !face_type_is_analytic(side_surface(outline, *side)->type))
            return false;
    EACH_IN (edge, outline->loose_edges, outline->loose_edge_count)
        (*edge)->track = track_beyond(outline, *edge);
    return true;
}
