akin_module(cli USES libakin codec)
akin_program(akin USES cli)
