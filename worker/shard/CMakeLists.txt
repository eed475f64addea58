akin_module(shard USES base codec geometry model filter shape match EXPORTS shard_set.h)
