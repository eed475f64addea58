akin_unit_tests(USES core)
