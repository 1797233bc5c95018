include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/restorex)

install(TARGETS restorex EXPORT restorex-targets)
install(DIRECTORY cpp/include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT restorex-targets NAMESPACE restorex:: DESTINATION ${package_dir})

configure_package_config_file(cmake/restorex-config.cmake.in restorex-config.cmake
  INSTALL_DESTINATION ${package_dir})
# Later releases keep what earlier ones offered.
write_basic_package_version_file(restorex-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES
  ${PROJECT_BINARY_DIR}/restorex-config.cmake
  ${PROJECT_BINARY_DIR}/restorex-config-version.cmake
  DESTINATION ${package_dir})
