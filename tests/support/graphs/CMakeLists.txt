akin_module(graph_support USES match PACKAGES igraph)
