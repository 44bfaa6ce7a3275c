include(CMakePackageConfigHelpers)

if(SKBUILD)
  # A wheel's users may have no Eigen, so it carries the headers that it was built with.
  set(vscopf_bundles_eigen 1)
  set(vscopf_lib vscopf/lib)
  set(vscopf_include vscopf/include)
  get_target_property(eigen_include Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
  # The solver back ends are left out: some are under other licences, or need other libraries.
  install(DIRECTORY ${eigen_include}/Eigen DESTINATION ${vscopf_include}
    REGEX "/(Cholmod|KLU|Metis|PaStiX|Pardiso|SPQR|SuperLU|UmfPack)Support" EXCLUDE)
else()
  include(GNUInstallDirs)
  set(vscopf_bundles_eigen 0)
  set(vscopf_lib ${CMAKE_INSTALL_LIBDIR})
  set(vscopf_include ${CMAKE_INSTALL_INCLUDEDIR})
  target_link_libraries(vscopf_core INTERFACE $<INSTALL_INTERFACE:Eigen3::Eigen>)
endif()
set(vscopf_cmake ${vscopf_lib}/cmake/vscopf)

install(TARGETS vscopf_core EXPORT vscopf
  ARCHIVE DESTINATION ${vscopf_lib} INCLUDES DESTINATION ${vscopf_include})
install(DIRECTORY include/vscopf DESTINATION ${vscopf_include})
install(EXPORT vscopf NAMESPACE vscopf:: FILE vscopfTargets.cmake DESTINATION ${vscopf_cmake})
configure_package_config_file(cmake/vscopfConfig.cmake.in vscopfConfig.cmake
  INSTALL_DESTINATION ${vscopf_cmake})
write_basic_package_version_file(vscopfConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES
  ${CMAKE_CURRENT_BINARY_DIR}/vscopfConfig.cmake
  ${CMAKE_CURRENT_BINARY_DIR}/vscopfConfigVersion.cmake
  DESTINATION ${vscopf_cmake})
