akin_module(embedded USES base codec model settings broker node)
