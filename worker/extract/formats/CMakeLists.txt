akin_module(extract_formats USES base codec geometry model shape formats PACKAGES libxml-2.0)
