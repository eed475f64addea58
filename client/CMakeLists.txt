add_subdirectory(lib)
add_subdirectory(http)
add_subdirectory(cli)
add_subdirectory(web)
