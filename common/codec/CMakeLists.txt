akin_module(codec USES base PACKAGES msgpack jansson)
