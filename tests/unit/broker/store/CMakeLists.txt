akin_unit_tests(USES store)
