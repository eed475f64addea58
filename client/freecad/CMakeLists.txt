# Makes the add-on as FreeCAD wants it: one folder, which holds the Python client too, and the same
# as a ZIP archive for other systems.
set(addon ${PROJECT_BINARY_DIR}/share/freecad/Mod/akin)
set(archive ${PROJECT_BINARY_DIR}/share/akin/akin-freecad.zip)
set(client ${PROJECT_SOURCE_DIR}/client/python/akin)
set(icon ${PROJECT_SOURCE_DIR}/client/web/src/icon.svg)
file(GLOB own_modules CONFIGURE_DEPENDS akin_freecad/*.py)
file(GLOB client_modules CONFIGURE_DEPENDS ${client}/*.py)

add_custom_command(
    OUTPUT ${archive}
    DEPENDS package.xml InitGui.py ${own_modules} ${client_modules} ${icon}
    COMMAND ${CMAKE_COMMAND} -E rm -rf ${addon}
    COMMAND ${CMAKE_COMMAND} -E make_directory ${addon}/akin ${addon}/akin_freecad
            ${addon}/Resources/icons ${PROJECT_BINARY_DIR}/share/akin
    COMMAND ${CMAKE_COMMAND} -E copy package.xml InitGui.py ${addon}
    COMMAND ${CMAKE_COMMAND} -E copy ${own_modules} ${addon}/akin_freecad
    COMMAND ${CMAKE_COMMAND} -E copy ${client_modules} ${addon}/akin
    COMMAND ${CMAKE_COMMAND} -E copy ${icon} ${addon}/Resources/icons/akin.svg
    # FreeCAD looks for the icon of a group of preferences under this name.
    COMMAND ${CMAKE_COMMAND} -E copy ${icon} ${addon}/Resources/icons/preferences-akin.svg
    COMMAND ${CMAKE_COMMAND} -E chdir ${addon}/.. ${CMAKE_COMMAND} -E tar cf ${archive}
            --format=zip akin
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
    COMMENT "Making the FreeCAD add-on"
    VERBATIM)
add_custom_target(freecad-addon ALL DEPENDS ${archive})

install(DIRECTORY ${addon} DESTINATION ${CMAKE_INSTALL_DATADIR}/freecad/Mod
        PATTERN __pycache__ EXCLUDE)
install(FILES ${archive} DESTINATION ${CMAKE_INSTALL_DATADIR}/akin)
