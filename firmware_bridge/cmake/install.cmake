include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/abr_edge)
set(models_folder ${CMAKE_INSTALL_DATADIR}/abr_edge)

install(TARGETS ${libraries} EXPORT abr_edge)
install(FILES include/abr_edge.h TYPE INCLUDE)
install(DIRECTORY models/ DESTINATION ${models_folder})

install(EXPORT abr_edge NAMESPACE abr_edge:: FILE targets.cmake DESTINATION ${package_folder})
configure_package_config_file(cmake/abr_edge-config.cmake.in abr_edge-config.cmake
                              INSTALL_DESTINATION ${package_folder} PATH_VARS models_folder)
write_basic_package_version_file(abr_edge-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/abr_edge-config.cmake cmake/add_model.cmake
              ${PROJECT_BINARY_DIR}/abr_edge-config-version.cmake DESTINATION ${package_folder})

# Relative to the file itself, so that the installed tree can move.
foreach(folder INCLUDEDIR DATADIR)
  file(RELATIVE_PATH to_${folder} ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_${folder}})
endforeach()
configure_file(cmake/abr_edge.pc.in abr_edge.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/abr_edge.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
