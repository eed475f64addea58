add_subdirectory(embedded)
akin_module(client USES base codec geometry model access blobs filter formats protocol settings shape
                        embedded unicode
            FOLDERS include check_in operations output watch)

# The table of operations names `serve`, which lives with the HTTP server. No header comes with it.
target_link_libraries(client INTERFACE $<LINK_ONLY:http>)

# Only what akin.h marks is exported.
add_library(libakin SHARED $<TARGET_OBJECTS:client>)
target_link_libraries(libakin PRIVATE client)
target_include_directories(libakin INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
set_target_properties(libakin PROPERTIES OUTPUT_NAME akin EXPORT_NAME akin
                      VERSION ${PROJECT_VERSION} SOVERSION 0)
install(TARGETS libakin EXPORT akin LIBRARY NAMELINK_COMPONENT development
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

# What a program needs to build against it, under any prefix.
include(CMakePackageConfigHelpers)
write_basic_package_version_file(akin-config-version.cmake COMPATIBILITY AnyNewerVersion)
file(RELATIVE_PATH pc_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
configure_file(akin.pc.in akin.pc @ONLY)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME development)
install(FILES include/akin.h TYPE INCLUDE)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/akin.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(EXPORT akin NAMESPACE akin:: FILE akin-config.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/akin)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/akin-config-version.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/akin)
