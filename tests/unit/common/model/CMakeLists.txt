akin_unit_tests(USES model)
