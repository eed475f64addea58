akin_module(analyze USES model)
