akin_module(match USES base codec geometry model shape FOLDERS feature geometric kernels machining shape)
