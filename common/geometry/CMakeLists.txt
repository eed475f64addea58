akin_module(geometry USES base codec PACKAGES zlib)
