akin_module(shard USES base codec geometry model filter shape kinship match catalog
            EXPORTS shard_set.h)
