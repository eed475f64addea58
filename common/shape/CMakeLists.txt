akin_module(shape USES base codec geometry model)
