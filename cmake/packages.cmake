# `cpack` in a build folder makes two Debian packages: akin, and akin-dev for programs that use libakin.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The akin project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_ENABLE_COMPONENT_DEPENDS ON)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_NAME akin)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SUGGESTS "redis-server, nginx, freecad")
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/configs/debian/postinst)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_NAME akin-dev)
include(CPack)
cpack_add_component(programs DESCRIPTION
                    "The command, the broker, the worker, the page, and the clients for C, Python and FreeCAD.")
cpack_add_component(development DESCRIPTION "The header and the build files for libakin."
                    DEPENDS programs)
