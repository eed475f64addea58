#include "worker/match/feature/graph.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static float factor(double value)
{
    return (float)fmin(fmax(value, 1e-12), 1e18);
}

// Fills the bytes one after another, so that their differences add up to the value's.
static uint64_t thermometer(float value, double least_log, unsigned bytes)
{
    double level = round((log((double)value) - least_log) * CODE_STEPS);
    uint64_t code = 0;
    for (unsigned i = 0; i < bytes; i++)
        code |= (uint64_t)fmin(fmax(level - 255.0 * i, 0), 255) << 8 * i;
    return code;
}

uint64_t graph_code(const struct graph_face *face)
{
    return thermometer(face->values[0], -9, 3) | thermometer(face->values[1], -5, 2) << 24 |
           thermometer(face->values[2], 0, 1) << 40 | (uint64_t)face->type * 42 << 48 |
           (uint64_t)(face->class % CONVEXITY_COUNT) * 127 << 56;
}

static struct graph_process process_of(const struct face *face)
{
    struct graph_process process = {
        face->roughness > 0 ? factor(face->roughness) : -1, fit_grade(face->fit), "", {0}};
    snprintf(process.fit, sizeof process.fit, "%s", face->fit ? face->fit : "");
    for (size_t kind = 0; kind < TOLERANCE_KIND_COUNT; kind++)
        process.tolerances[kind] = -1;
    for (size_t i = 0; i < face->tolerance_count; i++) {
        float *tightest = &process.tolerances[face->tolerances[i].kind],
              value = factor(face->tolerances[i].value);
        *tightest = *tightest < 0 || value < *tightest ? value : *tightest;
    }
    return process;
}

void graph_build(const struct part *part, struct buffer *out)
{
    struct buffer faces = {0}, links = {0}, processes = {0};
    struct graph graph = {.face_count = (uint32_t)part->face_count};
    for (size_t i = 0; i <= part->face_count; i++) {
        struct graph_face *flat = memset(buffer_extend(&faces, sizeof *flat), 0, sizeof *flat);
        flat->first_link = graph.link_count;
        if (i == part->face_count)
            break;
        const struct face *face = &part->faces[i];
        flat->values[0] = factor(face->area);
        flat->values[1] = factor(face->perimeter);
        flat->values[2] = factor((double)face->neighbour_count);
        flat->id = face->id;
        flat->type = (uint8_t)face->type;
        flat->class = (uint8_t)(face->type * CONVEXITY_COUNT + face->convexity);

        if (face->roughness > 0 || face->fit || face->tolerance_count) {
            struct graph_process process = process_of(face);
            buffer_append(&processes, &process, sizeof process);
            flat->process = ++graph.process_count;
        }
        for (size_t n = 0; n < face->neighbour_count; n++) {
            const struct face *other = part_face(part, face->neighbours[n].face);
            if (!other)
                continue;
            buffer_append(
                &links,
                &(uint32_t){(uint32_t)(other - part->faces) << 2 | face->neighbours[n].convexity},
                sizeof(uint32_t));
            graph.link_count++;
        }
    }
    struct buffer *pieces[] = {&faces, &links, &processes};
    size_t size = sizeof graph + faces.size + links.size + processes.size;
    graph.size = (uint32_t)((size + 7) & ~(size_t)7);
    buffer_append(out, &graph, sizeof graph);
    for (size_t i = 0; i < COUNT_OF(pieces); i++) {
        buffer_append(out, pieces[i]->data, pieces[i]->size);
        buffer_clear(pieces[i]);
    }
    buffer_append(out, &(uint64_t){0}, graph.size - size);
}

const struct graph_process *graph_process(const struct graph *graph, const struct graph_face *face)
{
    static const struct graph_process none = {
        -1, -1, "", {-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1}};
    const struct graph_process *all =
        (const struct graph_process *)(graph_links(graph) + graph->link_count);
    return face->process ? &all[face->process - 1] : &none;
}

int graph_edge(const struct graph *graph, uint32_t from, uint32_t to)
{
    const uint32_t *links = graph_links(graph);
    uint32_t low = graph_faces(graph)[from].first_link,
             end = graph_faces(graph)[from + 1].first_link;
    for (uint32_t high = end; low < high;) {
        uint32_t middle = (low + high) / 2;
        if (link_face(links[middle]) < to)
            low = middle + 1;
        else
            high = middle;
    }
    return low < end && link_face(links[low]) == to ? (int)link_convexity(links[low]) : -1;
}
