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

// Clears the pieces.
static void assemble(struct graph graph, struct buffer *faces, struct buffer *links,
                     struct buffer *processes, struct buffer *out)
{
    struct buffer *pieces[] = {faces, links, processes};
    size_t size = sizeof graph + faces->size + links->size + processes->size;
    graph.size = (uint32_t)((size + 7) & ~(size_t)7);
    buffer_append(out, &graph, sizeof graph);
    for (size_t i = 0; i < COUNT_OF(pieces); i++) {
        buffer_append(out, pieces[i]->data, pieces[i]->size);
        buffer_clear(pieces[i]);
    }
    buffer_append(out, &(uint64_t){0}, graph.size - size);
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
    assemble(graph, &faces, &links, &processes, out);
}

// Well within the margin that the matcher's bounds leave for rounding.
static bool are_equal(const struct graph_face *a, const struct graph_face *b)
{
    return a->class == b->class && a->values[2] == b->values[2] &&
           fabsf(a->values[0] - b->values[0]) <= 1e-5F * a->values[0] &&
           fabsf(a->values[1] - b->values[1]) <= 1e-5F * a->values[1];
}

// Gives the sets of equal faces, and each face's place among them.
static size_t group_faces(struct arena *arena, const struct graph *graph, struct ids *groups,
                          uint32_t *places)
{
    const struct graph_face *faces = graph_faces(graph);
    struct keyed *order = ARENA_ARRAY(arena, struct keyed, graph->face_count);
    size_t count = 0;
    for (uint32_t i = 0; i < graph->face_count; i++)
        order[i] = (struct keyed){faces[i].values[0] * (1.0 + faces[i].class) *
                                      (faces[i].values[1] + faces[i].values[2]),
                                  i};
    keyed_sort(order, graph->face_count);
    EACH_IN (item, order, graph->face_count) {
        count += !count || !are_equal(&faces[groups[count - 1].items[0]], &faces[item->id]);
        ids_add(arena, &groups[places[item->id] = (uint32_t)count - 1], item->id);
    }
    return count;
}

void graph_fold(const struct graph *graph, struct buffer *out)
{
    struct arena arena = {0};
    struct buffer faces = {0}, links = {0};
    struct ids *groups = ARENA_ARRAY(&arena, struct ids, graph->face_count + 1);
    uint32_t *places = ARENA_ARRAY(&arena, uint32_t, graph->face_count);
    size_t count = group_faces(&arena, graph, groups, places);
    struct graph folded = {.face_count =
                               3 * count <= 2 * (size_t)graph->face_count ? (uint32_t)count : 0};
    for (size_t i = 0; i <= folded.face_count; i++) {
        struct graph_face *face = memcpy(
            buffer_extend(&faces, sizeof *face),
            &graph_faces(graph)[i < folded.face_count ? groups[i].items[0] : graph->face_count],
            sizeof *face);
        struct ids all = {0};
        face->first_link = folded.link_count;
        face->process = 0;
        if (i == folded.face_count)
            break;
        EACH_ID (member, groups[i]) {
            const struct graph_face *own = &graph_faces(graph)[member];
            EACH_IN (link, graph_links(graph) + own->first_link,
                     own[1].first_link - own->first_link)
                ids_add(&arena, &all, places[link_face(*link)] << 2 | link_convexity(*link));
        }
        all = ids_sorted(&arena, all);
        buffer_append(&links, all.items, all.count * sizeof *all.items);
        folded.link_count += (uint32_t)all.count;
    }
    assemble(folded, &faces, &links, &(struct buffer){0}, out);
    arena_clear(&arena);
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
