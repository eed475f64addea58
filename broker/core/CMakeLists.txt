akin_module(core USES base codec geometry model access protocol EXPORTS core.h)
