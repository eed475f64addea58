akin_unit_tests(USES codec)
