// The weight of each pair of faces: Ding's equations 14 to 23.
#include "worker/match/feature/state.h"

static float ratio(float a, float b)
{
    return (a < b ? a : b) / (a < b ? b : a);
}

// A value on neither face is no difference, and on only one is full difference.
static float likeness(float a, float b)
{
    return a == b ? 1 : a < 0 || b < 0 ? 0 : ratio(a, b);
}

static size_t kinds_compared(const struct pattern *pattern)
{
    return pattern->paper ? TOLERANCE_POSITION : TOLERANCE_KIND_COUNT;
}

static float process_terms(const struct pattern *pattern, const struct graph_process *a,
                           const struct graph_process *b)
{
    float form = 0, kinds = 0;
    for (size_t kind = 0; kind < kinds_compared(pattern); kind++)
        if (a->tolerances[kind] >= 0 || b->tolerances[kind] >= 0) {
            form += likeness(a->tolerances[kind], b->tolerances[kind]);
            kinds++;
        }
    return pattern->weights[WEIGHT_ROUGHNESS] * likeness(a->roughness, b->roughness) +
           pattern->weights[WEIGHT_FIT] * likeness((float)a->grade, (float)b->grade) +
           pattern->weights[WEIGHT_FORM] * (kinds ? form / kinds : 1);
}

void weights_fill(struct matcher *matcher)
{
    const struct pattern *pattern = matcher->pattern;
    for (size_t first = 0; first < pattern->width; first += FACE_LANES)
        pattern->kernels->shapes(&pattern->faces[first / FACE_LANES], matcher->part, pattern->width,
                                 &matcher->weights[first]);
    for (size_t q = 0; q < matcher->m && pattern->weights[WEIGHT_SHAPE] < 1; q++)
        for (size_t t = 0; t < matcher->n; t++) {
            const struct graph_face *ours = &graph_faces(pattern->graph)[q],
                                    *theirs = &graph_faces(matcher->part)[t];
            if (pattern->paper ? ours->type == theirs->type : ours->class == theirs->class)
                matcher->weights[pair_index(matcher, q, t)] +=
                    process_terms(pattern, graph_process(pattern->graph, ours),
                                  graph_process(matcher->part, theirs));
        }
}

float best_of_each(struct matcher *matcher, const float *matrix)
{
    float sum = 0;
    for (size_t first = 0; first < matcher->m; first += FACE_LANES) {
        float best[FACE_LANES] = {0};
        for (size_t t = 0; t < matcher->n; t++) {
            const float *row = &matrix[pair_index(matcher, first, t)];
            for (size_t lane = 0; lane < FACE_LANES; lane++)
                best[lane] = row[lane] > best[lane] ? row[lane] : best[lane];
        }
        for (size_t lane = 0; lane < FACE_LANES; lane++)
            sum += matcher->face_best[first + lane] = best[lane];
    }
    return sum;
}

static void add_difference(struct buffer *text, struct arena *arena, const char *term, float ours,
                           float theirs)
{
    if (ours != theirs)
        buffer_format(text, "%s%s %s against %s", text->size ? ", " : "", term,
                      ours < 0 ? "none" : arena_format(arena, "%g", ours),
                      theirs < 0 ? "none" : arena_format(arena, "%g", theirs));
}

const char *weights_differences(const struct matcher *matcher, struct arena *arena, size_t q,
                                size_t t)
{
    const struct pattern *pattern = matcher->pattern;
    const struct graph_process *ours =
                                   graph_process(pattern->graph, &graph_faces(pattern->graph)[q]),
                               *theirs =
                                   graph_process(matcher->part, &graph_faces(matcher->part)[t]);
    struct buffer text = {0};
    if (pattern->weights[WEIGHT_FIT] > 0 && ours->grade != theirs->grade)
        buffer_format(&text, "%s against %s", ours->fit[0] ? ours->fit : "no fit",
                      theirs->fit[0] ? theirs->fit : "no fit");
    if (pattern->weights[WEIGHT_ROUGHNESS] > 0)
        add_difference(&text, arena, "Ra", ours->roughness, theirs->roughness);
    for (size_t kind = 0; kind < kinds_compared(pattern) && pattern->weights[WEIGHT_FORM] > 0;
         kind++)
        add_difference(&text, arena, tolerance_kind_names[kind], ours->tolerances[kind],
                       theirs->tolerances[kind]);
    return text.size ? (const char *)buffer_finish(&text, arena).data : NULL;
}
