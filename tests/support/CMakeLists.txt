akin_module(test_support USES model PACKAGES cmocka)
add_subdirectory(graphs)
