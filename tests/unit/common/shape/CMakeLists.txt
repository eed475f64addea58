akin_unit_tests(USES shape)
