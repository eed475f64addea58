akin_module(core USES protocol)
