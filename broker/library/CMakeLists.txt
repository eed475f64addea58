akin_module(library USES core)
