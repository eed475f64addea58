akin_module(node USES base codec geometry model access protocol settings shape shard EXPORTS worker.h)
akin_program(akin-worker USES base codec model settings node)
