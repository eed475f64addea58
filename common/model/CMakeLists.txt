akin_module(model USES codec)
