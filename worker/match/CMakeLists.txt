akin_module(match USES base codec geometry model shape PACKAGES zlib
            FOLDERS feature geometric kernels machining shape)
