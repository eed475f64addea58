#include "worker/analyze/drawing.h"

void drawing_append_point(struct buffer *floats, struct vec point)
{
    const float xyz[] = {(float)point.x, (float)point.y, (float)point.z};
    buffer_append(floats, xyz, sizeof xyz);
}

void drawing_set_lines(struct arena *arena, struct brep *brep)
{
    struct buffer lines = {0};
    EACH_IN (edge, brep->edges, brep->edge_count) {
        for (size_t i = 1; i < edge->point_count; i++) {
            drawing_append_point(&lines, edge->points[i - 1]);
            drawing_append_point(&lines, edge->points[i]);
        }
    }
    brep->mesh.lines = buffer_finish(&lines, arena);
}
