akin_module(cli USES base codec libakin)
akin_program(akin USES base codec libakin cli)
