akin_module(match USES model FOLDERS feature machining shape)
