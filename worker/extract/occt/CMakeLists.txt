akin_module(occt USES base codec geometry model formats shape analyze extract_formats gap opencascade
            FOLDERS simplify EXPORTS read.h)
