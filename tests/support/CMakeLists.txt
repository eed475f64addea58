akin_module(test_support USES library PACKAGES cmocka)
akin_see_all_headers(test_support)
add_subdirectory(graphs)
