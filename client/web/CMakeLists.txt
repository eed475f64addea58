# The page is built where npm is present and can get its packages, and the programs regardless.
find_program(AKIN_NPM npm)
if(NOT AKIN_NPM)
    message(WARNING "npm was not found, so akin is built without its page")
    return()
endif()

set(page ${PROJECT_BINARY_DIR}/share/akin/web)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*)
add_custom_command(
    OUTPUT ${page}/akin.js
    COMMAND ${CMAKE_COMMAND} -DNPM=${AKIN_NPM} -DFROM=${CMAKE_CURRENT_SOURCE_DIR}
            -DWORK=${CMAKE_CURRENT_BINARY_DIR}/work -DTO=${page} -DSTRICT=${AKIN_STRICT}
            -P ${CMAKE_CURRENT_SOURCE_DIR}/bundle.cmake
    DEPENDS ${sources} package-lock.json bundle.cmake
    COMMENT "Building the page")
add_custom_target(page ALL DEPENDS ${page}/akin.js)
install(DIRECTORY ${page} DESTINATION share/akin OPTIONAL)
