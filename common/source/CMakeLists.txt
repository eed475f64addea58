akin_module(source USES model PACKAGES zlib)
