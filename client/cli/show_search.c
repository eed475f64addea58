// The result of `search`: a line for each hit, with its score, its name and what matched.
#include "client/cli/show.h"

#include "client/cli/values.h"
#include "common/base/share.h"

// How many items of each list a hit shows, so that it fits on about one line. --json has them all.
enum { MOST_FACES = 8, MOST_FEATURE_NAMES = 4, MOST_PAIRED = 8, MOST_UNPAIRED = 4 };
enum { MOST_DIFFERENCES = 3 };

enum { PERCENT = 100 };

// Such as " 7>21", for the query's face or feature and the hit's.
static void show_pair(const json_t *pair)
{
    printf(" %.0f>%.0f", get_number(pair, "query"), get_number(pair, "target"));
}

static void show_differences(struct arena *arena, const json_t *hit)
{
    if (get_bool(hit, "mirrored"))
        printf(", mirrored");
    const json_t *differences = json_object_get(hit, "differences");
    for (size_t i = 0; i < json_array_size(differences) && i < MOST_DIFFERENCES; i++)
        printf("; %s", as_text(arena, json_array_get(differences, i)));
    if (json_array_size(differences) > MOST_DIFFERENCES)
        printf("; ...");
}

static void show_feature_match(struct arena *arena, const json_t *hit)
{
    const json_t *pair;
    EACH (pair, json_object_get(hit, "faces")) {
        show_pair(pair);
        if (has_key(pair, "differences"))
            printf(" (%s)", get_text(arena, pair, "differences"));
    }
    if (has_key(hit, "scale"))
        printf(", at scale %.4g", get_number(hit, "scale"));

    if (has_key(hit, "places"))
        printf(", in %zu places:", get_length(hit, "places"));
    const json_t *place;
    EACH (place, json_object_get(hit, "places"))
        printf(" %s", get_list(arena, place, "faces", SIZE_MAX));
    show_differences(arena, hit);
}

static void show_paired_features(const json_t *pairs)
{
    size_t count = json_array_size(pairs);
    printf(" %zu paired", count);
    for (size_t i = 0; i < count && i < MOST_PAIRED; i++)
        show_pair(json_array_get(pairs, i));
    if (count > MOST_PAIRED)
        printf(" ...");
}

// "-hole" is a feature that only the query has, and "+hole" one that only the hit has.
static void show_unpaired_features(struct arena *arena, const json_t *features)
{
    size_t count = json_array_size(features);
    printf(" %zu unpaired", count);
    for (size_t i = 0; i < count && i < MOST_UNPAIRED; i++) {
        const json_t *feature = json_array_get(features, i);
        char sign = has_key(feature, "query") ? '-' : '+';
        printf(" %c%s", sign, get_text(arena, feature, "kind"));
    }
    if (count > MOST_UNPAIRED)
        printf(" ...");
}

static void show_machining_match(struct arena *arena, const json_t *hit)
{
    show_paired_features(json_object_get(hit, "paired"));
    putchar(',');
    show_unpaired_features(arena, json_object_get(hit, "unpaired"));
}

static void show_subpart_match(struct arena *arena, const json_t *hit)
{
    printf(" sub-part %.0f (%s): faces %s, attached to %s", get_number(hit, "subpart"),
           get_list(arena, hit, "features", MOST_FEATURE_NAMES),
           get_list(arena, hit, "faces", MOST_FACES),
           get_list(arena, hit, "attached_to", MOST_FACES));
}

static void show_shape_match(struct arena *arena, const json_t *hit)
{
    if (has_key(hit, "body"))
        printf(" its body %s", get_text(arena, hit, "body"));
    else if (get_length(hit, "left_out") == 0)
        printf(" the whole part");
    else
        printf(" level %.0f, without %s", get_number(hit, "level"),
               get_list(arena, hit, "left_out", MOST_FEATURE_NAMES));
}

// A result does not name its kind of search, but each kind gives its hits a key that no other does.
static void show_match(struct arena *arena, const json_t *hit)
{
    if (has_key(hit, "paired"))
        show_machining_match(arena, hit);
    else if (has_key(hit, "subpart"))
        show_subpart_match(arena, hit);
    else if (has_key(hit, "level"))
        show_shape_match(arena, hit);
    else
        show_feature_match(arena, hit);

    if (has_key(hit, "cut_short"))
        printf("  (search cut short)");
}

static void show_hits(struct arena *arena, const json_t *hits)
{
    if (json_array_size(hits) == 0)
        return;
    int width = column_width(arena, hits, "name");
    bool is_feature_search = has_key(json_array_get(hits, 0), "adjacencies");
    printf("SCORE  %-*s  %s\n", width, "NAME", is_feature_search ? "FACES (query>part)" : "MATCH");

    const json_t *hit;
    EACH (hit, hits) {
        printf("%.3f  %-*s ", share_shown(get_number(hit, "score")), width,
               get_text(arena, hit, "name"));
        show_match(arena, hit);
        end_line_with_metadata(arena, hit);
    }
}

static void show_histogram(const json_t *buckets)
{
    if (json_array_size(buckets) == 0)
        return;
    putchar('\n');
    const json_t *bucket;
    EACH (bucket, buckets)
        printf("up to %3.0f%% unmatched  %8.0f\n", PERCENT * get_number(bucket, "up_to"),
               get_number(bucket, "parts"));
}

static void show_summary(const json_t *result)
{
    if (get_number(result, "searched") == 0 && get_bool(result, "complete")) {
        fprintf(stderr, "The library is empty; `akin add` checks parts in.\n");
        return;
    }
    const char *origin = get_bool(result, "cached") ? ", from the cache" : "";
    fprintf(stderr, "%zu hits among %.0f parts in %.1f ms%s\n", get_length(result, "hits"),
            get_number(result, "searched"), get_number(result, "took_ms"), origin);
}

void show_search(struct arena *arena, const json_t *result)
{
    show_hits(arena, json_object_get(result, "hits"));
    show_histogram(json_object_get(result, "histogram"));

    // The summary goes to the other stream, and has to come after the table.
    fflush(stdout);
    show_summary(result);
}
