akin_module(catalog USES base codec geometry model filter unicode shape kinship FOLDERS kinship)
