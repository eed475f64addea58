akin_module(extract_formats USES base codec geometry model shape PACKAGES libzip libxml-2.0)
