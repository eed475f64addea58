akin_module(kinship USES base codec geometry model shape)
