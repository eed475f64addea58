akin_unit_tests(USES analyze base codec geometry model)
