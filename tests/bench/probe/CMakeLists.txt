akin_module(bench_probe USES broker node graph_support)
add_executable(akin-probe main.c)
target_link_libraries(akin-probe PRIVATE bench_probe)
set_target_properties(akin-probe PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
