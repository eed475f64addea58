akin_unit_tests(USES shard)
