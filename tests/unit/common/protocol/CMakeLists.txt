add_library(key_list STATIC key_list.c)
target_link_libraries(key_list PRIVATE protocol library shard node client)
akin_see_all_headers(key_list)

set_source_files_properties(released_keys_test.c PROPERTIES COMPILE_DEFINITIONS
                            RELEASED_KEYS="${CMAKE_CURRENT_SOURCE_DIR}/released_keys.txt")
akin_unit_tests(USES key_list)

add_executable(print-keys print_keys.c)
target_link_libraries(print-keys PRIVATE key_list)
akin_see_all_headers(print-keys)
set_target_properties(print-keys PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/unit)
