akin_unit_tests(USES geometry shape)
