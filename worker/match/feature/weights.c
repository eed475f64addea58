// The shape terms of the weights come from a kernel. The terms for process data are added here.
#include "worker/match/feature/weights.h"

// The paper knows only the six form tolerances, which come first in enum tolerance_kind.
static size_t tolerance_kinds_compared(const struct feature_query *query)
{
    if (query->paper)
        return TOLERANCE_SURFACE_PROFILE + 1;
    return TOLERANCE_KIND_COUNT;
}

static bool is_specified(float value)
{
    return value >= 0;
}

// The smaller value over the larger. A value on neither face is no difference, and a value on only
// one is full difference.
static float likeness(float a, float b)
{
    if (a == b)
        return 1;
    if (!is_specified(a) || !is_specified(b))
        return 0;
    return a < b ? a / b : b / a;
}

// The mean likeness of the kinds of tolerance that either face has, or 1 where neither has any.
static float form_term(const struct feature_query *query, const struct graph_process *a,
                       const struct graph_process *b)
{
    const size_t kind_count = tolerance_kinds_compared(query);
    float sum = 0;
    float present = 0;
    for (size_t kind = 0; kind < kind_count; kind++) {
        if (is_specified(a->tolerances[kind]) || is_specified(b->tolerances[kind])) {
            sum += likeness(a->tolerances[kind], b->tolerances[kind]);
            present++;
        }
    }
    return present > 0 ? sum / present : 1;
}

float process_terms(const struct feature_query *query, const struct graph *part, size_t q, size_t t)
{
    const struct graph_process *a = graph_process(query->graph, &graph_faces(query->graph)[q]);
    const struct graph_process *b = graph_process(part, &graph_faces(part)[t]);
    return query->term_weights[WEIGHT_ROUGHNESS] * likeness(a->roughness, b->roughness) +
           query->term_weights[WEIGHT_FIT] * likeness((float)a->grade, (float)b->grade) +
           query->term_weights[WEIGHT_FORM] * form_term(query, a, b);
}

static void add_process_terms(struct pair_weights *weights)
{
    const struct feature_query *query = weights->query;
    const struct graph *part = weights->part;
    for (size_t q = 0; q < query->face_count; q++) {
        const struct graph_face *ours = &graph_faces(query->graph)[q];
        for (size_t t = 0; t < part->face_count; t++) {
            const struct graph_face *theirs = &graph_faces(part)[t];
            if (faces_may_pair(query, ours, theirs))
                weights->matrix[pair_index(query, q, t)] += process_terms(query, part, q, t);
        }
    }
}

struct pair_weights pair_weights_new(struct arena *arena, const struct feature_query *query,
                                     size_t capacity)
{
    return (struct pair_weights){
        .query = query,
        .matrix = kernel_array_new(arena, query->width * capacity, sizeof(float)),
    };
}

void pair_weights_fill(struct pair_weights *weights, const struct graph *part)
{
    const struct feature_query *query = weights->query;
    weights->part = part;

    for (size_t first = 0; first < query->width; first += FACE_LANES)
        query->kernels->shape_terms(&query->faces.lanes[first / FACE_LANES], part, query->width,
                                    &weights->matrix[first]);

    if (query->term_weights[WEIGHT_SHAPE] < 1)
        add_process_terms(weights);
}

// The innermost loop has a fixed length, so that the compiler makes vector instructions of it.
float pair_matrix_maxima(const struct feature_query *query, const float *matrix, size_t rows,
                         float *maxima)
{
    float sum = 0;
    for (size_t first = 0; first < query->width; first += FACE_LANES) {
        float best[FACE_LANES] = {0};
        for (size_t t = 0; t < rows; t++) {
            const float *row = &matrix[pair_index(query, first, t)];
            for (size_t lane = 0; lane < FACE_LANES; lane++)
                best[lane] = row[lane] > best[lane] ? row[lane] : best[lane];
        }

        for (size_t lane = 0; lane < FACE_LANES; lane++) {
            maxima[first + lane] = best[lane];
            sum += best[lane];
        }
    }
    return sum;
}

static const char *fit_text(const struct graph_process *process)
{
    return process->fit[0] ? process->fit : "no fit";
}

static const char *value_text(struct arena *arena, float value)
{
    return is_specified(value) ? arena_format(arena, "%g", value) : "none";
}

// Appends an item such as "Ra 0.8 against 3.2" to a list with commas, if the values differ.
static void add_difference(struct buffer *text, struct arena *arena, const char *name, float ours,
                           float theirs)
{
    if (ours == theirs)
        return;
    if (text->size > 0)
        buffer_format(text, ", ");
    buffer_format(text, "%s %s against %s", name, value_text(arena, ours),
                  value_text(arena, theirs));
}

const char *process_differences(const struct feature_query *query, const struct graph *part,
                                struct arena *arena, size_t q, size_t t)
{
    const struct graph_process *ours = graph_process(query->graph, &graph_faces(query->graph)[q]);
    const struct graph_process *theirs = graph_process(part, &graph_faces(part)[t]);
    struct buffer text = {0};

    if (query->term_weights[WEIGHT_FIT] > 0 && ours->grade != theirs->grade)
        buffer_format(&text, "%s against %s", fit_text(ours), fit_text(theirs));

    if (query->term_weights[WEIGHT_ROUGHNESS] > 0)
        add_difference(&text, arena, "Ra", ours->roughness, theirs->roughness);

    if (query->term_weights[WEIGHT_FORM] > 0) {
        for (size_t kind = 0; kind < tolerance_kinds_compared(query); kind++)
            add_difference(&text, arena, tolerance_kind_names[kind], ours->tolerances[kind],
                           theirs->tolerances[kind]);
    }

    if (text.size == 0)
        return NULL;
    return (const char *)buffer_finish(&text, arena).data;
}
