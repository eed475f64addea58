akin_module(cli USES base codec unicode libakin)
akin_program(akin USES base codec libakin cli)
