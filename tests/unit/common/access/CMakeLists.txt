akin_unit_tests(USES access)
