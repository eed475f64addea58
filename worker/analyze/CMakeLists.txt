akin_module(analyze USES base codec geometry model formats shape FOLDERS process features history sharp mesh)
