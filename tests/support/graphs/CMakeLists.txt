akin_module(graph_support USES match PACKAGES igraph)
akin_see_all_headers(graph_support)
