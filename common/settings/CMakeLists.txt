akin_module(settings USES base codec model unicode)
