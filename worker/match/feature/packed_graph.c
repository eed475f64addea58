// The bytes have the graph's head and its process data as they are. Each face follows, with its
// area, its perimeter and its class. Its other numbers are small, or near to one before them, and
// are written in as few bytes as they need.
#include "worker/match/feature/packed_graph.h"

#include <string.h>

// Each byte of a number has seven of its bits, the lowest first, and a flag if more follow.
enum { BITS_IN_A_BYTE = 7, MORE_FOLLOWS = 1 << BITS_IN_A_BYTE };

static void write_number(struct buffer *out, uint32_t number)
{
    for (; number >= MORE_FOLLOWS; number >>= BITS_IN_A_BYTE)
        *(uint8_t *)buffer_extend(out, 1) = (uint8_t)(number | MORE_FOLLOWS);
    *(uint8_t *)buffer_extend(out, 1) = (uint8_t)number;
}

static inline uint32_t read_number(const uint8_t **next)
{
    uint32_t number = 0;
    for (unsigned shift = 0;; shift += BITS_IN_A_BYTE) {
        uint32_t byte = *(*next)++;
        number |= (byte & (MORE_FOLLOWS - 1)) << shift;
        if (byte < MORE_FOLLOWS)
            return number;
    }
}

static inline void read_bytes(const uint8_t **next, void *to, size_t size)
{
    memcpy(to, *next, size);
    *next += size;
}

// Ids and links ascend, so each is written as the step from the one before.
void graph_pack(const struct graph *graph, struct buffer *out)
{
    buffer_append(out, graph, sizeof *graph);
    buffer_append(out, graph_links(graph) + graph->link_count,
                  graph->process_count * sizeof(struct graph_process));

    uint32_t last_id = 0;
    for (uint32_t i = 0; i < graph->face_count; i++) {
        const struct graph_face *face = &graph_faces(graph)[i];
        buffer_append(out, &face->factors[FACTOR_AREA], sizeof(float));
        buffer_append(out, &face->factors[FACTOR_PERIMETER], sizeof(float));
        write_number(out, face->face_class);
        write_number(out, face->id - last_id);
        last_id = face->id;
        if (graph->process_count > 0)
            write_number(out, face->process);

        struct link_list links = graph_links_of(graph, i);
        uint32_t last_link = 0;
        write_number(out, (uint32_t)links.count);
        EACH_IN (link, links.items, links.count) {
            write_number(out, *link - last_link);
            last_link = *link;
        }
    }
}

const struct graph *graph_unpack(const uint8_t *packed, struct buffer *memory)
{
    struct graph head;
    read_bytes(&packed, &head, sizeof head);
    memory->size = 0;
    struct graph *graph = buffer_extend(memory, head.size);
    memset(graph, 0, head.size);
    *graph = head;
    struct graph_face *faces = graph_writable_faces(graph);
    uint32_t *links = (uint32_t *)(faces + head.face_count + 1);
    read_bytes(&packed, links + head.link_count, head.process_count * sizeof(struct graph_process));

    uint32_t id = 0;
    uint32_t link_count = 0;
    EACH_IN (face, faces, head.face_count) {
        read_bytes(&packed, &face->factors[FACTOR_AREA], sizeof(float));
        read_bytes(&packed, &face->factors[FACTOR_PERIMETER], sizeof(float));
        face->face_class = (uint8_t)read_number(&packed);
        face->type = (uint8_t)face_class_type(face->face_class);
        id += read_number(&packed);
        face->id = id;
        face->process = head.process_count > 0 ? read_number(&packed) : 0;

        // In a whole part each neighbour has a link.
        uint32_t degree = read_number(&packed);
        face->factors[FACTOR_NEIGHBOURS] = degree > 0 ? (float)degree : (float)LEAST_FACTOR;
        face->first_link = link_count;
        for (uint32_t link = 0; degree > 0; degree--) {
            link += read_number(&packed);
            links[link_count++] = link;
        }
    }
    faces[head.face_count].first_link = link_count;
    return graph;
}
