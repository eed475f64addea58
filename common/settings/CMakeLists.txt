akin_module(settings USES model PACKAGES inih)
