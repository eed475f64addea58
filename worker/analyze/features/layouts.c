// A place and two of its nearest neighbours propose a layout: a circle if they are equally far from
// it, and a grid if they lie at right angles. The proposal that holds the most places and the
// fewest gaps is taken, and the search begins again on the rest.
#include "worker/analyze/features/layouts.h"

#include <string.h>

struct search {
    struct recognition *recognition;
    enum arrangement arrangement;
    const struct place_of_feature *places;
    size_t count;
    bool *occupied[2]; // room for the lines of a grid in each direction, or the places of a circle
};

struct proposal {
    enum layout layout;
    struct vec origin; // a place of a line or a grid, or the centre of a circle
    struct vec
        steps[2]; // along the rows and the columns; or the circle's first radius and its axis
    struct span lines[2]; // the numbers of the first and the last line in each direction
    size_t place_count;   // with the empty ones
    size_t members;
    struct vec leaning; // of a circle's features: their direction's share along its axis and radius
};

static double pitch_of(const struct proposal *proposal)
{
    double first = vec_length(proposal->steps[0]);
    if (proposal->layout == LAYOUT_CIRCULAR)
        return 2 * first * sin(M_PI / (double)proposal->place_count);
    return proposal->layout == LAYOUT_GRID ? fmin(first, vec_length(proposal->steps[1])) : first;
}

// ---- Lines and grids

// Gives the numbers of the lines that a point lies on, and returns whether it is at their crossing.
static bool is_on_lattice(const struct proposal *proposal, struct vec point, double lines[2])
{
    struct vec rest = vec_sub(point, proposal->origin);
    lines[1] = 0;
    for (size_t i = 0; i < (proposal->layout == LAYOUT_GRID ? 2 : 1); i++) {
        struct vec step = proposal->steps[i];
        lines[i] = round(vec_dot(rest, step) / vec_dot(step, step));
        rest = vec_step(rest, step, -lines[i]);
    }
    return vec_length(rest) <= PATTERN_LEEWAY * pitch_of(proposal);
}

static bool is_in_grid(const struct proposal *proposal, struct vec point)
{
    double lines[2];
    return is_on_lattice(proposal, point, lines) && span_holds(proposal->lines[0], lines[0]) &&
           span_holds(proposal->lines[1], lines[1]);
}

// A grid reaches each way from its origin as far as the first line that is quite empty.
static void find_extent(const struct search *search, struct proposal *proposal)
{
    size_t zero = search->count;
    for (size_t i = 0; i < 2; i++)
        memset(search->occupied[i], 0, 2 * zero + 1);

    EACH_IN (place, search->places, search->count) {
        double lines[2];
        if (is_on_lattice(proposal, place->point, lines) &&
            fmax(fabs(lines[0]), fabs(lines[1])) < (double)zero)
            for (size_t i = 0; i < 2; i++)
                search->occupied[i][(size_t)(lines[i] + (double)zero)] = true;
    }

    proposal->place_count = 1;
    for (size_t i = 0; i < 2; i++) {
        size_t low = zero;
        size_t high = zero;
        while (search->occupied[i][low - 1])
            low--;
        while (search->occupied[i][high + 1])
            high++;
        proposal->lines[i] =
            (struct span){.low = (double)low - (double)zero, .high = (double)(high - zero)};
        proposal->place_count *= high - low + 1;
    }
}

// ---- Circles

// The shares of a direction along a circle's axis and along its radius. A through feature may point
// either way, so their signs are left out.
static struct vec leaning_of(const struct proposal *circle, const struct place_of_feature *place)
{
    struct vec outwards = vec_unit(vec_sub(place->point, circle->origin));
    return vec_at(fabs(vec_dot(place->direction, circle->steps[1])),
                  fabs(vec_dot(place->direction, outwards)), 0);
}

static bool is_on_circle(const struct proposal *circle, const struct place_of_feature *place)
{
    struct vec offset = vec_sub(place->point, circle->origin);
    struct vec first = circle->steps[0];
    struct vec second = vec_cross(circle->steps[1], first);
    double step = 2 * M_PI / (double)circle->place_count;
    double angle = step * round(atan2(vec_dot(offset, second), vec_dot(offset, first)) / step);

    struct vec expected = vec_step(vec_scale(first, cos(angle)), second, sin(angle));
    return vec_distance(offset, expected) <= PATTERN_LEEWAY * pitch_of(circle) &&
           vec_distance(leaning_of(circle, place), circle->leaning) <= PATTERN_LEEWAY;
}

// The circle through a place and its neighbours on both sides, if a whole number of such steps
// makes a turn. Else it has no places.
static struct proposal circle_through(const struct place_of_feature *place, struct vec a,
                                      struct vec b)
{
    struct proposal circle = {.layout = LAYOUT_CIRCULAR};
    double chord = (vec_length(a) + vec_length(b)) / 2;
    double turn = M_PI - atan2(vec_length(vec_cross(a, b)), vec_dot(a, b));
    double places = round(2 * M_PI / turn);
    if (!(places >= 3 && places <= CIRCLE_MAX_PLACES) ||
        fabs(places * turn - 2 * M_PI) > 2 * M_PI * PATTERN_LEEWAY)
        return circle;

    double radius = chord / (2 * sin(M_PI / places));
    circle.steps[0] = vec_scale(vec_unit(vec_add(vec_unit(a), vec_unit(b))), -radius);
    circle.steps[1] = vec_unit(vec_cross(a, b));
    circle.origin = vec_sub(place->point, circle.steps[0]);
    circle.place_count = (size_t)places;
    circle.leaning = leaning_of(&circle, place);
    return circle;
}

// ---- Choosing among proposals

static bool is_member(const struct proposal *proposal, const struct place_of_feature *place)
{
    if (proposal->layout == LAYOUT_CIRCULAR)
        return is_on_circle(proposal, place);
    return is_in_grid(proposal, place->point);
}

static double merit_of(const struct proposal *proposal)
{
    double gaps = (double)proposal->place_count - (double)proposal->members;
    return (double)proposal->members - PATTERN_GAP_COST * gaps;
}

// Of two that are as good, a circle goes first, and then the tighter.
static bool is_better(const struct proposal *proposal, const struct proposal *best)
{
    if (!best->members || merit_of(proposal) != merit_of(best))
        return merit_of(proposal) > (best->members ? merit_of(best) : 0);
    if ((proposal->layout == LAYOUT_CIRCULAR) != (best->layout == LAYOUT_CIRCULAR))
        return proposal->layout == LAYOUT_CIRCULAR;
    return is_clearly_more(vec_length(best->steps[0]) + vec_length(best->steps[1]),
                           vec_length(proposal->steps[0]) + vec_length(proposal->steps[1]));
}

static void weigh(struct search *search, struct proposal proposal, struct proposal *best)
{
    size_t *steps_left = &search->recognition->pattern_steps_left;
    if (*steps_left < search->count)
        return;
    *steps_left -= search->count;

    if (proposal.layout != LAYOUT_CIRCULAR)
        find_extent(search, &proposal);
    EACH_IN (place, search->places, search->count)
        if (is_member(&proposal, place))
            proposal.members++;

    // Any three places with a gap are on some circle or some grid, so that takes four.
    size_t fewest = proposal.members < proposal.place_count ? 4 : 3;
    if (proposal.members >= fewest && proposal.members <= proposal.place_count &&
        is_better(&proposal, best))
        *best = proposal;
}

// Fills in the ways from a place to its nearest neighbours, nearest first, and returns their
// number.
static size_t nearest_steps(const struct search *search, const struct place_of_feature *from,
                            struct vec steps[PATTERN_NEIGHBOURS])
{
    size_t count = 0;
    EACH_IN (place, search->places, search->count) {
        struct vec step = vec_sub(place->point, from->point);
        double length = vec_length(step);
        bool leaves_level = search->arrangement == SIDE_BY_SIDE &&
                            fabs(vec_dot(step, from->direction)) > PATTERN_LEEWAY * length;
        if (length <= FIT_MARGIN || leaves_level)
            continue;

        size_t at = count < PATTERN_NEIGHBOURS ? count++ : count;
        for (; at > 0 && is_clearly_more(vec_length(steps[at - 1]), length); at--)
            if (at < PATTERN_NEIGHBOURS)
                steps[at] = steps[at - 1];
        if (at < PATTERN_NEIGHBOURS)
            steps[at] = step;
    }
    return count;
}

static void propose_pair(struct search *search, const struct place_of_feature *place, struct vec a,
                         struct vec b, struct proposal *best)
{
    bool is_radial = search->arrangement == RADIAL;
    if (!is_radial && fabs(vec_dot(vec_unit(a), vec_unit(b))) <= PATTERN_LEEWAY)
        weigh(search,
              (struct proposal){.layout = LAYOUT_GRID, .origin = place->point, .steps = {a, b}},
              best);

    if (fabs(vec_length(a) - vec_length(b)) > PATTERN_LEEWAY * vec_length(a))
        return;
    struct proposal circle = circle_through(place, a, b);
    bool is_along_axis = circle.leaning.x > cos(WALL_SAME_ANGLE);
    if (circle.place_count && is_along_axis != is_radial)
        weigh(search, circle, best);
}

static void propose_from(struct search *search, const struct place_of_feature *place,
                         struct proposal *best)
{
    struct vec steps[PATTERN_NEIGHBOURS];
    size_t count = nearest_steps(search, place, steps);
    for (size_t i = 0; i < count; i++) {
        if (search->arrangement != RADIAL)
            weigh(search,
                  (struct proposal){
                      .layout = LAYOUT_LINEAR, .origin = place->point, .steps = {steps[i]}},
                  best);
        for (size_t j = 0; j < i; j++)
            propose_pair(search, place, steps[j], steps[i], best);
    }
}

static void add_pitch(struct arena *arena, struct feature_pattern *pattern, double pitch)
{
    *ARENA_PUSH(arena, pattern->pitches, pattern->pitch_count) = rounded_size(pitch);
}

static struct feature_pattern pattern_of(const struct search *search, const struct proposal *found)
{
    struct arena *arena = search->recognition->arena;
    struct feature_pattern pattern = {.layout = found->layout,
                                      .pitch = rounded_size(pitch_of(found)),
                                      .missing = (uint32_t)(found->place_count - found->members)};
    if (found->layout == LAYOUT_GRID) {
        add_pitch(arena, &pattern, fmax(vec_length(found->steps[0]), vec_length(found->steps[1])));
        add_pitch(arena, &pattern, pitch_of(found));
    }
    if (found->layout == LAYOUT_CIRCULAR) {
        pattern.diameter = rounded_size(2 * vec_length(found->steps[0]));
        pattern.step_angle = rounded_size(360 / (double)found->place_count);
    }

    // Four on a circle are a square as well.
    if (found->layout == LAYOUT_CIRCULAR && found->place_count == 4 &&
        search->arrangement != RADIAL) {
        add_pitch(arena, &pattern, pitch_of(found));
        add_pitch(arena, &pattern, pitch_of(found));
    }
    return pattern;
}

void take_layouts(struct recognition *recognition, enum arrangement arrangement,
                  struct place_of_feature *places, size_t *count)
{
    struct arena *arena = recognition->arena;
    struct search search = {
        .recognition = recognition, .arrangement = arrangement, .places = places};
    for (size_t i = 0; i < 2; i++)
        search.occupied[i] = ARENA_ARRAY(arena, bool, 2 * *count + 1);

    // The places before `tried` have proposed nothing, though they may still join a layout.
    size_t tried = 0;
    while (tried < *count && recognition->pattern_steps_left >= *count) {
        search.count = *count;
        size_t end = *count <= PATTERN_ALL_SEEDS ? *count : tried + 1;
        struct proposal best = {0};
        for (size_t seed = tried; seed < end; seed++)
            propose_from(&search, &places[seed], &best);
        recognition->pattern_steps_left -= *count < recognition->pattern_steps_left ? *count : 0;
        if (!best.members) {
            tried = end;
            continue;
        }

        struct feature_pattern pattern = pattern_of(&search, &best);
        size_t kept = 0;
        size_t tried_and_kept = 0;
        for (size_t i = 0; i < search.count; i++) {
            if (is_member(&best, &places[i])) {
                ids_add(arena, &pattern.features, places[i].id);
                continue;
            }
            tried_and_kept += i < tried ? 1 : 0;
            places[kept++] = places[i];
        }
        *ARENA_PUSH(arena, recognition->patterns, recognition->pattern_count) = pattern;
        *count = kept;
        tried = tried_and_kept;
    }
}
