akin_unit_tests(USES base unicode)
