#include "common/model/taag.h"

SCHEMA(taag_vertex, SCHEMA_ROW, FIELD(taag_vertex, id),
       FIELD(taag_vertex, convexity, .choices = convexity_names));

SCHEMA(taag_edge, SCHEMA_ROW, FIELD(taag_edge, id), FIELD_ARRAY(taag_edge, vertices),
       FIELD_ARRAY(taag_edge, faces), FIELD(taag_edge, convexity, .choices = convexity_names),
       FIELD(taag_edge, division));

SCHEMA(edge_set, SCHEMA_ROW, FIELD(edge_set, convexity, .choices = convexity_names),
       FIELD_IDS(edge_set, edges));

SCHEMA(taag, SCHEMA_MAP, FIELD_LIST(taag, vertices, vertex_count, .schema = &taag_vertex_schema),
       FIELD_LIST(taag, edges, edge_count, .schema = &taag_edge_schema),
       FIELD_LIST(taag, clusters, cluster_count, .schema = &edge_set_schema),
       FIELD_LIST(taag, loops, loop_count, .schema = &edge_set_schema),
       FIELD_LIST(taag, boundaries, boundary_count, .schema = &edge_set_schema),
       FIELD_LIST(taag, subgraphs, subgraph_count, .schema = &subgraph_schema));
