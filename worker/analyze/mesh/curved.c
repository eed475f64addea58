// Finds the curved faces of a mesh, in rounds. In each, every free facet that no proposal covers
// yet is a seed: small patches around it are fitted with each kind of primitive and grown, and the
// one that gets the most facets is proposed. The proposals then take their facets, the largest
// first. So a torus wins over the cones that each of its bands lies on.
//
// A face that is too small or too coarse to be found by itself is often coaxial with one beside it.
// Later rounds therefore try the facets beside the new regions again, about their axes.
#include "worker/analyze/mesh/regions.h"

#include "worker/analyze/mesh/thresholds.h"

// Each round reaches one face further along a chain of small fillets.
enum { MOST_ROUNDS = 6 };

// The points that a patch has at least. A larger one gives a better guess, and is likelier to reach
// into the next face.
enum {
    SHORTEST_STRIP_POINTS = 6, // for an arc of two steps
    STRIP_POINTS = 8,          // for a cylinder or a cone
    SMALL_DISC_POINTS = 10,    // for a sphere or a torus
    DISC_POINTS = 20,          // for a torus whose axis is not known
    WIDE_DISC_POINTS = 48,     // for a cylinder or a cone of skew triangles
    VAST_DISC_POINTS = 500,    // for a torus so finely meshed that rounding hides its bend
};

// So many of a seed's links start a strip or lend an axis. A facet with many more is a plane.
enum { MOST_LINKS_TRIED = 4, MOST_LINKS = 64 };

// After each so many seeds that came to nothing, a further facet around each such seed is passed
// over. The seeds that a free-form mesh of n facets takes thus grow only with the root of n.
enum { FAILURES_PER_SKIPPED_FACET = 400 };

// A vast disc is costly, so it is tried only once in so many seeds that come to nothing.
enum { FAILURES_PER_VAST_DISC = 200 };

struct search {
    struct segmentation *segmentation;
    bool wants_bores;        // only cylinders that wrap round, but those within a wider tolerance
    struct arena round;      // holds the proposals
    struct arena scratch;    // holds what is tried for one seed
    bool *is_seed;           // for each facet, whether it is still to be tried in this round
    struct marks covered;    // the facets of the best region for the seed in hand
    struct region best;      // that region
    struct region disproved; // the largest that was grown for it and was not credible
    struct marks disproved_facets; // those of that
    struct region *proposals;
    size_t proposal_count;
    size_t failure_count;
};

static bool is_passable(const struct segmentation *segmentation, const struct facet_link *link)
{
    return link_is_smooth(link) && segmentation->owners[link->facet] == NO_REGION &&
           segmentation->facets.items[link->facet].link_count <= MOST_LINKS;
}

// A patch that is being gathered. Its facets and its points are the marked ones.
struct gathering {
    struct ids facets;
    size_t point_count;
};

static void gather(struct search *search, struct gathering *gathering, uint32_t facet)
{
    struct segmentation *segmentation = search->segmentation;
    if (gathering->facets.count == 0) {
        marks_clear(&segmentation->marked_facets);
        marks_clear(&segmentation->marked_points);
    }
    marks_add(&segmentation->marked_facets, facet);
    ids_add(&search->scratch, &gathering->facets, facet);
    EACH_ID (point, segmentation->facets.items[facet].points)
        if (marks_add(&segmentation->marked_points, point))
            gathering->point_count++;
}

// The seed with the facets around it, breadth first, until there are so many points.
static struct ids gather_disc(struct search *search, uint32_t seed, size_t point_count)
{
    struct segmentation *segmentation = search->segmentation;
    struct gathering disc = {0};
    gather(search, &disc, seed);
    EACH_ID (index, disc.facets) {
        const struct facet *facet = &segmentation->facets.items[index];
        EACH_IN (link, facet->links, facet->link_count)
            if (disc.point_count < point_count && is_passable(segmentation, link) &&
                !marks_has(&segmentation->marked_facets, link->facet))
                gather(search, &disc, link->facet);
    }
    return disc.facets;
}

// How a strip goes on. Along a cylinder of quadrilaterals the normal keeps turning the same way.
// One of triangles zigzags, and there the long edges lead on.
enum course { SAME_TURN, LONGEST_EDGE };

// The seed, a neighbour, and the facets that follow, until there are so many points.
static struct ids gather_strip(struct search *search, uint32_t seed, uint32_t second,
                               enum course course, size_t point_count)
{
    struct segmentation *segmentation = search->segmentation;
    const struct facet *facets = segmentation->facets.items;
    struct gathering strip = {0};
    gather(search, &strip, seed);
    gather(search, &strip, second);

    while (strip.point_count < point_count) {
        const struct facet *last = &facets[strip.facets.items[strip.facets.count - 1]];
        const struct facet *before = &facets[strip.facets.items[strip.facets.count - 2]];
        struct vec expected = vec_sub(vec_scale(last->normal, 2), before->normal);
        const struct facet_link *best = NULL;
        double best_merit = -HUGE_VAL;
        EACH_IN (link, last->links, last->link_count) {
            double merit = course == LONGEST_EDGE
                               ? link->length
                               : -vec_distance(facets[link->facet].normal, expected);
            if (merit > best_merit && is_passable(segmentation, link) &&
                !marks_has(&segmentation->marked_facets, link->facet)) {
                best = link;
                best_merit = merit;
            }
        }
        if (!best)
            break;
        gather(search, &strip, best->facet);
    }
    return strip.facets;
}

// Of two regions with as many facets, that with the simpler surface is the better. A cone is taken
// for simpler than a sphere, since the tip of a drilled hole lies on both.
static double merit_of(const struct region *region)
{
    static const double handicaps[FACE_TYPE_COUNT] = {
        [FACE_CYLINDER] = 0.1, [FACE_CONE] = 0.2, [FACE_SPHERE] = 0.3, [FACE_TORUS] = 0.4};
    return (double)region->facets.count - handicaps[region->primitive.type];
}

static void keep_region(struct region region, struct region *kept, struct marks *its_facets)
{
    *kept = region;
    marks_clear(its_facets);
    EACH_ID (facet, region.facets)
        marks_add(its_facets, facet);
}

static void try_guess(struct search *search, struct primitive guess, struct ids seed,
                      const struct patch *patch)
{
    struct segmentation *segmentation = search->segmentation;
    double multiple = search->wants_bores ? LOOSE_TOLERANCES : 1;
    struct region region = region_grow(&search->scratch, segmentation, guess, seed, patch,
                                       multiple * segmentation->facets.tolerance);
    if (region.facets.count == 0 || merit_of(&region) <= merit_of(&search->best))
        return;
    if ((search->wants_bores && !region_wraps_round(&segmentation->facets, &region)) ||
        !region_is_credible(&search->scratch, segmentation, &region)) {
        if (region.facets.count > search->disproved.facets.count)
            keep_region(region, &search->disproved, &search->disproved_facets);
        return;
    }

    keep_region(region, &search->best, &search->covered);
}

static bool are_all_marked(const struct marks *marks, struct ids facets)
{
    EACH_ID (facet, facets)
        if (!marks_has(marks, facet))
            return false;
    return true;
}

// A patch within the best region so far would only lead to that again. The same holds for a large
// region that was not credible, if the patch is tried as the same kind of surface.
static bool is_known(const struct search *search, enum face_type type, struct ids facets)
{
    const struct region *disproved = &search->disproved;
    return are_all_marked(&search->covered, facets) ||
           (disproved->primitive.type == type && disproved->facets.count > DISC_POINTS &&
            are_all_marked(&search->disproved_facets, facets));
}

// Tries a primitive on a patch: about the axis of another, or by itself where that is NULL.
static void try_patch(struct search *search, enum face_type type, struct ids facets,
                      const struct primitive *about)
{
    if (facets.count < 2 || is_known(search, type, facets))
        return;
    struct patch patch = patch_of(&search->scratch, search->segmentation, facets);
    if (!about) {
        if (patch.point_count > primitive_freedom(type))
            try_guess(search, primitive_guess(type, &patch), facets, &patch);
        return;
    }

    // About the right axis the guess is already close, which saves fitting about a wrong one.
    struct primitive guess = primitive_guess_about(type, &patch, about->origin, about->axis);
    double miss = primitive_misses(&guess, patch.points, patch.point_count).worst;
    if (miss <= TRIAL_TOLERANCES * search->segmentation->facets.tolerance)
        try_guess(search, guess, facets, &patch);
}

static bool are_same_lists(struct ids a, struct ids b)
{
    for (size_t i = 0; i < a.count && i < b.count; i++)
        if (a.items[i] != b.items[i])
            return false;
    return a.count == b.count;
}

static void try_strips(struct search *search, uint32_t seed, const struct primitive *about)
{
    const struct facet *facet = &search->segmentation->facets.items[seed];
    size_t tried = 0;
    EACH_IN (link, facet->links, facet->link_count) {
        if (!is_passable(search->segmentation, link) || tried++ >= MOST_LINKS_TRIED)
            continue;
        struct ids strips[] = {gather_strip(search, seed, link->facet, SAME_TURN, STRIP_POINTS),
                               gather_strip(search, seed, link->facet, LONGEST_EDGE, STRIP_POINTS)};
        EACH_IN (strip, strips, are_same_lists(strips[0], strips[1]) ? 1 : 2) {
            try_patch(search, FACE_CYLINDER, *strip, about);
            if (!search->wants_bores)
                try_patch(search, FACE_CONE, *strip, about);
            if (about)
                try_patch(search, FACE_TORUS, *strip, about);
        }
        if (search->best.facets.count == 0 && !search->wants_bores)
            try_patch(search, FACE_CYLINDER,
                      gather_strip(search, seed, link->facet, SAME_TURN, SHORTEST_STRIP_POINTS),
                      about);
    }
}

static void try_about(struct search *search, uint32_t seed, struct primitive about)
{
    if (about.type == FACE_SPHERE)
        return;
    try_strips(search, seed, &about);
    try_patch(search, FACE_TORUS, gather_disc(search, seed, SMALL_DISC_POINTS), &about);
}

// A cone or a cylinder may be one band of a sphere or a torus. With the facets around the seed it
// has points on further circles, and it fixes the axis far better than those alone would.
static void try_widening_band(struct search *search, uint32_t seed)
{
    const struct region band = search->best;
    struct ids facets = {0};
    struct ids disc = gather_disc(search, seed, SMALL_DISC_POINTS);
    ids_add_all(&search->scratch, &facets, band.facets);
    EACH_ID (facet, disc)
        if (!marks_has(&search->covered, facet))
            ids_add(&search->scratch, &facets, facet);
    try_patch(search, FACE_SPHERE, facets, &band.primitive);
    try_patch(search, FACE_TORUS, facets, &band.primitive);
    try_about(search, seed, band.primitive);
}

// Leaves the best region for the seed in the search.
static void try_seed(struct search *search, uint32_t seed)
{
    const struct segmentation *segmentation = search->segmentation;
    keep_region((struct region){0}, &search->best, &search->covered);
    keep_region((struct region){0}, &search->disproved, &search->disproved_facets);
    if (search->wants_bores) {
        try_strips(search, seed, NULL);
        return;
    }

    const struct facet *facet = &segmentation->facets.items[seed];
    size_t tried = 0;
    EACH_IN (link, facet->links, facet->link_count) {
        uint32_t owner = segmentation->owners[link->facet];
        if (owner != NO_REGION && tried++ < MOST_LINKS_TRIED)
            try_about(search, seed, segmentation->regions[owner].primitive);
    }

    try_strips(search, seed, NULL);
    try_patch(search, FACE_SPHERE, gather_disc(search, seed, SMALL_DISC_POINTS), NULL);
    try_patch(search, FACE_TORUS, gather_disc(search, seed, SMALL_DISC_POINTS), NULL);
    try_patch(search, FACE_TORUS, gather_disc(search, seed, DISC_POINTS), NULL);

    // The normals of skew triangles show an axis only over much of a face.
    if (search->best.facets.count == 0) {
        struct ids wide = gather_disc(search, seed, WIDE_DISC_POINTS);
        try_patch(search, FACE_CYLINDER, wide, NULL);
        try_patch(search, FACE_CONE, wide, NULL);
        if ((search->failure_count + 1) % FAILURES_PER_VAST_DISC == 0)
            try_patch(search, FACE_TORUS, gather_disc(search, seed, VAST_DISC_POINTS), NULL);
    }

    if (search->best.primitive.type == FACE_CYLINDER || search->best.primitive.type == FACE_CONE)
        try_widening_band(search, seed);
}

static void pass_over(struct search *search, struct ids facets)
{
    EACH_ID (facet, facets)
        search->is_seed[facet] = false;
}

static void propose_from(struct search *search, uint32_t seed)
{
    try_seed(search, seed);
    if (search->best.facets.count > 0) {
        struct region proposal = search->best;
        proposal.facets = (struct ids){0};
        ids_add_all(&search->round, &proposal.facets, search->best.facets);
        *ARENA_PUSH(&search->round, search->proposals, search->proposal_count) = proposal;
        pass_over(search, proposal.facets);
    } else {
        size_t skipped = search->failure_count++ / FAILURES_PER_SKIPPED_FACET;
        pass_over(search, gather_disc(search, seed, skipped));
        if (search->disproved.facets.count > DISC_POINTS)
            pass_over(search, search->disproved.facets);
    }
    arena_clear(&search->scratch);
}

static void reopen_seeds(struct search *search, struct ids facets)
{
    EACH_ID (index, facets) {
        const struct facet *facet = &search->segmentation->facets.items[index];
        search->is_seed[index] = true;
        EACH_IN (link, facet->links, facet->link_count)
            search->is_seed[link->facet] = true;
    }
}

// A proposal that has lost some facets to a better one keeps the rest, if those are still credible.
static void settle(struct search *search, struct region proposal)
{
    struct segmentation *segmentation = search->segmentation;
    struct ids all = proposal.facets;
    proposal.facets = (struct ids){0};
    EACH_ID (facet, all)
        if (segmentation->owners[facet] == NO_REGION)
            ids_add(&search->scratch, &proposal.facets, facet);

    bool is_whole = proposal.facets.count == all.count;
    if (is_whole || region_is_credible(&search->scratch, segmentation, &proposal))
        segmentation_add(segmentation, proposal);
    reopen_seeds(search, proposal.facets);
    arena_clear(&search->scratch);
}

static void run_round(struct search *search)
{
    struct segmentation *segmentation = search->segmentation;
    search->proposals = NULL;
    search->proposal_count = 0;
    for (uint32_t facet = 0; facet < segmentation->facets.count; facet++) {
        if (search->is_seed[facet] && segmentation->owners[facet] == NO_REGION &&
            segmentation->facets.items[facet].link_count <= MOST_LINKS)
            propose_from(search, facet);
        search->is_seed[facet] = false;
    }

    struct keyed *order = ARENA_ARRAY(&search->round, struct keyed, search->proposal_count);
    for (uint32_t i = 0; i < search->proposal_count; i++)
        order[i] = (struct keyed){.key = -merit_of(&search->proposals[i]), .id = i};
    keyed_sort(order, search->proposal_count);
    EACH_IN (item, order, search->proposal_count)
        settle(search, search->proposals[item->id]);
    arena_clear(&search->round);
}

static struct search search_new(struct segmentation *segmentation)
{
    size_t count = segmentation->facets.count;
    struct search search = {.segmentation = segmentation,
                            .is_seed = ARENA_ARRAY(segmentation->arena, bool, count),
                            .covered = marks_new(segmentation->arena, count),
                            .disproved_facets = marks_new(segmentation->arena, count)};
    EACH_IN (is_seed, search.is_seed, count)
        *is_seed = true;
    return search;
}

void find_curved_regions(struct segmentation *segmentation)
{
    struct search search = search_new(segmentation);
    for (size_t round = 0; round < MOST_ROUNDS; round++) {
        run_round(&search);
        if (search.proposal_count == 0)
            break;
    }
}

// Where a hole comes out in a curved face, a CAD system approximates its rim, often to a
// micrometre. Every strip of the bore then has corners that miss it.
void find_loose_bores(struct segmentation *segmentation)
{
    struct search search = search_new(segmentation);
    search.wants_bores = true;
    run_round(&search);
}
