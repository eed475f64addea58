file(GLOB systems CONFIGURE_DEPENDS systems/*.json)
foreach(system IN LISTS systems)
    cmake_path(GET system FILENAME name)
    configure_file(${system} ${PROJECT_BINARY_DIR}/share/akin/systems/${name} COPYONLY)
endforeach()
install(FILES ${systems} DESTINATION share/akin/systems)

install(FILES akin-broker.service akin-worker@.service DESTINATION lib/systemd/system)
install(FILES sysusers.conf DESTINATION lib/sysusers.d RENAME akin.conf)
install(FILES completion.bash DESTINATION share/bash-completion/completions RENAME akin)
install(FILES akin.ini redis-cache.conf redis-store.conf sentinel.conf
        DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)

# A sanitizer's programs are never installed.
find_program(AKIN_HELP2MAN help2man)
if(AKIN_HELP2MAN AND NOT AKIN_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
    set(manuals ${PROJECT_BINARY_DIR}/share/man/man1)
    add_custom_command(
        OUTPUT ${manuals}/akin.1
        COMMAND ${CMAKE_COMMAND} -DHELP2MAN=${AKIN_HELP2MAN} -DVERSION=${PROJECT_VERSION}
                -DBIN=${PROJECT_BINARY_DIR}/bin -DTO=${manuals}
                -P ${PROJECT_SOURCE_DIR}/cmake/manuals.cmake
        DEPENDS akin libakin akin-broker akin-worker ${PROJECT_SOURCE_DIR}/cmake/manuals.cmake
        COMMENT "Writing the man pages")
    add_custom_target(manuals ALL DEPENDS ${manuals}/akin.1)
    install(DIRECTORY ${manuals} TYPE MAN)
endif()
