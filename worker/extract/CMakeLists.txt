find_path(OCCT_INCLUDE_DIR Standard.hxx PATH_SUFFIXES opencascade REQUIRED)
add_library(opencascade INTERFACE)
target_include_directories(opencascade SYSTEM INTERFACE ${OCCT_INCLUDE_DIR})
foreach(toolkit TKernel TKMath TKG2d TKG3d TKGeomBase TKBRep TKTopAlgo TKShHealing TKMesh TKPrim
                TKBO TKXSBase TKSTEPBase TKSTEP TKIGES)
    find_library(OCCT_${toolkit} ${toolkit} REQUIRED)
    target_link_libraries(opencascade INTERFACE ${OCCT_${toolkit}})
endforeach()

add_subdirectory(formats)
add_subdirectory(occt)
akin_module(extract USES base codec geometry model formats shape analyze occt)
add_executable(akin-extract main.c)
target_link_libraries(akin-extract PRIVATE base codec geometry model extract)
set_target_properties(akin-extract PROPERTIES
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec/akin)
install(TARGETS akin-extract DESTINATION libexec/akin)
