akin_module(node USES shard protocol)
akin_program(akin-worker USES node)
