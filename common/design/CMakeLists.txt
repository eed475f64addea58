akin_module(design USES source PACKAGES raptor2 libxml-2.0)
