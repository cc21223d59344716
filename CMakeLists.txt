# The Python wheel's build. For the C library alone, use firmware_bridge/.
cmake_minimum_required(VERSION 3.21)
project(abr_edge_wheel LANGUAGES C)

add_subdirectory(firmware_bridge)
set_property(TARGET abr_edge_shared PROPERTY NO_SONAME ON) # wheels cannot hold symbolic links

install(FILES $<TARGET_FILE:abr_edge_shared> DESTINATION abr_edge
        RENAME $<TARGET_FILE_PREFIX:abr_edge_shared>abr_edge${CMAKE_SHARED_LIBRARY_SUFFIX})
install(DIRECTORY models/released DESTINATION abr_edge)
install(DIRECTORY firmware_bridge/include firmware_bridge/src DESTINATION abr_edge/firmware_bridge)
