akin_module(occt USES analyze formats opencascade)
