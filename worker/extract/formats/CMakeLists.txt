akin_module(formats USES model PACKAGES libzip libxml-2.0)
