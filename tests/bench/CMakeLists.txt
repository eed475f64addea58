add_executable(time-scans time_scans.c)
target_link_libraries(time-scans PRIVATE shard)
set_target_properties(time-scans PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
