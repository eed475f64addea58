akin_module(occt USES source opencascade)
