akin_module(shard USES match)
