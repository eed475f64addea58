akin_module(model USES base codec geometry)
