akin_module(geometry USES codec PACKAGES zlib)
