akin_module(match USES model)
