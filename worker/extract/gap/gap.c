// Each loose edge grows along its track, until one of two things happens to it.
//
// - It *joins* another that comes the opposite way between the same two surfaces, as those on the
//   two banks of a slot do. They become one edge, and the hosts on each hand become one face.
// - It *stops* at a side whose surface it crosses. That makes a new vertex, from which two new
//   loose edges start: one between the side and each of the edge's own hosts.
//
// As in a straight skeleton, the nearest of these events always comes first, and the gap is closed
// when no loose edge is left. A side that is still a whole ring is then just filled.
#include "worker/extract/gap/outline.h"
#include "worker/extract/gap/thresholds.h"

struct event {
    struct loose_edge *edge;
    struct loose_edge *joins; // or NULL
    struct side *stops_at;    // or NULL
    double distance;          // by which the edge grows
    double cost;              // millimetres; INFINITY if there is no event
};

// ---- Choosing the next event

static bool have_one_surface(const struct outline *outline, const struct side *a,
                             const struct side *b)
{
    return a->host == b->host || surfaces_same(side_surface(outline, a), side_surface(outline, b));
}

// How far an edge has to grow to join another; INFINITY if it never would.
static double distance_to_join(const struct outline *outline, const struct loose_edge *edge,
                               const struct loose_edge *other)
{
    if (!have_one_surface(outline, edge->after, other->before) ||
        !have_one_surface(outline, edge->before, other->after))
        return INFINITY;

    double distance = track_distance_to(&edge->track, outline->gap->vertices[other->tip]);
    if (distance > 0) {
        bool is_head_on = isfinite(distance) &&
                          vec_dot(track_heading(&edge->track, distance), other->track.heading) < 0;
        return is_head_on ? distance : INFINITY;
    }

    // Two that have set out back to back can meet only by going all the way round, as at the mouth
    // of a bore. Any others that are in one place have met already.
    if (edge->sibling != other)
        return 0;
    return edge->track.is_closed ? edge->track.length : INFINITY;
}

static struct event nearest_join(const struct outline *outline, struct loose_edge *edge)
{
    struct event nearest = {.cost = INFINITY};
    EACH_IN (other, outline->loose_edges, outline->loose_edge_count) {
        if (*other == edge || (*other)->is_done)
            continue;
        double distance = distance_to_join(outline, edge, *other);
        if (distance < nearest.cost)
            nearest = (struct event){
                .edge = edge, .joins = *other, .distance = distance, .cost = distance};
    }
    return nearest;
}

static const struct crossings *crossings_with(const struct outline *outline,
                                              struct loose_edge *edge, const struct side *side)
{
    if (!edge->crossings[side->host]) {
        struct crossings *found = ARENA_NEW(outline->arena, struct crossings);
        if (face_type_is_analytic(side_surface(outline, side)->type))
            *found = track_crossings(&edge->track, side_surface(outline, side));
        edge->crossings[side->host] = found;
    }
    return edge->crossings[side->host];
}

// A surface reaches everywhere, so a stop also costs the way that its side has to grow.
static struct event nearest_stop(const struct outline *outline, struct loose_edge *edge)
{
    struct event nearest = {.cost = INFINITY};
    EACH_IN (listed, outline->sides, outline->side_count) {
        struct side *side = *listed;
        if (side->is_done || side == edge->before || side == edge->after)
            continue;

        const struct crossings *crossings = crossings_with(outline, edge, side);
        EACH_IN (distance, crossings->distances, crossings->count) {
            // A new edge starts on a third surface, which it has just left behind.
            if (*distance >= nearest.cost || (edge->sibling && *distance == 0))
                continue;
            double away = front_distance(side->front, track_point(&edge->track, *distance));
            if (*distance + away < nearest.cost && away < outline->reach)
                nearest = (struct event){.edge = edge,
                                         .stops_at = side,
                                         .distance = *distance,
                                         .cost = *distance + away};
        }
    }
    return nearest;
}

// An edge that can join another does so, since that is hardly ever by chance.
static struct event next_event(const struct outline *outline)
{
    struct event next = {.cost = INFINITY};
    EACH_IN (edge, outline->loose_edges, outline->loose_edge_count) {
        if ((*edge)->is_done)
            continue;
        struct event event = nearest_join(outline, *edge);
        if (!event.joins)
            event = nearest_stop(outline, *edge);
        if (event.cost < next.cost)
            next = event;
    }
    return next;
}

// ---- Growing the loops

static uint32_t add_half_edge(struct outline *outline, struct half_edge half_edge)
{
    struct gap *gap = outline->gap;
    *ARENA_PUSH(outline->arena, gap->half_edges, gap->half_edge_count) = half_edge;
    return (uint32_t)gap->half_edge_count - 1;
}

// Lengthens a loose edge by a new one that ends at a vertex.
static void grow(struct outline *outline, struct loose_edge *edge, double distance, uint32_t vertex)
{
    if (distance == 0)
        return;

    uint32_t onward = (uint32_t)outline->gap->half_edge_count;
    uint32_t backward = onward + 1;
    add_half_edge(outline, (struct half_edge){.host = edge->after->host,
                                              .twin = backward,
                                              .from = edge->tip,
                                              .to = vertex,
                                              .track = edge->track,
                                              .length = distance});
    add_half_edge(outline, (struct half_edge){.host = edge->before->host,
                                              .next = edge->leaving,
                                              .twin = onward,
                                              .from = vertex,
                                              .to = edge->tip});

    outline->gap->half_edges[edge->arriving].next = onward;
    edge->arriving = onward;
    edge->leaving = backward;
    edge->tip = vertex;
}

// Makes one side of two, once the loose edges between them have joined.
static void merge_sides(struct outline *outline, struct side *first, struct side *second)
{
    partition_join(outline->gap->faces, first->host, second->host);
    second->is_done = true;
    if (first == second)
        return;

    first->front = front_joined(outline->arena, first->front, second->front);
    first->last = second->last;
    first->last->before = first;
}

static void join(struct outline *outline, struct event event)
{
    struct loose_edge *edge = event.edge;
    struct loose_edge *other = event.joins;
    grow(outline, edge, event.distance, other->tip);

    struct half_edge *half_edges = outline->gap->half_edges;
    half_edges[edge->arriving].next = other->leaving;
    half_edges[other->arriving].next = edge->leaving;
    merge_sides(outline, other->before, edge->after);
    merge_sides(outline, edge->before, other->after);
    edge->is_done = true;
    other->is_done = true;
}

// Edges that stop in one place share their vertex, also with one that already ends there.
static uint32_t vertex_at(struct outline *outline, struct vec point)
{
    struct gap *gap = outline->gap;
    EACH_IN (edge, outline->loose_edges, outline->loose_edge_count)
        if (vec_distance(gap->vertices[(*edge)->tip], point) <= SAME_CORNER)
            return (*edge)->tip;

    *ARENA_PUSH(outline->arena, gap->vertices, gap->vertex_count) = point;
    return (uint32_t)gap->vertex_count - 1;
}

// Cuts a side in two near a point. It keeps the first piece, and the second is returned. A ring is
// only opened there, and so is both pieces.
static struct side *split_side(struct outline *outline, struct side *side, struct vec near)
{
    struct front pieces[2];
    front_split(outline->arena, side->front, near, pieces);
    if (!side->first) {
        side->front = front_joined(outline->arena, pieces[1], pieces[0]);
        return side;
    }

    struct side *second = outline_add_side(outline, side->host, pieces[1]);
    second->last = side->last;
    second->last->before = second;
    side->front = pieces[0];
    return second;
}

// A new edge takes the place of the rim of its two sides. In the host of the edge that has stopped,
// it turns off to the same hand as the rim does. If the rim is a mere point there, it follows the
// rim of the side that the edge has stopped at.
static struct vec way_to_set_out(const struct loose_edge *stopped, struct vec in_own_host,
                                 struct vec in_side)
{
    struct vec turn = vec_across(in_own_host, stopped->track.heading);
    return vec_length(turn) > CROSSING_MIN_SINE ? turn : in_side;
}

static struct loose_edge *start_edge(struct outline *outline, struct side *before,
                                     struct side *after, uint32_t tip, struct vec way)
{
    struct loose_edge *edge = outline_add_loose_edge(outline, before, after, tip);
    edge->track =
        track_between(outline->arena, side_surface(outline, before), side_surface(outline, after),
                      outline->gap->vertices[tip], way, outline->reach);
    return edge;
}

static void stop(struct outline *outline, struct event event)
{
    struct loose_edge *edge = event.edge;
    struct vec point = track_point(&edge->track, event.distance);
    grow(outline, edge, event.distance, vertex_at(outline, point));
    edge->is_done = true;

    // The side's loop passes through the new corner, and has no edge there yet.
    struct side *first_piece = event.stops_at;
    struct side *second_piece = split_side(outline, first_piece, point);
    uint32_t corner = add_half_edge(outline, (struct half_edge){.host = first_piece->host,
                                                                .twin = NO_HALF_EDGE,
                                                                .from = edge->tip,
                                                                .to = edge->tip});

    struct vec one_way = way_to_set_out(edge, front_way_from_end(edge->before->front),
                                        front_way_from_start(second_piece->front));
    struct vec other_way = way_to_set_out(edge, front_way_from_start(edge->after->front),
                                          front_way_from_end(first_piece->front));

    struct loose_edge *one = start_edge(outline, edge->before, second_piece, edge->tip, one_way);
    one->leaving = edge->leaving;
    one->arriving = corner;
    struct loose_edge *other = start_edge(outline, first_piece, edge->after, edge->tip, other_way);
    other->leaving = corner;
    other->arriving = edge->arriving;
    one->sibling = other;
    other->sibling = one;
}

// Two rings on one surface are the two banks of a groove, and become one face.
static void join_rings(struct outline *outline)
{
    EACH_IN (side, outline->sides, outline->side_count) {
        if ((*side)->first)
            continue;
        EACH_IN (other, outline->sides, outline->side_count)
            if (!(*other)->first && have_one_surface(outline, *side, *other))
                partition_join(outline->gap->faces, (*side)->host, (*other)->host);
    }
}

bool gap_close(struct arena *arena, struct gap *gap)
{
    struct outline outline;
    gap->faces = partition_new(arena, gap->host_count);
    if (!outline_init(&outline, arena, gap))
        return false;

    size_t loose = outline.loose_edge_count;
    size_t stops_left = STOPS_PER_LOOSE_EDGE * loose;
    while (loose > 0) {
        struct event event = next_event(&outline);
        if (event.joins) {
            join(&outline, event);
            loose -= 2;
        } else if (event.stops_at && stops_left > 0) {
            stop(&outline, event);
            loose++;
            stops_left--;
        } else {
            return false;
        }
    }
    join_rings(&outline);
    return true;
}
