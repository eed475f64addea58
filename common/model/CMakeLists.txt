akin_module(model USES geometry)
