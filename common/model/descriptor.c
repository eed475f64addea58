#include "common/model/descriptor.h"

#include <string.h>

SCHEMA(shape_frame, SCHEMA_ROW, FIELD_ARRAY(shape_frame, centre), FIELD_ARRAY(shape_frame, axis),
       FIELD_ARRAY(shape_frame, across));

SCHEMA(descriptor, SCHEMA_ROW, FIELD_ARRAY(descriptor, bins), FIELD(descriptor, size),
       FIELD_ARRAY(descriptor, triangles), FIELD_ARRAY(descriptor, graph),
       FIELD(descriptor, frame, .schema = &shape_frame_schema));

static const struct descriptor empty_descriptor;

bool descriptor_has_triangles(const struct descriptor *descriptor)
{
    return memcmp(descriptor->triangles, empty_descriptor.triangles, TRIANGLE_BINS) != 0;
}

bool descriptor_has_graph(const struct descriptor *descriptor)
{
    return memcmp(descriptor->graph, empty_descriptor.graph, GRAPH_BINS) != 0;
}
