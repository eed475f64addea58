akin_unit_tests(USES base filter model)
