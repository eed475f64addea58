akin_module(shard USES base codec geometry model filter shape match catalog EXPORTS shard_set.h)
