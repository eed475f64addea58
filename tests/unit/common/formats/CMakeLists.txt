akin_unit_tests(USES base formats model)
