akin_module(occt USES base codec geometry model formats shape analyze extract_formats opencascade
            EXPORTS read.h)
