akin_module(cli USES libakin base PACKAGES jansson)
akin_program(akin USES cli)
