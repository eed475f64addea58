akin_unit_tests(USES match graph_support PACKAGES igraph)

# Lets tests/system/test_assignment.py compare the solver with SciPy's.
add_executable(assign assign.c)
target_link_libraries(assign PRIVATE match)
akin_see_all_headers(assign)
set_target_properties(assign PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/unit)
