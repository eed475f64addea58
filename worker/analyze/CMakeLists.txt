akin_module(analyze USES source FOLDERS process features history)
