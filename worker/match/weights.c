// The weight of each pair of faces: Ding's equations 14 to 23.
#include "worker/match/state.h"

static float ratio(float a, float b)
{
    return (a < b ? a : b) / (a < b ? b : a);
}

// A value on neither face is no difference, and on only one is full difference.
static float likeness(float a, float b)
{
    return a == b ? 1 : a < 0 || b < 0 ? 0 : ratio(a, b);
}

static float process_terms(const struct pattern *pattern, const struct graph_process *a,
                           const struct graph_process *b)
{
    float form = 0, kinds = 0;
    for (size_t kind = 0; kind < (pattern->paper ? TOLERANCE_POSITION : TOLERANCE_KIND_COUNT);
         kind++)
        if (a->tolerances[kind] >= 0 || b->tolerances[kind] >= 0) {
            form += likeness(a->tolerances[kind], b->tolerances[kind]);
            kinds++;
        }
    return pattern->weights[WEIGHT_ROUGHNESS] * likeness(a->roughness, b->roughness) +
           pattern->weights[WEIGHT_FIT] * likeness((float)a->grade, (float)b->grade) +
           pattern->weights[WEIGHT_FORM] * (kinds ? form / kinds : 1);
}

float weights_fill(struct matcher *matcher)
{
    const struct pattern *pattern = matcher->pattern;
    const struct graph_face *theirs = graph_faces(matcher->part);
    float shape = pattern->weights[WEIGHT_SHAPE], sum = 0;
    for (size_t q = 0; q < matcher->m; q++) {
        const struct graph_face *ours = &graph_faces(pattern->graph)[q];
        float best = 0, *row = &matcher->weights[q * matcher->n];
        for (size_t t = 0; t < matcher->n; t++) {
            row[t] = 0;
            if (pattern->paper ? ours->type != theirs[t].type : ours->class != theirs[t].class)
                continue;
            row[t] = shape * ratio(ours->values[0], theirs[t].values[0]) *
                     ratio(ours->values[1], theirs[t].values[1]) *
                     ratio(ours->values[2], theirs[t].values[2]);
            if (shape < 1)
                row[t] += process_terms(pattern, graph_process(pattern->graph, ours),
                                        graph_process(matcher->part, &theirs[t]));
            best = row[t] > best ? row[t] : best;
        }
        sum += best;
    }
    return sum;
}
